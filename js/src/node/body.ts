// The body of a Node request: the gate reads it, and the handlers after the gate can read it again.

import type { IncomingMessage } from "node:http";
import { ClientLeft } from "../serve.ts";

/** What body parsers leave on a request, and two facts that Node's streams do not publish. */
type Readable = IncomingMessage & { body?: unknown; rawBody?: unknown; _readableState: { ended: boolean; dataEmitted: boolean } };

/** As a `Request` has it. Nothing is read until it is asked for. */
export interface BodySource {
  readonly body: ReadableStream | null;
  bytes(): Promise<Uint8Array>;
  /** Whether the gate asked for a body that earlier middleware has used up. */
  readonly wasMissed?: boolean;
  /** Leaves the handlers the body that the gate has admitted. */
  handOn(admitted: BodyInit | null | undefined): Promise<void>;
}

/** `headers` are those that the gate will see, and are made to describe the body that it will get. */
export function bodyOf(request: IncomingMessage, headers: Headers): BodySource {
  const isFramed = headers.has("transfer-encoding") || Number(headers.get("content-length")) > 0;
  const isTaken = request.readableDidRead || (isFramed && (request.readableFlowing || request.readableEncoding !== null));
  return isTaken ? new ParsedBody(request as Readable, headers) : new UnreadBody(request as Readable);
}

/** Reads the request's stream without letting it end, since an ended stream takes nothing back. */
class UnreadBody implements BodySource {
  readonly #request: Readable;
  #stream: ReadableStream | undefined;
  #size = 0;
  #isStopped = false;
  #wake: (() => void) | undefined;

  constructor(request: Readable) {
    this.#request = request;
  }

  get body(): ReadableStream {
    const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
      const chunk = await this.#next();
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    };
    return (this.#stream ??= new ReadableStream({ pull }, { highWaterMark: 0 }));
  }

  async bytes(): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for (let chunk = await this.#next(); chunk; chunk = await this.#next()) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async handOn(admitted: BodyInit | null | undefined): Promise<void> {
    this.#isStopped = true;
    this.#wake?.();
    if (this.#size === 0 || !admitted) return;
    const request = this.#request;
    // A stream is the start of a body that is too large to read. Its rest is still in the request.
    const bytes = admitted instanceof ReadableStream ? new Uint8Array(await new Response(admitted).arrayBuffer()) : (admitted as Uint8Array);
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    request.unshift(buffer);
    // The MCP SDK refuses a stream that has been read from.
    request._readableState.dataEmitted = false;
    if (bytes === admitted) request.rawBody ??= buffer;
  }

  async #next(): Promise<Uint8Array | null> {
    const request = this.#request;
    while (!this.#isStopped) {
      // Asking for just what is there does not end the stream.
      if (request.readableLength > 0) return this.#counted(request.read(request.readableLength) as Buffer);
      if (request._readableState.ended) return this.#end();
      if (request.destroyed) throw new ClientLeft();
      // This starts a read. Without one under way, a new listener starts its own, which may end the stream.
      request.read(0);
      if (request.readableLength === 0 && !request._readableState.ended) await this.#change();
    }
    return null;
  }

  #counted(chunk: Buffer): Buffer {
    this.#size += chunk.length;
    return chunk;
  }

  /** An adapter's own kind of request may keep its body elsewhere, where handlers would find it unchecked. */
  #end(): null {
    if (this.#size < Number(this.#request.headers["content-length"])) throw new Error("The body is shorter than its Content-Length.");
    return null;
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#request.off("readable", wake).off("close", wake);
        resolve();
      };
      this.#wake = wake;
      this.#request.on("readable", wake).on("close", wake);
    });
  }
}

/** A body that earlier middleware has read. The gate judges what the handlers will find in `body`. */
class ParsedBody implements BodySource {
  readonly #request: Readable;
  readonly #bytes: Buffer | undefined;
  wasMissed = false;

  constructor(request: Readable, headers: Headers) {
    this.#request = request;
    this.#bytes = request.readableEnded ? bytesOf(request) : undefined;
    // The parser has undone any coding. With no length, a public body is not asked for.
    for (const name of ["content-encoding", "content-length", "transfer-encoding"]) headers.delete(name);
    if (this.#bytes) headers.set("content-length", String(this.#bytes.length));
  }

  get body(): ReadableStream {
    const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
      controller.enqueue(await this.bytes());
      controller.close();
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  async bytes(): Promise<Uint8Array> {
    await Promise.resolve();
    if (this.#bytes) return this.#bytes;
    this.wasMissed = true;
    throw new Error("The body is gone.");
  }

  async handOn(admitted: BodyInit | null | undefined): Promise<void> {
    if (admitted instanceof ReadableStream || (admitted && this.#bytes?.equals(admitted as Uint8Array))) return;
    const rawBody = admitted ? Buffer.from(admitted as Uint8Array) : undefined;
    Object.assign(this.#request, { rawBody, body: rawBody && (JSON.parse(String(rawBody)) as unknown) });
  }
}

export const KEEP_THE_BYTES = "Put the gate before the body's parser, or keep the bytes: express.json({ verify: (req, res, bytes) => { req.rawBody = bytes; } }).";

/** Whether the gate has only a new spelling of the body, which a digest may not match. */
export function isRespelled(request: IncomingMessage): boolean {
  return request.readableDidRead && exactBytes(request as Readable) === undefined && (request as Readable).body !== undefined;
}

function exactBytes({ rawBody, body }: Readable): Buffer | undefined {
  const kept = [rawBody, body].find((it) => it instanceof Uint8Array || typeof it === "string");
  return kept === undefined ? undefined : Buffer.from(kept as string);
}

function bytesOf(request: Readable): Buffer | undefined {
  const type = request.headers["content-type"] ?? "";
  try {
    const spell = /^[^;]*json/i.test(type) ? asJson : /^application\/x-www-form-urlencoded/i.test(type) ? asForm : undefined;
    return exactBytes(request) ?? (spell && Buffer.from(spell(request.body as object)));
  } catch {
    return undefined;
  }
}

function asJson(body: object): string {
  return JSON.stringify(body, (_, value: unknown) => {
    // The gate would see `null`, where a handler sees what `1e999` gave.
    if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError();
    return value;
  });
}

function asForm(body: object): string {
  const fields = Object.entries(body).flatMap(([name, values]) => [values].flat().map((value): [string, string] => [name, value as string]));
  if (fields.some(([, value]) => typeof value !== "string")) throw new RangeError();
  return new URLSearchParams(fields).toString();
}
