// Fetching with Node's own modules, which unlike its `fetch` can be told the address to connect to.

import type { IncomingMessage } from "node:http";

export async function systemAddresses(host: string): Promise<string[]> {
  const found: { address: string }[] = await process.getBuiltinModule("node:dns").promises.lookup(host, { all: true });
  return found.map(({ address }) => address);
}

/** Connects to one of `addresses`. The name is not looked up again, as DNS could then give another answer. */
export async function fetchAt(url: string, { method, headers, body, signal }: RequestInit, addresses: string[]): Promise<Response> {
  const found = addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
  const lookup = (_: string, { all }: { all?: boolean }, done: (...answer: unknown[]) => void): void =>
    queueMicrotask(() => (all ? done(null, found) : done(null, found[0]!.address, found[0]!.family)));
  // The process's own agent could hold a connection to another address.
  const options = { method, headers: Object.fromEntries(new Headers(headers)), signal, lookup, agent: false };
  const reply = await new Promise<IncomingMessage>((resolve, reject) => process.getBuiltinModule("node:https").request(url, options, resolve).on("error", reject).on("close", reject).end(body ?? undefined));
  const sent = new Headers(Object.entries(reply.headersDistinct).map(([name, values]): [string, string] => [name, values!.join(", ")]));
  return new Response(reply.statusCode === 200 ? decoded(reply, sent.get("content-encoding")) : null, { status: reply.statusCode, headers: sent });
}

function decoded(reply: IncomingMessage, coding: string | null): ReadableStream {
  const stream = (ReadableStream as unknown as { from(chunks: IncomingMessage): ReadableStream }).from(reply);
  return coding === "gzip" || coding === "deflate" ? stream.pipeThrough(new DecompressionStream(coding)) : stream;
}
