// The example shop: MCP at /mcp in both live revisions, a WebMCP page at /, and that page's API.

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler, isLegacyRequest, WebStandardStreamableHTTPServerTransport } from "@modelcontextprotocol/server";
import type { PublicKeys } from "webmcp-gate";
import { asset } from "./assets.ts";
import { type Cart, checkout, createCart, getCart, Items, PRODUCTS, search, updateCart } from "./carts.ts";
import { createShop } from "./catalog.ts";
import { signIn, signOut, whoIsSignedIn } from "./sessions.ts";

export interface Shop {
  url: string;
  close(): void;
}

const stateless = createMcpHandler(createShop, { legacy: "reject" });
const sessions = new Map<string, WebStandardStreamableHTTPServerTransport>();

async function mcp(request: Request): Promise<Response> {
  if (!(await isLegacyRequest(request))) return stateless.fetch(request);
  const id = request.headers.get("mcp-session-id");
  if (id !== null) return sessions.get(id)?.handleRequest(request) ?? new Response("No such session", { status: 404 });
  const transport: WebStandardStreamableHTTPServerTransport = new WebStandardStreamableHTTPServerTransport({
    sessionIdGenerator: randomUUID,
    onsessioninitialized: (opened) => void sessions.set(opened, transport),
    onsessionclosed: (closed) => void sessions.delete(closed),
  });
  await createShop().connect(transport);
  return transport.handleRequest(request);
}

const answer = (outcome: object): Response => Response.json(outcome, { status: "error" in outcome ? 400 : 200 });

async function withItems(request: Request, act: (items: Cart["items"]) => object): Promise<Response> {
  const sent = Items.safeParse(await request.json().catch(() => null));
  return answer(sent.success ? act(sent.data.items) : { error: 'Send { "items": { "green-tea": 1 } }.' });
}

async function route(request: Request): Promise<Response> {
  const url = new URL(request.url);
  if (url.pathname === "/mcp") return mcp(request);
  const cartId = /(?<=^\/api\/carts\/)[^/]+/;
  const [id = ""] = cartId.exec(url.pathname) ?? [];
  switch (`${request.method} ${url.pathname.replace(cartId, ":id")}`) {
    case "GET /api/session":
      return whoIsSignedIn(request);
    case "POST /api/session":
      return signIn(request);
    case "DELETE /api/session":
      return signOut(request);
    case "GET /api/products":
      return answer({ products: PRODUCTS });
    case "GET /api/search":
      return answer({ products: search(url.searchParams.get("query") ?? "") });
    case "POST /api/carts":
      return withItems(request, createCart);
    case "PUT /api/carts/:id":
      return withItems(request, (items) => updateCart(id, items));
    case "GET /api/carts/:id":
      return answer(getCart(id));
    case "POST /api/carts/:id/checkout":
      return answer(checkout(id));
    default:
      return (request.method === "GET" && (await asset(url.pathname))) || new Response("Not found", { status: 404 });
  }
}

/** The shop, closed to whatever went around the gate that has these keys. */
async function behindGate(keys: PublicKeys | string): Promise<typeof route> {
  // Imported only here, so that the open shop runs before the package has been built.
  const { verifyGateSignature } = await import("webmcp-gate");
  return async (request) => {
    const identity = await verifyGateSignature(request, { keys });
    return identity ? route(request) : new Response("Come in through the gate.", { status: 403 });
  };
}

/** Listens on loopback, by default on a free port. With `gateKeys`, it serves only what that gate has signed. */
export async function startShop(gateKeys?: PublicKeys | string, port = 0): Promise<Shop> {
  const handler = toNodeHandler({ fetch: gateKeys === undefined ? route : await behindGate(gateKeys) });
  const server = createServer((request, response) => void handler(request, response)).listen(port, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
