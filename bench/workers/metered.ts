// The gate, with its WASM memory on show at /memory. Its KV keeps nothing, since the local
// simulator would take most of the run; the gate's own record of nonces fills as usual.

import type { Handler } from "./shared.ts";

let memory: WebAssembly.Memory | undefined;
Object.assign(WebAssembly, {
  Instance: new Proxy(WebAssembly.Instance, {
    construct(original, args): object {
      const instance = Reflect.construct(original, args) as WebAssembly.Instance;
      memory = instance.exports.memory as WebAssembly.Memory;
      return instance;
    },
  }),
});

const nothing = (): Promise<null> => Promise.resolve(null);
const NONCE_STORE = { get: nothing, getWithMetadata: nothing, put: nothing, list: nothing, delete: nothing };
const BUILT_GATE = "./index.js";
// Imported only now, since it makes its instance as it loads.
const built = (await import(BUILT_GATE)) as { default: Handler; Ledger: unknown };
export const { Ledger } = built;
let withStore: object | undefined;

export default {
  async fetch(request: Request, env: object, ctx: ExecutionContext): Promise<Response> {
    if (request.url.endsWith("/memory")) return Response.json(memory?.buffer.byteLength);
    return built.default.fetch(request, (withStore ??= { ...env, NONCE_STORE }), ctx);
  },
};
