// Stands between the handlers and a Node response, so that the gate sees the reply before the client does.
//
// Middleware wraps `write` and `end` and keeps what it has wrapped, so nothing is ever put back:
// what these methods do follows the state.

import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { ClientLeft } from "../serve.ts";

/** Past this, a handler is told to wait for the gate. Otherwise only a slow client makes it wait. */
const MAX_QUEUED_BYTES = 1 << 20;
const NO_BODY = [204, 205, 304];
/** A Worker's runtime undoes these, and so the gate expects its host to. */
const DECODERS = { gzip: "createGunzip", br: "createBrotliDecompress" } as const;

type Callback = (error?: Error | null) => void;
type Write = { bytes: Uint8Array; done: Callback | undefined };
type Method = (...args: unknown[]) => unknown;
type Methods = Record<"writeHead" | "flushHeaders" | "write" | "end" | "destroy", Method>;

/**
 * - `open`: the handlers have sent nothing.
 * - `held`: the gate has their head, and may read their body.
 * - `passing`: what they write goes straight to the client.
 * - `dropped`: what they write goes nowhere.
 */
type State = "open" | "held" | "passing" | "dropped";

export class HeldResponse {
  /** What the handlers send. It rejects if they fail, or the client leaves, before its head. */
  readonly reply: Promise<Response>;

  readonly #response: ServerResponse;
  readonly #real: Methods;
  /** What earlier middleware has set, which a refusal keeps. */
  readonly #earlierHeaders: OutgoingHttpHeaders;
  readonly #head = Promise.withResolvers<Response>();
  #state: State = "open";
  #status: number | undefined;
  #body: ReadableStream | null | undefined;

  readonly #queue: Write[] = [];
  #queuedBytes = 0;
  #hasEnded = false;
  #wake: (() => void) | undefined;
  #isClientSlow = false;
  #owesDrain = false;

