// As much of an MCP client as it takes to list and call a server's tools, over Streamable HTTP.

import { postJson, Refusal } from "./requests.ts";
import type { Tool } from "./webmcp.ts";

const WITH_SESSIONS = "2025-11-25";
const STATELESS = "2026-07-28";
const META = "io.modelcontextprotocol/";
const MAX_PAGES = 64;

interface Answer {
  id?: number;
  method?: string;
  result?: { protocolVersion: string; tools: Tool[]; nextCursor?: string };
  error?: { message: string };
}

/** The headers that each request of one connection has. */
type Connection = { "Mcp-Protocol-Version"?: string; "Mcp-Session-Id"?: string };
type Params = { name?: string; [other: string]: unknown };

/** The answer in a JSON body, or among the events of a stream. */
async function answerIn(reply: Response): Promise<Answer | undefined> {
  const text = await reply.text();
  const messages = reply.headers.get("Content-Type")?.includes("event-stream")
    ? text.split(/\r?\n\r?\n/).map((event) => event.match(/(?<=^data:).*/gm)?.join("") ?? "")
    : [text];
  return messages.filter((message) => /^\s*{/.test(message)).map((message): Answer => JSON.parse(message)).find((message) => !message.method);
}

/** Gives a function that lists the server's tools, each ready to be registered. */
export function mcpTools(url: string): (signal: AbortSignal) => Promise<Tool[]> {
  const clientInfo = { name: "webmcp-gate", version: "1" };
  let connecting: Promise<Connection> | undefined;
  let lastId = 0;

  function send(connection: Connection, method: string, params?: Params, signal?: AbortSignal): Promise<Response> {
    const headers: Record<string, string> = { Accept: "application/json, text/event-stream", "Mcp-Method": method, ...connection };
    if (params?.name) headers["Mcp-Name"] = params.name;
    if (connection["Mcp-Protocol-Version"] === STATELESS) {
      params = { ...params, _meta: { [`${META}protocolVersion`]: STATELESS, [`${META}clientInfo`]: clientInfo, [`${META}clientCapabilities`]: {} } };
    }
    // Only the notification has no params, and it must have no id.
    return postJson(url, { jsonrpc: "2.0", id: params && ++lastId, method, params }, signal, headers);
  }

  async function connect(signal?: AbortSignal): Promise<Connection> {
    const reply = await send({}, "initialize", { protocolVersion: WITH_SESSIONS, capabilities: {}, clientInfo }, signal);
    const version = (await answerIn(reply))?.result?.protocolVersion;
    const session = reply.headers.get("Mcp-Session-Id");
    const connection = { "Mcp-Protocol-Version": version ?? STATELESS, ...(session && { "Mcp-Session-Id": session }) };
    if (version) await send(connection, "notifications/initialized", undefined, signal);
    return connection;
  }

  async function request(method: string, params: Params, signal?: AbortSignal, isRetry?: boolean): Promise<NonNullable<Answer["result"]>> {
    let connection: Connection | undefined;
    let reply: Response | undefined;
    try {
      connection = await (connecting ??= connect(signal));
      reply = await send(connection, method, params, signal);
      const answer = await answerIn(reply);
      if (answer?.result) return answer.result;
      throw new Refusal(`The site answered: ${answer?.error?.message ?? reply.status}`);
    } catch (error) {
      // The session has ended, or was that of whoever was signed in before. Either way the call did not run.
      const isLost = reply?.status === 404 || ["session_expired", "agent_denied"].includes((error as Refusal).reason!);
      if (isLost || !connection || (reply && !reply.ok)) connecting = undefined;
      if (isLost && !isRetry) return request(method, params, signal, true);
      throw error;
    }
  }

  return async (signal) => {
    const tools: Tool[] = [];
    let cursor: string | undefined;
    for (let pages = 0; pages < MAX_PAGES; pages++) {
      const page = await request("tools/list", { cursor }, signal);
      tools.push(...page.tools);
      if (!(cursor = page.nextCursor)) break;
    }
    return tools.map((tool) => ({
      ...tool,
      description: tool.description || tool.name,
      execute: (input, call) => request("tools/call", { name: tool.name, arguments: input }, call?.signal),
    }));
  };
}
