// The gate as Hono middleware.

import type { Context, Env, MiddlewareHandler } from "hono";
import { Authenticator } from "./authenticator.ts";
import { expectFunction, expectObject } from "./checks.ts";
import type { AuthenticatorOptions } from "./options.ts";
import type { Identity } from "./results.ts";

declare module "hono" {
  interface ContextVariableMap {
    /** What the gate vouches for. */
    gate: Identity;
  }
}

export interface GateOptions extends AuthenticatorOptions {
  /** The caller's IP address. Outside Cloudflare Workers, no header is trusted for it. */
  clientAddress?: ((c: Context) => string | undefined) | undefined;
}

/**
 * Does all that the stock Worker does, with the handlers after it as the origin. They find the
 * caller in `c.get("gate")`. Pass a function if the options need `c.env`.
 *
 * @example
 * app.use("/mcp/*", gate((c) => ({ defaultPolicy: { allowTools: ["search"] }, verify: { nonceStore: c.env.NONCE_STORE } })));
 * app.post("/mcp", (c) => c.json({ hello: c.get("gate").agentId }));
 */
// oxlint-disable-next-line typescript/no-explicit-any -- As in Hono, `c.env` is untyped until the app says what it holds.
export function gate<E extends Env = any>(options: GateOptions | ((c: Context<E>) => GateOptions | Promise<GateOptions>) = {}): MiddlewareHandler<E> {
  const fixed = typeof options === "function" ? undefined : prepare(options);
  return async (c, next) => {
    const { auth, clientAddress } = fixed ?? prepare(await (options as (c: Context<E>) => GateOptions)(c));
    let wasAdmitted = false;
    const handlers = async (request: Request, identity: Identity): Promise<Response> => {
      wasAdmitted = true;
      c.req.raw = request;
      c.req.bodyCache = {};
      (c as Context).set("gate", identity);
      await next();
      if (!c.finalized) throw new Error("No handler returned a response.");
      return c.res;
    };
    const response = await auth.handle(await unread(c), handlers, { waitUntil: waitUntilOf(c), clientAddress: clientAddress?.(c) });
    // Hono copies the last response's headers to the next, which would bring back what the gate removed.
    if (wasAdmitted) c.res = undefined;
    c.res = response;
  };
}

function prepare(options: GateOptions): { auth: Authenticator; clientAddress: GateOptions["clientAddress"] } {
  expectObject(options, "the options");
  const { clientAddress, ...rest } = options;
  expectFunction(clientAddress, "clientAddress");
  const auth = new Authenticator(rest);
  if (rest.checkout && Authenticator.readsCheckouts(auth)) {
    throw new TypeError("maxOrder and budgets read a checkout before they complete it, and middleware can call its handlers only once. Wrap the app instead: auth.handle(request, (admitted) => app.fetch(admitted, env, ctx), ctx).");
  }
  return { auth, clientAddress };
}

/** Hono keeps a body that earlier middleware has read. */
async function unread({ req }: Context): Promise<Request> {
  const { url, method, headers, signal, bodyUsed } = req.raw;
  return bodyUsed ? new Request(url, { method, headers, signal, body: await req.arrayBuffer() }) : req.raw;
}

function waitUntilOf(c: Context): (work: Promise<unknown>) => void {
  try {
    const { executionCtx } = c;
    return (work) => executionCtx.waitUntil(work);
  } catch {
    // Hono throws on a runtime that has none, and there work goes on by itself.
    return () => {};
  }
}
