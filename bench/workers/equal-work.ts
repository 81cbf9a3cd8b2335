// Verification, digest, JSON parse, ACL, identity headers and an audit line, in JavaScript.

import { type Env, fromBase64 } from "./shared.ts";
import { signer } from "./verify-only.ts";

interface Message {
  method?: string;
  params?: { name?: string };
}

const ALLOWED = new Set(["search"]);
const decoder = new TextDecoder();

/** Gives the reason, if a store refuses the request. */
type AskStores = (request: Request, keyid: string, agent: string) => Promise<string | undefined>;

export const equalWork = (askStores?: AskStores): { fetch(request: Request, env: Env): Promise<Response> } => ({
  async fetch(request: Request, env: Env): Promise<Response> {
    const audit = { agent: null as string | null, keyid: null as string | null, tool: null as string | null };
    const finish = (response: Response, reason: string | null): Response => {
      console.log(JSON.stringify({ ...audit, outcome: reason ? "refused" : "allowed", reason, status: response.status }));
      return response;
    };
    const refuse = (status: number, reason: string): Response => finish(Response.json({ reason }, { status }), reason);

    const keyid = await signer(request, env);
    if (!keyid) return refuse(401, "signature_invalid");
    audit.keyid = keyid;
    audit.agent = env.KEYS[keyid]!.agent;

    const body = await request.arrayBuffer();
    const claimed = /sha-256=:([^:]+):/.exec(request.headers.get("content-digest") ?? "")?.[1];
    if (!claimed || !request.headers.get("signature-input")!.includes('"content-digest"')) return refuse(400, "content_digest_required");
    if (!crypto.subtle.timingSafeEqual(await crypto.subtle.digest("SHA-256", body), fromBase64(claimed))) {
      return refuse(401, "content_digest_mismatch");
    }

    const refusal = askStores && (await askStores(request, keyid, audit.agent));
    if (refusal) return refuse(403, refusal);

    let parsed: Message | Message[];
    try {
      parsed = JSON.parse(decoder.decode(body)) as Message | Message[];
    } catch {
      return refuse(400, "request_malformed");
    }
    const tools = (Array.isArray(parsed) ? parsed : [parsed]).filter(({ method }) => method === "tools/call").map(({ params }) => String(params?.name));
    audit.tool = tools.join(",");
    if (!tools.every((tool) => ALLOWED.has(tool) || tool.startsWith("get_"))) return refuse(403, "tool_denied");

    const headers = new Headers(request.headers);
    headers.set("Gate-Agent-Id", audit.agent);
    headers.set("Gate-Keyid", keyid);
    headers.set("Gate-Tool", audit.tool);
    headers.set("Gate-Body-Verified", "true");
    return finish(await env.ORIGIN.fetch(request.url, { method: request.method, headers, body, redirect: "manual" }), null);
  },
});

export default equalWork();
