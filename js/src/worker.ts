// The stock Worker, and its Durable Object.

import { DurableObject, env as environmentAtStart } from "cloudflare:workers";
import { Instance, perInstance } from "./instance.ts";
import { rehearse } from "./rehearsal.ts";
import { serve } from "./serve.ts";

export interface WorkerOptions {
  /** The policy: JSONC text, the bytes of a policy file, or an object. The variable `POLICY` replaces it. */
  policy: string | Uint8Array | ArrayBuffer | object;
}

/** The variables and bindings in docs/reference/worker.md. */
export interface Env {
  ORIGIN?: Fetcher;
}

export interface GateWorker {
  fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response>;
}

/**
 * A whole gate in front of `MCP_ORIGIN_URL` or the binding `ORIGIN`. A policy that is wrong gives
 * every request `misconfigured`, and `BLOCK_ALL` still works.
 *
 * @example
 * import { createWorker, Ledger } from "webmcp-gate/worker";
 *
 * export default createWorker({ policy: { defaultPolicy: { allowTools: ["search"] } } });
 * export { Ledger };
 */
export function createWorker({ policy }: WorkerOptions): GateWorker {
  const bytes = policyBytes(policy);
  const gateIn = perInstance((instance) => new instance.wasm.WorkerGate(bytes));
  gateIn(Instance.current()).prepare(environmentAtStart);
  rehearse();
  return {
    fetch(request, env, ctx): Promise<Response> {
      const response = serve(request, {
        start: (instance, arrival) => gateIn(instance).serve(...arrival, env),
        send({ url, skipsCache }, init) {
          if (env.ORIGIN) {
            init.cf = request.cf as CfProperties;
            return env.ORIGIN.fetch(url, init);
          }
          if (skipsCache) init.cache = "no-store";
          return fetch(url, init);
        },
        waitUntil: (work) => ctx.waitUntil(work),
      });
      // A client that hangs up must not escape the audit line.
      ctx.waitUntil(response);
      return response;
    },
  };
}

function policyBytes(policy: WorkerOptions["policy"]): Uint8Array {
  if (policy instanceof Uint8Array) return policy;
  if (policy instanceof ArrayBuffer) return new Uint8Array(policy);
  return new TextEncoder().encode(typeof policy === "string" ? policy : JSON.stringify(policy));
}

/**
 * The Durable Object for exact nonces and quotas. Export it beside the Worker, and bind it as `LEDGER`.
 * It keeps nothing in WASM, so a crash of the instance loses nothing.
 *
 * @example
 * export { Ledger } from "webmcp-gate/worker";
 */
export class Ledger extends DurableObject {
  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    Instance.current().wasm.ledgerPrepare(ctx);
  }

  override async fetch(request: Request): Promise<Response> {
    const question = await request.text();
    const instance = Instance.current();
    return new Response(await instance.run(instance.wasm.ledgerAnswer(this.ctx, question)));
  }

  override async alarm(): Promise<void> {
    const instance = Instance.current();
    await instance.run(instance.wasm.ledgerSweep(this.ctx));
  }
}
