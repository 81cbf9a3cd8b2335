// The gate, with a delay before each question to a store. /round-trips tells how many of them the
// last call waited for, one after another. The rate limiter makes no network request, so it has no delay.

interface Env {
  DELAY_MS: number;
  NONCE_STORE: KVNamespace;
  LEDGER: DurableObjectNamespace;
  ORIGIN: Fetcher;
}

// @ts-expect-error The benchmark puts the built Worker beside this module.
import built, { Ledger } from "./index.js";
import type { Handler } from "./shared.ts";

export { Ledger };

/** The longest chain of questions that has been answered since the call began. */
let chain = 0;
let lastCall = 0;
let slowed: object | undefined;

/** Answers the gate's own read of a checkout, whose id the benchmark's origin would not repeat. */
function showCheckout({ body }: RequestInit): Promise<Response> | undefined {
  const { id, params } = JSON.parse(new TextDecoder().decode(body as Uint8Array)) as { id?: unknown; params?: { name: string } };
  return params?.name === "get_checkout" ? Promise.resolve(Response.json({ jsonrpc: "2.0", id, result: { total: 1200 } })) : undefined;
}

function withDelays(env: Env): object {
  const slowly = async <T>(ask: () => Promise<T>): Promise<T> => {
    const link = chain + 1;
    await scheduler.wait(env.DELAY_MS);
    const answer = await ask();
    chain = Math.max(chain, link);
    return answer;
  };
  const { NONCE_STORE: kv, LEDGER: ledger } = env;
  return {
    ...env,
    NONCE_STORE: { get: (key: string) => slowly(() => kv.get(key)), put: (key: string, value: string, options: object) => slowly(() => kv.put(key, value, options)) },
    LEDGER: { idFromName: (name: string) => ledger.idFromName(name), get: (id: DurableObjectId) => ({ fetch: (request: Request) => slowly(() => ledger.get(id).fetch(request)) }) },
    ORIGIN: { fetch: (url: string, init: RequestInit) => showCheckout(init) ?? env.ORIGIN.fetch(url, init) },
  };
}

export default {
  async fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
    if (request.url.endsWith("/round-trips")) return Response.json(lastCall);
    chain = 0;
    const response = await (built as Handler).fetch(request, (slowed ??= withDelays(env)), ctx);
    lastCall = chain;
    return response;
  },
};
