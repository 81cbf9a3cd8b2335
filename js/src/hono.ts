// The gate as Hono middleware.

import type { Context, Env, MiddlewareHandler } from "hono";
import { Authenticator } from "./authenticator.ts";
import { expect, expectFunction, expectObject, expectResponse, hasMethod } from "./checks.ts";
import { identityIn } from "./identity.ts";
import { Mount } from "./mount.ts";
import { NodeBindings } from "./node/hono-bindings.ts";
import type { AuthenticatorOptions } from "./options.ts";
import type { Identity } from "./results.ts";
import { asSent, type Send } from "./runtime.ts";

declare module "hono" {
  interface ContextVariableMap {
    /** What the gate vouches for. */
    gate: Identity;
  }
}

export interface GateOptions extends AuthenticatorOptions {
  /** The caller's IP address. Outside Cloudflare Workers, no header is trusted for it. */
  clientAddress?: ((c: Context) => string | undefined) | undefined;
  /** The app itself, which the gate asks for a checkout's total, or for who holds a session. */
  app?: { fetch(request: Request, env?: never, context?: never): Response | Promise<Response> } | undefined;
}

const ASKS_THE_APP =
  "For maxOrder, budgets and a session entry the gate sends the app a request of its own, and middleware can call its handlers only once. Give the option app, or wrap the app instead: auth.handle(request, (admitted) => app.fetch(admitted, env, ctx), ctx).";
/** What the gate has sent to `app`. No header can put a request here. */
const ownRequests = new WeakSet<Request>();

/**
 * Does all that the stock Worker does, with the handlers after it as the origin. They find the
 * caller in `c.get("gate")`. Pass a function if the options need `c.env`.
 *
 * @example
 * app.use(gate((c) => ({ defaultPolicy: { allowTools: ["search"] }, verify: { nonceStore: c.env.NONCE_STORE } })));
 * app.post("/mcp", (c) => c.json({ hello: c.get("gate").agentId }));
 */
// oxlint-disable-next-line typescript/no-explicit-any -- As in Hono, `c.env` is untyped until the app says what it holds.
export function gate<E extends Env = any>(options: GateOptions | ((c: Context<E>) => GateOptions | Promise<GateOptions>) = {}): MiddlewareHandler<E> {
  const fixed = typeof options === "function" ? undefined : prepare(options);
  return async (c, next) => {
    if (ownRequests.has(c.req.raw)) {
      (c as Context).set("gate", identityIn(c.req.raw.headers));
      return await next();
    }
    const { auth, clientAddress, app, hasOauth } = fixed ?? prepare(await (options as (c: Context<E>) => GateOptions)(c));
    const mount = hasOauth ? new Mount(prefixOf(c)) : undefined;
    const metadataUrl = mount?.metadataUrl(c.req.url);
    let wasAdmitted = false;
    let node: NodeBindings | undefined;

    const send: Send = async (forward, init, forwarder) => {
      if (metadataUrl) return new Response(null, { status: 404 });
      wasAdmitted = true;
      c.req.raw = forwarder.request(forward, init);
      c.req.bodyCache = {};
      (c as Context).set("gate", identityIn(forward.set));
      node = NodeBindings.guard(c.env, forward.url, init);
      const returned = next().then(() => (c.finalized ? c.res : undefined));
      const reply = await (node ? node.reply(returned) : returned);
      if (!reply) throw new Error("No handler returned a response.");
      return node?.wasWrittenTo ? reply : asSent(expectResponse(reply, "a handler's result"));
    };
    const ask: Send = async (forward, init, forwarder) => {
      if (!app) throw new TypeError(ASKS_THE_APP);
      const request = forwarder.request(forward, init);
      ownRequests.add(request);
      return asSent(await app.fetch(request, NodeBindings.forOwn(c.env, request) as never, executionContextOf(c) as never));
    };
    const context = { waitUntil: (work: Promise<unknown>) => executionContextOf(c)?.waitUntil(work), clientAddress: clientAddress?.(c) };
    let response = await Authenticator.serve(auth, await unread(c), context, { url: metadataUrl, send, ask });
    if (mount && !wasAdmitted) response = await mount.moveChallenge(response);
    if (node) response = await node.finish(response);
    // Hono copies the last response's headers to the next, which would bring back what the gate removed.
    if (wasAdmitted) c.res = undefined;
    c.res = response;
  };
}

function prepare(options: GateOptions): Pick<GateOptions, "clientAddress" | "app"> & { auth: Authenticator; hasOauth: boolean } {
  expectObject(options, "the options");
  const { clientAddress, app, ...rest } = options;
  expectFunction(clientAddress, "clientAddress");
  expect(app === undefined || hasMethod(app, "fetch"), "app", "the Hono app");
  const auth = new Authenticator(rest);
  if (!app && Authenticator.asksOrigin(auth)) throw new TypeError(ASKS_THE_APP);
  return { auth, clientAddress, app, hasOauth: rest.oauth !== undefined };
}

/** The part of the path that the middleware's pattern has before its wildcard, or `undefined` if it has none. */
function prefixOf({ req }: Context): string | undefined {
  const pattern = req.routePath.split("/");
  return pattern.at(-1) === "*" ? new URL(req.url).pathname.split("/", pattern.length - 1).join("/") : undefined;
}

/** Hono keeps a body that earlier middleware has read. */
async function unread({ req }: Context): Promise<Request> {
  const { url, method, headers, signal, bodyUsed } = req.raw;
  return bodyUsed ? new Request(url, { method, headers, signal, body: await req.arrayBuffer() }) : req.raw;
}

function executionContextOf(c: Context): Context["executionCtx"] | undefined {
  try {
    return c.executionCtx;
  } catch {
    // Hono throws on a runtime that has none, and there work goes on by itself.
    return undefined;
  }
}
