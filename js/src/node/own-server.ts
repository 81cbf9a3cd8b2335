// A request of the gate's own, such as for who holds a cookie, to the server that the gate runs in.
// It travels in memory, so it needs no port and no certificate.

import { createServer, type IncomingMessage, request as httpRequest, type Server } from "node:http";
import { duplexPair, Readable } from "node:stream";
import { headersOf } from "./head.ts";

const ownRequests = new WeakSet<IncomingMessage>();

/** No header can make this true. */
export const isOwnRequest = (request: IncomingMessage): boolean => ownRequests.has(request);

/** Asks the server that `beside` came to. */
export async function askOwnServer(beside: IncomingMessage, path: string, { method, headers, body }: RequestInit, signal: AbortSignal): Promise<Response> {
  const { server } = beside.socket as { server?: Server };
  if (!server) throw new Error("The request came from no server that the gate can ask.");
  const [near, far] = duplexPair();
  // One half of a pair does not hear of the other's end.
  near.once("close", () => far.destroy());
  far.once("close", () => near.push(null));
  const inner = createServer((request, response) => {
    ownRequests.add(request);
    server.emit("request", request, response);
  });
  inner.emit("connection", Object.assign(far, { remoteAddress: beside.socket.remoteAddress }));
  const options = { method, path, headers: { host: beside.headers.host ?? "localhost", ...Object.fromEntries(headers as Headers), "accept-encoding": "identity" }, signal };
  const reply = await new Promise<IncomingMessage>((resolve, reject) => httpRequest({ ...options, createConnection: () => near }, resolve).on("error", reject).end(body ?? undefined));
  const status = reply.statusCode!;
  const stream = [204, 205, 304].includes(status) ? void reply.resume() : Readable.toWeb(reply);
  return new Response(stream as ReadableStream | undefined, { status, headers: headersOf(reply) });
}
