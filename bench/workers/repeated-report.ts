// The gate, which keeps the last report that it made. Each request to /repeat hands that to the ledger again.

interface Env {
  LEDGER: DurableObjectNamespace;
}

// @ts-expect-error The benchmark puts the built Worker beside this module.
import built, { Ledger } from "./index.js";
import type { Handler } from "./shared.ts";

export { Ledger };

const last = { report: "", count: 0 };
let watched: object | undefined;

function watch(env: Env): object {
  const ask = async (id: DurableObjectId, request: Request): Promise<Response> => {
    const question = await request.clone().text();
    const answer = await env.LEDGER.get(id).fetch(request);
    if (question.startsWith('{"control":"report"')) [last.report, last.count] = [question, last.count + 1];
    return answer;
  };
  return { ...env, LEDGER: { idFromName: (name: string) => env.LEDGER.idFromName(name), get: (id: DurableObjectId) => ({ fetch: (request: Request) => ask(id, request) }) } };
}

export default {
  async fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
    if (request.url.endsWith("/last")) return Response.json(last);
    if (request.url.endsWith("/repeat")) return await env.LEDGER.getByName("control:v1:traffic").fetch("https://ledger/v1", { method: "POST", body: last.report });
    return await (built as Handler).fetch(request, (watched ??= watch(env)), ctx);
  },
};
