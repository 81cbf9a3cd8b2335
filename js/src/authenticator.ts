// The whole gate, inside a program of the user's own.

import type * as Wasm from "#wasm";
import { expect, expectFunction, expectObject, expectResponse } from "./checks.ts";
import { identityIn } from "./identity.ts";
import { expectUnread, inspect, withRawBody } from "./inspect.ts";
import type { AuthenticatorOptions, RequestContext } from "./options.ts";
import type { Authorized, Decision, Identity } from "./results.ts";
import { addressChange, asSent, deleteHopHeaders, Forwarder, type Origin, type Send, trustedHeaders } from "./runtime.ts";
import { type Caller, ClientLeft, serve } from "./serve.ts";
import { SetUp } from "./set-up.ts";

/** `fetch` refuses a blank for these. */
const FRAMING_HEADERS = ["content-length", "keep-alive", "transfer-encoding"];

/**
 * Decides who may call which tools. It is cheap to make, so make it wherever `env` is at hand: the
 * key cache and the memory of nonces outlive it. It throws if an option is wrong.
 *
 * @example
 * export default {
 *   fetch(request, env, ctx) {
 *     const auth = new Authenticator({
 *       directory: [{ agentId: "partner", signatureAgent: "https://agent.partner.example" }],
 *       defaultPolicy: { allowTools: ["search"] },
 *       verify: { nonceStore: env.NONCE_STORE },
 *     });
 *     return auth.handle(request, (admitted) => env.SHOP.fetch(admitted), ctx);
 *   },
 * };
 */
export class Authenticator {
  readonly #setUp: SetUp;
  readonly #log: Caller["log"];

  constructor(options: AuthenticatorOptions = {}) {
    expectObject(options, "the options");
    const { log, ...rest } = options;
    expectFunction(log, "log");
    this.#setUp = new SetUp(rest);
    // Observing is of no use without its log.
    this.#log = log ? neverThrowing(log) : options.mode === "observe" ? (line) => console.log(line) : undefined;
  }

  /** @internal */
  static asksOrigin(auth: Authenticator): boolean {
    return auth.#setUp.asksOrigin;
  }

  /** @internal */
  static log(auth: Authenticator): (line: string) => void {
    return auth.#log ?? console.log;
  }

  /**
   * Decides a request, and leaves its body readable. It does not see the reply, so it filters no list.
   *
   * @example
   * const decision = await auth.authorize(request);
   * if (!decision.ok) return decision.toResponse();
   * return decision.forward("https://origin.shop.example/mcp");
   */
  async authorize(request: Request, context?: RequestContext): Promise<Decision> {
    expectUnread(request);
    const caller = this.#caller("Authorize", request, context);
    return await inspect(request, caller, (verdict, body): Authorized => {
      const forward = verdict as Wasm.Forward;
      const forwardHeaders = (): Headers => overlay(forward, addressChange(request, caller.headers));
      try {
        // The user may copy them to a `fetch`, and no blank makes Node's take them.
        deleteHopHeaders(request.headers);
      } catch {
        // Some servers' requests cannot be changed. `forward` does not need it.
      }
      return withRawBody({
        ok: true,
        ...identityIn(forward.set),
        body,
        forwardHeaders,
        forward: (url: string | URL) => forwardTo(url, request, forwardHeaders(), body),
      });
    });
  }

  /**
   * Does all that the stock Worker does, with `next` as the origin: it refuses or forwards the
   * request, filters lists in the reply, and logs one audit line.
   *
   * @example
   * const response = await auth.handle(request, (admitted, { agentId }) => serveMcp(admitted, agentId), ctx);
   */
  async handle(request: Request, next: (request: Request, identity: Identity) => Response | PromiseLike<Response>, context?: RequestContext): Promise<Response> {
    expect(typeof next === "function", "next", "a function");
    const send: Send = async (forward, init, forwarder) => asSent(expectResponse(await next(forwarder.request(forward, init), identityIn(forward.set)), "the result of next"));
    return await Authenticator.serve(this, request, context, { send });
  }

  /**
   * `handle`, for middleware.
   *
   * @internal
   */
  static async serve(auth: Authenticator, request: Request, context: RequestContext | undefined, origin: Origin): Promise<Response> {
    expectUnread(request);
    const forwarder = new Forwarder(request);
    const logged = (send: Send) => async (forward: Wasm.Forward, init: RequestInit) => {
      try {
        return await send(forward, init, forwarder);
      } catch (error) {
        if (!forwarder.wasAborted && !(error instanceof ClientLeft)) console.error("webmcp-gate: next failed:", error);
        throw error;
      }
    };
    const response = serve(request, {
      ...auth.#caller("Serve", request, context),
      ...(origin.log && { log: origin.log }),
      url: origin.url,
      abort: () => forwarder.abort(),
      send: logged(origin.send),
      ask: origin.ask && logged(origin.ask),
    });
    // A client that hangs up must not escape the audit line.
    context?.waitUntil?.(response);
    return await response;
  }

  #caller(purpose: "Serve" | "Authorize", request: Request, context: RequestContext | undefined): Caller & { headers: Headers } {
    return {
      start: (instance, arrival) => this.#setUp.start(instance, arrival, purpose, request),
      waitUntil: (work) => context?.waitUntil?.(work),
      headers: trustedHeaders(request, context?.clientAddress),
      log: this.#log,
    };
  }
}

/** The call has run by the time that it is logged, so its response must stand. */
function neverThrowing(log: (line: string) => void): (line: string) => void {
  return (line) => {
    new Promise((done) => done(log(line))).catch((error: unknown) => console.error("webmcp-gate: log failed:", error, line));
  };
}

async function forwardTo(url: string | URL, { method, headers: own, signal }: Request, changes: Headers, body: Uint8Array<ArrayBuffer>): Promise<Response> {
  const headers = new Headers(own);
  changes.forEach((value, name) => (value ? headers.set(name, value) : headers.delete(name)));
  deleteHopHeaders(headers);
  headers.delete("content-length");
  return asSent(await fetch(url, { method, headers, body: body.length > 0 ? body : null, signal, redirect: "manual" }));
}

function overlay({ remove, set }: Wasm.Forward, address: [string, string][]): Headers {
  const changes: Record<string, string> = Object.fromEntries(address);
  for (const name of remove) if (!FRAMING_HEADERS.includes(name)) changes[name] = name === "connection" ? "keep-alive" : "";
  for (const [name, value] of set) changes[name.toLowerCase()] = value;
  // Spreading `Headers` into an object copies only its own properties, and must not keep a forged header.
  return Object.assign(new Headers(changes), changes);
}
