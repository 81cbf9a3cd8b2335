// The URL and the headers of a Node request, on their way to the gate and back.

import type { IncomingMessage } from "node:http";

/** What Express adds to a request. */
export interface ExpressRequest extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  route?: unknown;
  protocol?: string;
  ip?: string;
  query?: Record<string, unknown>;
  app?: { get?(setting: string): unknown };
}

/** A backslash, a fragment or a dot segment: Express routes by the path as it is, and `URL` by another. */
const TWO_READINGS = /^[^?]*(\\|\/(\.|%2e){1,2}([/?]|$))|#/i;
/** They describe the bytes that are in the stream, whatever the gate was told. */
const FRAMING = ["content-length", "transfer-encoding"];

/** The URL that the client asked for, or `undefined` if there is no one such URL. */
export function urlOf(request: ExpressRequest, publicUrl: string | undefined): string | undefined {
  const target = withoutQuery(request.originalUrl ?? request.url!) + queryOf(request.url!);
  const base = publicUrl ?? baseOf(request);
  return base && target.startsWith("/") && !TWO_READINGS.test(target) ? base + target : undefined;
}

/** Whether Express will route by another path than the one that the client asked for. */
export function isRewritten({ originalUrl, baseUrl, url }: ExpressRequest): boolean {
  // Mounting adds a slash, or takes one away.
  const segments = (target: string): string => withoutQuery(target).split("/").filter(Boolean).join("/");
  return originalUrl !== undefined && baseUrl !== undefined && segments(originalUrl) !== segments(baseUrl + url);
}

function baseOf(request: ExpressRequest): string | undefined {
  const { headers, socket } = request;
  // Express 4's own `host` has no port.
  const trusts = request.app?.get?.("trust proxy fn") as ((address: unknown, hop: number) => boolean) | undefined;
  const forwarded = trusts?.(socket.remoteAddress, 0) ? String(headers["x-forwarded-host"] ?? "").split(",")[0]!.trim() : "";
  const base = `${request.protocol ?? ("encrypted" in socket ? "https" : "http")}://${forwarded || (headers[":authority"] ?? headers.host ?? "")}`;
  return /^https?:\/\/[\w.:[\]-]+$/.test(base) && URL.canParse(base) ? base : undefined;
}

export function headersOf(request: IncomingMessage): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(request.headers)) {
    if (!name.startsWith(":")) for (const value of [values].flat()) headers.append(name, value);
  }
  return headers;
}

/** Gives the request the admitted headers, in each of the forms in which Node offers them. */
export function setHeaders(request: IncomingMessage, admitted: Headers, hasBody: boolean): void {
  // HTTP/2's request lets them be changed, and not replaced.
  const { headers, rawHeaders } = request;
  for (const name of Object.keys(headers)) if (!name.startsWith(":") && !(hasBody && FRAMING.includes(name))) delete headers[name];
  admitted.forEach((value, name) => {
    if (name === "set-cookie") headers[name] = admitted.getSetCookie();
    else if (name !== "transfer-encoding" && !(name === "content-length" && headers["transfer-encoding"])) headers[name] = value;
  });
  const lists = Object.entries(headers).map(([name, values]): [string, string[]] => [name, [values!].flat()]);
  rawHeaders.splice(0, Infinity, ...lists.flatMap(([name, values]) => values.flatMap((value) => [name, value])));
  request.headersDistinct = Object.assign(Object.create(null) as object, Object.fromEntries(lists));
}

/** Gives the request the admitted URL's query, in which the gate may have unwrapped a session's id. */
export function setQuery(request: ExpressRequest, url: string): void {
  const [query, before] = [queryOf(url), queryOf(request.url!)];
  if (query === before) return;
  request.url = withoutQuery(request.url!) + query;
  if (request.originalUrl) request.originalUrl = withoutQuery(request.originalUrl) + query;
  // Express 4 has parsed it already.
  const parse = request.app?.get?.("query parser fn") as ((query: string) => Record<string, unknown>) | undefined;
  if (parse && Object.hasOwn(request, "query")) request.query = parse(query.slice(1));
}

const withoutQuery = (url: string): string => url.split("?", 1)[0]!;
const queryOf = (url: string): string => url.slice(withoutQuery(url).length);

/** The path and the query. `URL` would respell them. */
export const targetOf = (url: string): string => url.slice(url.indexOf("/", "https://".length));
export const pathOf = (url: string): string => withoutQuery(targetOf(url));
