// `webmcp-gate/node`: the gate as middleware for Express and node:http.

import type { IncomingMessage, ServerResponse } from "node:http";
import type * as Wasm from "#wasm";
import { Authenticator } from "./authenticator.ts";
import { expect, expectFunction, expectObject } from "./checks.ts";
import { refuseUnread } from "./crash.ts";
import { identityIn } from "./identity.ts";
import { Mount } from "./mount.ts";
import { type BodySource, bodyOf, isRespelled, KEEP_THE_BYTES } from "./node/body.ts";
import { type ExpressRequest, headersOf, isRewritten, pathOf, setHeaders, setQuery, targetOf, urlOf } from "./node/head.ts";
import { HeldResponse, isClosed } from "./node/held-response.ts";
import { askOwnServer, isOwnRequest } from "./node/own-server.ts";
import type { AuthenticatorOptions } from "./options.ts";
import type { Identity } from "./results.ts";
import { ClientLeft } from "./serve.ts";

declare module "http" {
  interface IncomingMessage {
    /** What the gate vouches for. The handlers after it have this. */
    gate?: Identity;
  }
}

export interface GateOptions extends AuthenticatorOptions {
  /** Where clients reach this server's root, such as `https://shop.example`, if a proxy stands before it. Express's `trust proxy` will do too. */
  publicUrl?: string | URL | undefined;
  /** The caller's IP address. By default it is Express's `req.ip`, or else the socket's. */
  clientAddress?: ((request: IncomingMessage) => string | undefined) | undefined;
}

/** It calls `next` only for an admitted request, and never with an error. It resolves when the response has ended. */
export type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => unknown) => Promise<void>;

/**
 * Does all that the stock Worker does, with the handlers after it as the origin: it refuses a
 * request or passes it on, and filters the lists that they write. They find the caller in `req.gate`.
 *
 * @example
 * app.use(gate({ anonymous: { allowTools: ["search"] } }));
 * app.post("/mcp", (req, res) => res.json({ hello: req.gate.agentId }));
 *
 * @example
 * const guard = gate({ anonymous: { allowTools: ["search"] } });
 * createServer((req, res) => guard(req, res, () => serveMcp(req, res)));
 */
export function gate(options: GateOptions = {}): Middleware {
  expectObject(options, "the options");
  if ("rawHeaders" in options) throw new TypeError("gate makes the middleware, so call it: app.use(gate(options))");
  const { publicUrl: givenUrl, clientAddress = defaultAddress, ...rest } = options;
  expectFunction(clientAddress, "clientAddress");
  const publicUrl = givenUrl === undefined ? undefined : withoutSlash(String(givenUrl));
  const publicPath = publicUrl === undefined ? "" : pathOf(`${publicUrl}/`).slice(0, -1);
  const auth = new Authenticator(rest);
  const log = Authenticator.log(auth);
  const [admittedHere, warnings] = [new WeakSet<IncomingMessage>(), new Set<string>()];
  const warnOnce = (warning: string): void => {
    if (!warnings.has(warning)) console.warn(`webmcp-gate: ${warning}`);
    warnings.add(warning);
  };

  return async (request: ExpressRequest, response, next) => {
    expect(typeof next === "function", "next", "a function that serves an admitted request");
    if (isOwnRequest(request)) {
      request.gate = identityIn(headersOf(request));
      return void (await next());
    }
    if (admittedHere.has(request)) return void (await next());
    if (request.gate) warnOnce("a request has met a second gate, which finds its API key gone and its nonce used. Make one gate, and mount that one wherever it is needed.");
    // Node reads to the end of a body only if nobody has started to.
    response.once("finish", () => request.resume());
    const url = urlOf(request, publicUrl);
    const refuse = (reason: "request_malformed" | "misconfigured", detail: string): Promise<void> =>
      new HeldResponse(response).send(refuseUnread(request.method!, url ? pathOf(url) : "", reason, detail, log));
    if (url === undefined) return await refuse("request_malformed", "The request must have a Host, and a path with no dot segment, backslash or fragment.");
    if (isRewritten(request)) return await refuse("misconfigured", "Middleware before the gate has rewritten this path. The operator must put the gate first.");

    const mount = rest.oauth && new Mount(request.route ? undefined : publicPath + (request.baseUrl ?? ""));
    const metadataUrl = mount?.metadataUrl(url);
    const headers = headersOf(request);
    const body = bodyOf(request, headers);
    let held: HeldResponse | undefined;

    const handlers = async (forward: Wasm.Forward, admitted: RequestInit): Promise<Response> => {
      if (metadataUrl) return new Response(null, { status: 404 });
      if (pathOf(forward.url) !== pathOf(url)) throw new Error("MCP_ORIGIN_URL has a path, and middleware cannot send a request to another path. Leave it out of env.");
      await body.handOn(admitted.body);
      if (isClosed(response)) throw new ClientLeft();
      setHeaders(request, admitted.headers as Headers, Boolean(admitted.body));
      setQuery(request, forward.url);
      request.gate = identityIn(forward.set);
      admittedHere.add(request);
      const reply = (held = new HeldResponse(response));
      new Promise((resolve) => resolve(next())).catch((error: unknown) => reply.fail(error));
      return await reply.reply;
    };
    const result = await Authenticator.serve(auth, asRequest(request.method!, url, headers, body), { clientAddress: clientAddress(request) }, {
      url: metadataUrl ?? url,
      send: handlers,
      // Rust takes a body that is gone for one that came too slowly.
      log: (line) => (body.wasMissed ? undefined : log(line)),
      ask: (forward, init, forwarder) => askOwnServer(request, targetOf(forward.url).replace(publicPath, ""), init, forwarder.request(forward, init).signal),
    });

    if (body.wasMissed) return await refuse("misconfigured", `Middleware before the gate has read the body, and left nothing that the gate can check. ${KEEP_THE_BYTES}`);
    if (result.headers.get("gate-reason") === "content_digest_mismatch" && isRespelled(request)) {
      warnOnce(`a signature covers the body's exact bytes, and earlier middleware has parsed them. ${KEEP_THE_BYTES}`);
    }
    await (held ?? new HeldResponse(response)).send(mount && !held ? await mount.moveChallenge(result) : result);
  };
}

const defaultAddress = (request: ExpressRequest): string | undefined => request.ip ?? request.socket.remoteAddress;

function withoutSlash(publicUrl: string): string {
  const isUrl = /^https?:\/\/[^\s?#@]+$/i.test(publicUrl) && URL.canParse(publicUrl);
  expect(isUrl, "publicUrl", "the URL at which clients reach this server's root, such as https://shop.example");
  return new URL(publicUrl).href.replace(/\/+$/, "");
}

/** The constructor refuses some methods, and a GET with a body. Those are for the gate to judge. */
function asRequest(method: string, url: string, headers: Headers, source: BodySource): Request {
  return Object.defineProperties(new Request(url, { headers }), {
    method: { value: method },
    body: { get: () => source.body },
    arrayBuffer: { value: async () => new Uint8Array(await source.bytes()).buffer },
  });
}
