// What differs between Cloudflare Workers and a server such as Node.

import type * as Wasm from "#wasm";
import { outsideWasm } from "./callbacks.ts";
import { expectFunction, expectResponse } from "./checks.ts";
import { fetchAt, systemAddresses } from "./https.ts";
import type { NetworkOptions } from "./options.ts";

/** Only there does the platform set the caller's address, and keep `fetch` out of private networks. */
export const IS_WORKERS: boolean = typeof navigator === "object" && navigator.userAgent === "Cloudflare-Workers";
/** The header in which Rust looks for the caller's address. */
const ADDRESS_HEADER = "cf-connecting-ip";
/** They describe one connection (RFC 9110 section 7.6.1). On Workers the runtime deals with them. */
const HOP_HEADERS = ["connection", "expect", "http2-settings", "keep-alive", "proxy-authenticate", "proxy-authorization", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade"];

const SYSTEM: Wasm.Network = {
  resolve: (host) => Promise.resolve(host).then(systemAddresses),
  fetch: (url, init, addresses) => Promise.resolve().then(() => fetchAt(url, init, addresses!)),
};

/** `undefined` stands for the runtime's own `fetch`. */
export function networkFor({ fetch, resolveHost }: NetworkOptions): Wasm.Network | undefined {
  if (fetch) return { fetch: outsideWasm("fetch", async (url: string, init: RequestInit) => expectResponse(await fetch(url, init), "its result")) };
  if (IS_WORKERS) return undefined;
  return resolveHost ? { ...SYSTEM, resolve: outsideWasm("resolveHost", async (host: string) => Array.from(await resolveHost(host), String)) } : SYSTEM;
}

const networkNumbers = new WeakMap<object, number>();
let networkCount = 0;

/** Keys that one network fetched are not to be trusted on another. The default one is 0. */
export function networkNumber({ fetch, resolveHost }: NetworkOptions): number {
  expectFunction(fetch, "fetch");
  expectFunction(resolveHost, "resolveHost");
  const own = fetch ?? resolveHost;
  if (!own) return 0;
  if (!networkNumbers.has(own)) networkNumbers.set(own, ++networkCount);
  return networkNumbers.get(own)!;
}

/** The request's headers with an address that can be believed, or with none. */
export function trustedHeaders({ headers }: Request, clientAddress: string | undefined): Headers {
  if (clientAddress === undefined && (IS_WORKERS || !headers.has(ADDRESS_HEADER))) return headers;
  const trusted = new Headers(headers);
  if (typeof clientAddress === "string" && /^[\w.:%-]+$/.test(clientAddress)) trusted.set(ADDRESS_HEADER, clientAddress);
  else trusted.delete(ADDRESS_HEADER);
  return trusted;
}

/** The change from the request's own headers to `trusted`, with a blank for a removal. */
export function addressChange({ headers }: Request, trusted: Headers): [string, string][] {
  return trusted === headers ? [] : [[ADDRESS_HEADER, trusted.get(ADDRESS_HEADER) ?? ""]];
}

/** A request's `Connection` may name more, which the gate has removed. */
export function deleteHopHeaders(headers: Headers): void {
  if (!IS_WORKERS) for (const name of HOP_HEADERS) if (headers.has(name)) headers.delete(name);
}

export type Send = (forward: Wasm.Forward, init: RequestInit, forwarder: Forwarder) => Promise<Response>;

/** What stands behind an `Authenticator`. */
export interface Origin {
  /** The URL to go by, if it is not the request's own. */
  url?: string | undefined;
  send: Send;
  /** For the gate's own requests, if `send` cannot take them. */
  ask?: Send;
  /** Takes the audit line, in place of the option `log`. */
  log?: (line: string) => void;
}

/** Makes the requests that `next` is given for one incoming request, and can abort them. */
export class Forwarder {
  wasAborted = false;
  readonly #incoming: Request;
  /** Node's `Request` follows its signal only for as long as something keeps it. */
  readonly #sent: { request: Request; controller: AbortController }[] = [];

  constructor(incoming: Request) {
    this.#incoming = incoming;
  }

  request({ url, skipsCache }: Wasm.Forward, init: RequestInit): Request {
    const { signal, cf } = this.#incoming;
    // There the runtime stops a request's fetches when it ends.
    if (IS_WORKERS) {
      // An older compatibility date has no `cache`.
      return new Request(url, { ...init, signal, cf, ...(skipsCache && "cache" in this.#incoming && { cache: "no-store" }) } as RequestInit);
    }
    deleteHopHeaders(init.headers as Headers);
    // `fetch` would add a second zero.
    if (!init.body) (init.headers as Headers).delete("content-length");
    const controller = new AbortController();
    const request = new Request(url, { ...init, signal: controller.signal, duplex: "half" } as RequestInit);
    this.#sent.push({ request, controller });
    if (signal.aborted) controller.abort(signal.reason);
    else signal.addEventListener("abort", () => controller.abort(signal.reason), { once: true });
    return request;
  }

  abort(): void {
    this.wasAborted = true;
    for (const { controller } of this.#sent) controller.abort();
  }
}

/** Node's `fetch` leaves in a reply the headers of its connection, and those of a coding that it has undone. */
export function asSent(reply: Response): Response {
  if (IS_WORKERS || reply.status === 101) return reply;
  const { headers } = reply;
  const wasDecoded = /^((gzip|x-gzip|deflate|br)(\s*,\s*|$))+$/i.test(headers.get("content-encoding") ?? "") && Boolean(reply.url);
  if (!wasDecoded && !HOP_HEADERS.some((name) => headers.has(name))) return reply;
  const named = (headers.get("connection") ?? "").toLowerCase().split(",").map((name) => name.trim());
  // The gate reads a reply by its type.
  const gone = [...HOP_HEADERS, ...named.filter((name) => !name.startsWith("content-")), ...(wasDecoded ? ["content-encoding", "content-length", "content-digest"] : [])];
  return new Response(reply.body, { status: reply.status, statusText: reply.statusText, headers: [...headers].filter(([name]) => !gone.includes(name)) });
}
