// The shop's API. Buttons and tools make the same calls, each with its own `fetch`.

export interface Product {
  id: string;
  name: string;
  price: number;
}

export type Items = Record<string, number>;

/** What to tell a person about the gate's refusals whose own words are meant for an agent's developer. */
const FOR_PEOPLE = new Map([
  ["blocked_by_policy", "The shop is closed to agents and guests just now. Sign in to go on."],
  ["agent_denied", "The shop has paused your account."],
  ["tool_denied", "The shop does not allow that just now."],
  ["rate_limited", "That was too many requests. Wait a minute."],
]);

function explain(reply: Response, body: { error?: string; detail?: string } | undefined): string {
  const reason = reply.headers.get("Gate-Reason");
  if (reason === null) return body?.error ?? `The shop answered ${reply.status}. Try again.`;
  if (reply.status === 401) return "Sign in first.";
  if (reply.status >= 500) return "The shop is not answering. Try again in a moment.";
  const [total, limit] = body?.detail?.match(/[\d.]+ USD/g) ?? [];
  if (limit && reason === "order_too_large") return `This order comes to ${total}, and the limit for one order is ${limit}. Nothing was charged.`;
  if (limit && reason === "budget_exceeded") return `This order comes to ${total}, and you have ${limit} left to spend today. Nothing was charged.`;
  return FOR_PEOPLE.get(reason) ?? body?.detail ?? reason;
}

/** Rejects with a sentence for a person, unless `send` has its own. */
export async function call<Result>(method: string, path: string, sent?: object, send: typeof fetch = fetch): Promise<Result> {
  const init = sent ? { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(sent) } : { method };
  const reply = await send(path, init).catch((error: Error) => {
    throw error instanceof TypeError ? new Error("The shop cannot be reached. Try again in a moment.") : error;
  });
  const body = await reply.json().catch(() => undefined);
  if (!reply.ok || body === undefined) throw new Error(explain(reply, body));
  return body;
}

export async function findProducts(query: string, send?: typeof fetch): Promise<Product[]> {
  // The whole shelf is a public path, so that a guest sees it under any block.
  const path = query || send ? `/api/search?${new URLSearchParams({ query })}` : "/api/products";
  return (await call<{ products: Product[] }>("GET", path, undefined, send)).products;
}

export const createCart = (items: Items, send?: typeof fetch): Promise<{ id: string }> => call("POST", "/api/carts", { items }, send);

export function checkout(id: string, send?: typeof fetch): Promise<{ order: string; total: number }> {
  return call("POST", `/api/carts/${encodeURIComponent(id)}/checkout`, undefined, send);
}
