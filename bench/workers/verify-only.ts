// The npm package web-bot-auth, and nothing else.

import { verify } from "web-bot-auth";
import { ED25519, encoder, type Env, importedKeys, importKeys } from "./shared.ts";

/** The keyid, or `undefined` if the signature does not verify. */
export async function signer(request: Request, env: Env): Promise<string | undefined> {
  const keys = importedKeys() ?? (await importKeys(env));
  try {
    return await verify(request, async (base, signature, { keyid }) => {
      const key = keys.get(keyid);
      return key && (await crypto.subtle.verify(ED25519, key, signature, encoder.encode(base))) ? keyid : undefined;
    });
  } catch {
    return undefined;
  }
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    return (await signer(request, env)) ? env.ORIGIN.fetch(request) : new Response(null, { status: 401 });
  },
};
