// The MCP conformance suite must not be able to tell that the gate is there.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { createServer } from "@modelcontextprotocol/server-everything/dist/server/index.js";
import { listen, startGate } from "../support/gate.js";
import { exec, scratch } from "../support/programs.js";

/** server-everything on loopback, with the tools that the suite's streaming scenarios call. */
async function startEverything(t) {
  const sessions = new Map();
  const origin = await listen(async (request, response) => {
    if (!/^(http:\/\/(127\.0\.0\.1|localhost)(:\d+)?)?$/.test(request.headers.origin ?? "")) return response.writeHead(403).end();
    let transport = sessions.get(request.headers["mcp-session-id"]);
    if (!transport) {
      const { server, cleanup } = createServer();
      const done = { content: [{ type: "text", text: "done" }] };
      const notifying = (method, params) => async ({ sendNotification, _meta }) => {
        for (const progress of [0, 50, 100]) await sendNotification({ method, params: params(progress, _meta) }).then(() => setTimeout(30));
        return done;
      };
      const description = { description: "For the conformance suite" };
      server.registerTool("test_tool_with_progress", description, notifying("notifications/progress", (progress, { progressToken }) => ({ progressToken, progress, total: 100 })));
      server.registerTool("test_tool_with_logging", description, notifying("notifications/message", (data) => ({ level: "info", data })));
      server.registerTool("test_sampling", description, async ({ requestId }) => {
        await server.server.createMessage({ messages: [{ role: "user", content: done.content[0] }], maxTokens: 9 }, { relatedRequestId: requestId });
        return done;
      });
      transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID, onsessioninitialized: (id) => sessions.set(id, transport) });
      await server.connect(transport);
      t.after(() => cleanup(transport.sessionId));
    }
    return transport.handleRequest(request, response);
  });
  t.after(origin.close);
  return origin;
}

test("the conformance suite gives the same results directly and through the gate (slow)", async (t) => {
  const [origin, file] = [await startEverything(t), scratch(t)];
  let runs = 0;
  const results = async (url) => {
    const folder = file(`run${runs++}`);
    await exec("node_modules/.bin/conformance", ["server", "--url", `${url}/mcp`, "--suite", "all", "--output-dir", folder]);
    const checks = readdirSync(folder).flatMap((scenario) => JSON.parse(readFileSync(join(folder, scenario, "checks.json"))));
    return checks.filter(({ status }) => status !== "INFO").map(({ id, status }) => `${status} ${id}`).toSorted();
  };
  const direct = await results(origin.url);
  for (const scenario of ["tools-list", "tools-call-with-progress", "tools-call-sampling", "resources-list"]) assert.ok(direct.includes(`SUCCESS ${scenario}`), scenario);
  t.diagnostic(`${direct.filter((check) => check.startsWith("SUCCESS")).length} of ${direct.length} checks pass directly`);

  // The second policy hides nothing that exists, but reads every body and filters every list.
  for (const anonymous of [{}, { denyTools: ["none"], denyResources: ["none"], denyPrompts: ["none"] }]) {
    const gate = await startGate(t, { policy: { anonymous }, upstream: origin.url, env: { SESSION_SECRET: "sixteen or more characters" } });
    assert.deepEqual(await results(gate.url), direct);
    assert.ok(gate.audit().length > direct.length);
  }
});
