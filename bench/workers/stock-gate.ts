// The gate, with the stores that the stock wrangler.toml binds.

// @ts-expect-error The benchmark puts the built Worker beside this module.
import built from "./index.js";
import type { Handler } from "./shared.ts";
import { STOCK_STORES } from "./stock-stores.ts";

let withStores: object | undefined;

export default {
  fetch: (request: Request, env: object, ctx: ExecutionContext): Promise<Response> => (built as Handler).fetch(request, (withStores ??= { ...env, ...STOCK_STORES }), ctx),
};
