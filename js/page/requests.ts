// The requests of the browser's agent, and what it is told when the gate refuses one.

export interface Settings {
  /** The policy's `pagePath`. The served script knows its own; a bundled import assumes `/webmcp-gate.js`. */
  pagePath?: string;
  /** The session's header, for a site that has no cookie. It is asked for each request, and sent to this origin alone. */
  headers?: () => HeadersInit | undefined | Promise<HeadersInit | undefined>;
}

export const settings: Settings & { pagePath: string } = { pagePath: "/webmcp-gate.js" };

/** An error whose message is meant for the agent. */
export interface Refusal extends Error {
  /** The gate's `Gate-Reason`, or the status of an MCP server's error. */
  reason: string;
}

export const refusal = (reason: string, sentence: string): Refusal => Object.assign(Error(`The site refused this (${reason}). ${sentence}`), { reason });

/** A browser hides a tool's error from the agent, so a refusal has to be its result. */
export function asSentence(error: unknown): string {
  if ((error as Refusal | undefined)?.reason) return (error as Refusal).message;
  throw error;
}

export const urlOf = (path: string | URL): URL => new URL(path, document.baseURI);
export const isOwn = (url: string | URL): boolean => urlOf(url).origin === location.origin;

export function parseJson<Shape>(text?: string): Shape | undefined {
  try {
    return JSON.parse(text!);
  } catch {}
}

export async function markedFetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  if (!isOwn(request.url)) return fetch(request);
  for (const [name, value] of new Headers(await settings.headers?.())) request.headers.set(name, value);
  request.headers.set("Gate-Page-Agent", "1");
  // In this mode a redirect cannot carry the headers to another origin.
  const reply = await fetch(request, { mode: "same-origin" });
  const reason = reply.headers.get("Gate-Reason");
  if (!reason) return reply;

  const text = await reply.text();
  const wait = reply.headers.get("Retry-After");
  const body = parseJson<{ detail?: string; error?: { data?: { detail?: string } } }>(text);
  // A commerce protocol's refusal has a shape of its own, which the agent gets whole.
  const detail = (body?.error?.data ?? body)?.detail ?? text;
  // The detail of a 401 is about signatures and tokens, which a page's agent cannot supply.
  throw refusal(reason, reply.status === 401 ? "Ask the user to sign in." : `${detail} ${wait ? `Try again in ${wait} s.` : "Tell the user."}`);
}

export function postJson(url: string, body: object, signal?: AbortSignal, headers?: object): Promise<Response> {
  return markedFetch(url, { method: "POST", body: JSON.stringify(body), signal, headers: { "Content-Type": "application/json", ...headers } });
}
