// An origin that speaks only MCP's HTTP+SSE transport, with the official SDK.

import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { listen } from "../support/gate.js";

/**
 * An origin whose stream opens for any method and with a ping, and whose endpoint has the id in its
 * path, on an address that only its own machine knows.
 */
export async function startLenientOrigin(t) {
  const sessions = new Map();
  const origin = await listen((request, response) => {
    const session = sessions.get(request.url.split("/messages/")[1]);
    if (session) return session.handlePostMessage(request, response);
    if (request.url !== "/sse") return response.writeHead(404).end();
    const write = response.write.bind(response);
    response.write = (text) => write(text.replace(/^event: endpoint\ndata: .*=/, `event: ping\ndata: ping\n\nevent: endpoint\ndata: http://localhost:${origin.port}/messages/`));
    return serve(new SSEServerTransport("/messages", response), sessions);
  });
  t.after(origin.close);
  return origin;
}

function serve(transport, sessions) {
  sessions.set(transport.sessionId, transport);
  const server = new McpServer({ name: "older", version: "1" });
  server.registerTool("search", { description: "Finds tea", annotations: { readOnlyHint: true } }, () => ({ content: [{ type: "text", text: "green tea" }] }));
  return server.connect(transport);
}

/** Its stream is at /sse, and it takes messages at `path`. `seen` lists the requests that it got. */
export async function startOlderOrigin(t, { path = "/messages", absolute = false } = {}) {
  const [sessions, seen] = [new Map(), []];
  const origin = await listen(async (request, response) => {
    seen.push(request);
    const { pathname, searchParams } = new URL(request.url, origin.url);
    const session = sessions.get(searchParams.get("sessionId"));
    if (request.method === "POST" && pathname === path && session) return session.handlePostMessage(request, response);
    if (request.method !== "GET" || pathname !== "/sse") return response.writeHead(404).end();
    if (absolute) {
      // This SDK always names a path; other servers name a whole URL.
      const write = response.write.bind(response);
      response.write = (text) => write(text.replace("event: endpoint\ndata: ", `$&${origin.url}`));
    }
    return serve(new SSEServerTransport(path, response), sessions);
  });
  t.after(origin.close);
  return { ...origin, seen };
}
