// As much of an MCP client as it takes to list and call a server's tools, over Streamable HTTP.

import { parseJson, postJson, type Refusal, refusal } from "./requests.ts";
import type { Tool } from "./webmcp.ts";

interface Result {
  protocolVersion: string;
  tools: Tool[];
  nextCursor?: string;
}

type Params = { name?: string; [other: string]: unknown };
type Answer = { result?: Result; error?: { message: string } };
/** The headers that each request of one connection has. */
type Connection = Record<string, string>;
export type Call = (method: string, params: Params, signal?: AbortSignal) => Promise<Result>;

let lastId = 0;

/** The answer in a JSON body, or among the events of a stream. */
function answerIn(text: string): Answer | undefined {
  const events = text.split(/\n\r?\n/).map((event) => event.match(/(?<=(^|\n)data:)[^\n]*/g)?.join(""));
  return [text, ...events].map(parseJson<Answer>).find((message) => message?.result ?? message?.error);
}

export function mcpClient(url: string): Call {
  let current: Connection | undefined;

  async function send(connection: Connection, method: string, params?: Params, signal?: AbortSignal): Promise<Result> {
    const headers: Connection = { Accept: "application/json, text/event-stream", "Mcp-Method": method, ...connection };
    if (params?.name) headers["Mcp-Name"] = params.name;
    if (connection["Mcp-Protocol-Version"] === "2026-07-28") {
      params!._meta = { "io.modelcontextprotocol/protocolVersion": "2026-07-28", "io.modelcontextprotocol/clientCapabilities": {} };
    }
    // Only a notification has no params. It has no id, and gets no answer.
    const reply = await postJson(url, { jsonrpc: "2.0", id: params && ++lastId, method, params }, signal, headers);
    const session = reply.headers.get("Mcp-Session-Id");
    if (session) connection["Mcp-Session-Id"] = session;
    const answer = answerIn(await reply.text());
    if (params && !answer?.result) throw refusal(`${reply.status}`, answer?.error?.message ?? "No MCP result.");
    return answer?.result as Result;
  }

  return async (method, params, signal) => {
    try {
      if (current) return await send(current, method, params, signal);
    } catch (error) {
      // After these the call has not run. The session may have ended, or be that of whoever was signed in before.
      if (!/^(400|404|session_expired|agent_denied)/.test((error as Refusal).reason)) throw error;
    }
    const connection: Connection = {};
    try {
      const hello = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "webmcp-gate", version: "1" } };
      connection["Mcp-Protocol-Version"] = (await send(connection, "initialize", hello, signal)).protocolVersion;
      await send(connection, "notifications/initialized", undefined, signal);
    } catch (error) {
      // A server of the revision that has no handshake.
      if ((error as Refusal).reason !== "400") throw error;
      connection["Mcp-Protocol-Version"] = "2026-07-28";
    }
    return send((current = connection), method, params, signal);
  };
}