  constructor(response: ServerResponse) {
    this.reply = this.#head.promise;
    this.#response = response;
    this.#earlierHeaders = response.getHeaders();
    const own: Methods = {
      writeHead: (...args) => (this.#writeHead(args), response),
      flushHeaders: () => this.#needHead(),
      write: (...args) => this.#write(args),
      end: (...args) => (this.#end(args), response),
      destroy: (error) => (this.#state === "open" ? (this.fail(error ?? new Error("A handler destroyed the response.")), response) : this.#real.destroy(error)),
    };
    const methods = response as unknown as Methods;
    this.#real = { ...own };
    for (const name of Object.keys(own) as (keyof Methods)[]) {
      this.#real[name] = methods[name].bind(response);
      methods[name] = (...args) => (this.#state === "passing" ? this.#real : own)[name](...args);
    }
    if (Object.hasOwn(response, "on")) keepDrainListeners(response);
    // Whoever waits for the reply hears of this. With Hono, nobody may be waiting.
    this.reply.catch(() => {});
    response.once("close", () => {
      this.#head.reject(new ClientLeft());
      this.#drop();
    });
  }

  get hasHead(): boolean {
    return this.#body !== undefined;
  }

  /** The handlers have thrown. */
  fail(error: unknown): void {
    if (this.#state === "open") {
      this.#head.reject(error);
      this.#drop();
    } else {
      console.error("webmcp-gate: next failed:", error);
      if (!this.#hasEnded && !this.#response.writableEnded && this.#state !== "dropped") this.#real.destroy();
    }
  }

  /** The handlers have answered in another way. It is false if that is too late. */
  release(): boolean {
    if (this.#state === "open") this.#state = "passing";
    return this.#state === "passing";
  }

  /** Sends what the gate made of the reply, or its refusal. It resolves once nothing more can be sent. */
  async send(result: Response): Promise<void> {
    const response = this.#response;
    const closed = new Promise((resolve) => (isClosed(response) ? resolve(null) : response.once("close", resolve)));
    const isUntouched = this.#state === "held" && result.body === this.#body;
    const isRefusal = !this.hasHead || result.status !== this.#status;
    Reflect.deleteProperty(response, "headersSent");
    if (isRefusal) {
      this.#drop();
      // HTTP/2 has none, and warns of it.
      if (!("stream" in response)) response.statusMessage = "";
    }
    setHeaders(response, result.headers, isRefusal ? this.#earlierHeaders : {});
    if (isUntouched) this.#pass();
    else await this.#pump(result, closed);
    await closed;
    this.#drop();
  }

  #writeHead([status, ...rest]: unknown[]): void {
    if (this.#state !== "open") return;
    const response = this.#response;
    response.statusCode = status as number;
    if (typeof rest[0] === "string") response.statusMessage = rest[0];
    setGivenHeaders(response, rest.findLast((it) => typeof it === "object"));
    const headers = new Headers();
    for (const [name, values = []] of Object.entries(response.getHeaders())) {
      if (!name.startsWith(":")) for (const value of [values].flat()) headers.append(name, String(value));
    }
    const body = NO_BODY.includes(response.statusCode) ? null : streamOf(() => this.#decoded(headers.get("content-encoding")), () => this.#drop());
    this.#head.resolve(new Response(body, { status: response.statusCode, headers }));
    [this.#status, this.#body] = [response.statusCode, body];
    this.#state = "held";
    Object.defineProperty(response, "headersSent", { value: true, configurable: true });
  }

  /** Through the outermost `writeHead`, which later middleware may have wrapped to add its headers. */
  #needHead(): void {
    if (this.#state === "open") this.#response.writeHead(this.#response.statusCode);
  }

  #write([chunk, ...rest]: unknown[]): boolean {
    const done = rest.find((it) => typeof it === "function") as Callback | undefined;
    // A copy, as the handler may use its buffer again before the gate has read it.
    const bytes = Buffer.from(chunk as string, rest.find((it) => typeof it === "string") as BufferEncoding | undefined);
    this.#needHead();
    if (this.#state === "dropped" || this.#hasEnded) {
      if (done) queueMicrotask(done);
      return false;
    }
    this.#queue.push({ bytes, done });
    this.#queuedBytes += bytes.length;
    this.#wake?.();
    this.#owesDrain ||= this.#queuedBytes > MAX_QUEUED_BYTES;
    return !this.#owesDrain && !this.#isClientSlow;
  }

  #end(args: unknown[]): void {
    const [done, rest] = [args.find((it) => typeof it === "function") as Callback | undefined, args.filter((it) => typeof it !== "function")];
    if (rest[0]) this.#write(rest);
    this.#needHead();
    if (done && this.#response.writableFinished) queueMicrotask(done);
    else if (done) this.#response.once("finish", done);
    this.#hasEnded = true;
    Object.defineProperty(this.#response, "writableEnded", { value: true, configurable: true });
    this.#wake?.();
  }

  #take(): Write[] {
    this.#queuedBytes = 0;
    return this.#queue.splice(0);
  }

  #drain(): void {
    if (!this.#owesDrain) return;
    this.#owesDrain = false;
    this.#response.emit("drain");
  }

  #drop(): void {
    this.#state = "dropped";
    for (const { done } of this.#take()) if (done) queueMicrotask(done);
    this.#wake?.();
  }

  async *#written(): AsyncGenerator<Uint8Array> {
    while (this.#state !== "dropped") {
      const writes = this.#take();
      for (const { done } of writes) if (done) queueMicrotask(done);
      if (writes.length > 0) yield Buffer.concat(writes.map(({ bytes }) => bytes));
      else if (this.#hasEnded) return;
      else if (this.#owesDrain) this.#drain();
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    throw new ClientLeft();
  }

  #decoded(coding: string | null): AsyncIterator<Uint8Array> {
    if (coding !== "gzip" && coding !== "br") return this.#written();
    const decoder = process.getBuiltinModule("node:zlib")[DECODERS[coding]]();
    return process.getBuiltinModule("node:stream").pipeline(this.#written(), decoder, () => {})[Symbol.asyncIterator]();
  }

  /** Sends what was held, and steps aside. */
  #pass(): void {
    const [response, size] = [this.#response, this.#queuedBytes];
    const { writeHead, flushHeaders, write, end } = this.#real;
    if (this.#hasEnded && size > 0 && !response.hasHeader("content-length") && !response.hasHeader("transfer-encoding") && !response.hasHeader("trailer")) {
      response.setHeader("Content-Length", size);
    }
    this.#state = "passing";
    Reflect.deleteProperty(response, "writableEnded");
    writeHead(this.#status);
    const isReady = this.#take().reduce((_, { bytes, done }) => write(bytes, ...(done ? [undefined, done] : [])) !== false, true);
    if (this.#hasEnded) return void end();
    flushHeaders();
    flush(response);
    if (isReady) this.#drain();
  }

  async #pump(result: Response, closed: Promise<unknown>): Promise<void> {
    const response = this.#response;
    const { writeHead, flushHeaders, write, end, destroy } = this.#real;
    const reader = result.body?.getReader();
    let wake: (() => void) | undefined;
    const resume = (): void => {
      this.#isClientSlow = false;
      wake?.();
    };
    closed.then(() => (resume(), reader?.cancel())).catch(() => {});
    try {
      writeHead(result.status);
      // A handler that answers too late must not throw for it.
      for (const name of ["setHeader", "appendHeader", "removeHeader", "setHeaders"]) Object.assign(response, { [name]: () => response });
      if (this.#state === "held" && !this.#hasEnded) flushHeaders();
      response.on("drain", resume);
      for (let read = await reader?.read(); read && !read.done; read = await reader!.read()) {
        this.#isClientSlow = write(read.value) === false && !isClosed(response);
        flush(response);
        if (this.#isClientSlow) await new Promise<void>((resolve) => (wake = resolve));
      }
      this.#drop();
      Reflect.deleteProperty(response, "writableEnded");
      end();
    } catch {
      // The head has gone, so only a broken connection can tell the client.
      destroy();
    }
  }
}

export function isClosed(response: ServerResponse): boolean {
  return response.destroyed || (response as { stream?: { destroyed: boolean } }).stream?.destroyed === true;
}

/** `compression`, before the gate, would otherwise keep an event until more had come. */
function flush(response: ServerResponse & { flush?(): void }): void {
  response.flush?.();
}

/** `compression` also takes the listeners for `drain` away from the response, and the gate's own `drain` must reach them. */
function keepDrainListeners(response: ServerResponse): void {
  const on = response.on.bind(response);
  response.on = (event: string, listener: (...args: never[]) => void): ServerResponse => {
    on(event, listener as Method);
    if (event === "drain" && !response.rawListeners(event).includes(listener)) response.addListener(event, listener as Method);
    return response;
  };
}

/** A stream that starts nothing until it is read, so that an unread one can be passed over. */
function streamOf(start: () => AsyncIterator<Uint8Array>, cancel: () => void): ReadableStream {
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
    const { done, value } = await (chunks ??= start()).next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

/** `writeHead` takes an object, a list of pairs, or a flat list. */
function setGivenHeaders(response: ServerResponse, given: unknown): void {
  if (!Array.isArray(given)) {
    for (const [name, value] of Object.entries(given ?? {})) response.setHeader(name, value as string);
    return;
  }
  const flat = (Array.isArray(given[0]) ? given.flat() : given) as string[];
  for (let at = 0; at < flat.length; at += 2) response.removeHeader(flat[at]!);
  for (let at = 0; at < flat.length; at += 2) response.appendHeader(flat[at]!, flat[at + 1]!);
}

/** Leaves the response with `wanted`, over `earlier`. A header that has not changed keeps its spelling. */
function setHeaders(response: ServerResponse, wanted: Headers, earlier: OutgoingHttpHeaders): void {
  const headers: OutgoingHttpHeaders = { ...earlier, ...Object.fromEntries(wanted) };
  if (wanted.has("set-cookie")) headers["set-cookie"] = wanted.getSetCookie();
  // The gate's `*` would not do for a request with credentials.
  if (earlier["access-control-allow-origin"]) headers["access-control-allow-origin"] = earlier["access-control-allow-origin"];
  for (const name of response.getHeaderNames()) if (!(name in headers)) response.removeHeader(name);
  for (const [name, value] of Object.entries(headers)) if (String(response.getHeader(name)) !== String(value)) response.setHeader(name, value!);
}
