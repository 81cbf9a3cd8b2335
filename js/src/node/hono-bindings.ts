// Under Hono on Node a handler also has Node's own request and response, as `c.env.incoming` and
// `c.env.outgoing`. They must hold no more, and send no more, than the gate allows.

import type { IncomingMessage, ServerResponse } from "node:http";
import { hasMethod } from "../checks.ts";
import { IS_WORKERS } from "../runtime.ts";
import { setHeaders, setQuery, targetOf } from "./head.ts";
import { HeldResponse } from "./held-response.ts";

/** Tells @hono/node-server that the response has been written. */
const ALREADY_SENT = "x-hono-already-sent";

interface Bindings {
  incoming?: IncomingMessage & { rawBody?: Buffer };
  outgoing?: ServerResponse;
  /** Vite's development server puts them here. */
  server?: Bindings;
}

function bindingsIn(env: unknown): Bindings | undefined {
  return IS_WORKERS ? undefined : [env as Bindings | undefined, (env as Bindings | undefined)?.server].find((it) => Array.isArray(it?.incoming?.rawHeaders));
}

export class NodeBindings {
  readonly #held: HeldResponse;
  #wasReleased = false;

  private constructor(outgoing: ServerResponse) {
    this.#held = new HeldResponse(outgoing);
  }

  /** Gives `incoming` what was admitted, and holds `outgoing`, if `env` has them. */
  static guard(env: unknown, url: string, { headers, body }: RequestInit): NodeBindings | undefined {
    const { incoming, outgoing } = bindingsIn(env) ?? {};
    if (!incoming) return undefined;
    setHeaders(incoming, headers as Headers, Boolean(body));
    setQuery(incoming, url);
    // The stream has been read, and the MCP SDK looks here then.
    if (body instanceof Uint8Array) incoming.rawBody = Buffer.from(body.buffer, body.byteOffset, body.length);
    return hasMethod(outgoing, "writeHead") ? new NodeBindings(outgoing!) : undefined;
  }

  /** The `env` for a request of the gate's own. Its handler gets the client's socket, but neither its headers nor a way to answer it. */
  static forOwn(env: unknown, { method, url, headers }: Request): unknown {
    const { socket } = bindingsIn(env)?.incoming ?? {};
    if (!socket) return env;
    const incoming = { socket, method, url: targetOf(url), headers: {}, rawHeaders: [] };
    setHeaders(incoming as unknown as IncomingMessage, headers, false);
    return { ...(env as object), incoming, outgoing: undefined, server: undefined };
  }

  get wasWrittenTo(): boolean {
    return this.#held.hasHead;
  }

  /** What the handlers write to `outgoing`, or else what they return. */
  async reply(returned: Promise<Response | undefined>): Promise<Response | undefined> {
    const held = this.#held;
    const first = await Promise.race([returned, held.reply.catch(() => returned)]);
    if (held.hasHead || first?.headers.has(ALREADY_SENT)) return await held.reply;
    if (first) this.#wasReleased = held.release();
    return first;
  }

  /** The response for Hono. A handler that has not returned one may yet write, so then this sends it. */
  async finish(result: Response): Promise<Response> {
    if (this.#wasReleased) return result;
    await this.#held.send(result);
    return new Response(null, { status: result.status, headers: { [ALREADY_SENT]: "true" } });
  }
}
