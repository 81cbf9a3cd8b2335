// The least that a verifier can do: one WebCrypto verification over a base of known shape.

import { ED25519, encoder, type Env, fromBase64, importedKeys, importKeys } from "./shared.ts";

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const { headers, method } = request;
    const params = headers.get("signature-input")!.slice("sig1=".length);
    const keyid = params.slice(params.indexOf('keyid="') + 7).slice(0, 43);
    const base = `"@method": ${method}\n"@authority": ${headers.get("host")}\n"@path": /mcp\n"content-digest": ${headers.get("content-digest")}\n"@signature-params": ${params}`;
    const key = (importedKeys() ?? (await importKeys(env))).get(keyid)!;
    const signature = fromBase64(headers.get("signature")!.slice("sig1=:".length, -1));
    const valid = await crypto.subtle.verify(ED25519, key, signature, encoder.encode(base));
    return valid ? env.ORIGIN.fetch(request) : new Response(null, { status: 401 });
  },
};
