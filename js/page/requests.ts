// The requests of the browser's agent, and what it is told when the gate refuses one.

export interface Settings {
  /** The policy's `pagePath`. The served script knows its own; a bundled import assumes `/webmcp-gate.js`. */
  pagePath?: string;
  /** The session's header, for a site that has no cookie. It is asked for each request, and sent to this origin alone. */
  headers?: () => HeadersInit | undefined | Promise<HeadersInit | undefined>;
}

export const settings: Settings & { pagePath: string } = { pagePath: "/webmcp-gate.js" };

/** An error whose message is meant for the agent. */
export class Refusal extends Error {
  /** The gate's `Gate-Reason`, if the gate refused. */
  declare reason?: string;
}

/** A browser hides a tool's error from the agent, so a refusal has to be its result. */
export function asSentence(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  throw error;
}

export const isOwn = (url: string): boolean => new URL(url).origin === location.origin;

async function refusalOf(reply: Response, reason: string): Promise<Refusal> {
  const text = await reply.clone().text();
  const body = await reply.json().catch(() => null);
  const wait = reply.headers.get("Retry-After");
  // A commerce protocol's refusal has a shape of its own, which the agent gets whole.
  const detail = body?.detail ?? body?.error?.data?.detail ?? text;
  const advice = wait ? `Try again in ${wait} seconds.` : "Do not repeat this call. Tell the user.";
  // The detail of a 401 is about signatures and tokens, which a page's agent cannot supply.
  const sentence = reply.status === 401 ? "Ask the user to sign in." : `${detail} ${advice}`;
  return Object.assign(new Refusal(`The site refused this (${reason}). ${sentence}`), { reason });
}

export async function markedFetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  if (!isOwn(request.url)) return fetch(request);
  const { headers } = request;
  for (const [name, value] of new Headers(await settings.headers?.())) if (!headers.has(name)) headers.set(name, value);
  headers.set("Gate-Page-Agent", "1");
  // In this mode a redirect cannot carry the headers to another origin.
  const reply = await fetch(request, { mode: "same-origin" });
  const reason = reply.headers.get("Gate-Reason");
  if (reason) throw await refusalOf(reply, reason);
  return reply;
}

export function postJson(url: string, body: object, signal?: AbortSignal, headers?: Record<string, string>): Promise<Response> {
  return markedFetch(url, { method: "POST", body: JSON.stringify(body), signal, headers: { "Content-Type": "application/json", ...headers } });
}
