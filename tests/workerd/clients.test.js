// The official MCP clients, through the gate, against the example shop.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { signatureHeaders } from "web-bot-auth";
import { signerFromJWK } from "web-bot-auth/crypto";
import { shopperPolicy } from "../support/gate.js";
import { exec, gatedShop, PYTHON, startProxy } from "../support/programs.js";
import { digest, newKey } from "../support/sign.js";

const key = newKey();
const signer = await signerFromJWK(key.secret.export({ format: "jwk" }));

async function signingFetch(url, init) {
  const request = new Request(url, init);
  if (init.body) request.headers.set("content-digest", digest(init.body));
  const components = ["@method", "@authority", "@path", ...(init.body ? ["content-digest"] : [])];
  const signature = await signatureHeaders(request, signer, { created: new Date(), expires: new Date(Date.now() + 60_000), components });
  for (const [name, value] of Object.entries(signature)) request.headers.set(name, value);
  return fetch(request);
}

test("MCP clients", async (t) => {
  const gate = await gatedShop(t, key);
  const proxy = await startProxy(t, gate.mcp, key);

  for (const [version, mode] of [["2025-11-25", "legacy"], ["2026-07-28", { pin: "2026-07-28" }]]) {
    for (const [how, url, options] of [["signing with npm web-bot-auth", gate.mcp, { fetch: signingFetch }], ["unmodified, through the proxy", proxy, {}]]) {
      await t.test(`TypeScript, ${version}, ${how}`, async () => {
        const client = new Client({ name: "test", version: "1" }, { versionNegotiation: { mode } });
        const transport = new StreamableHTTPClientTransport(new URL(url), options);
        await client.connect(transport);
        assert.equal(client.getNegotiatedProtocolVersion(), version);
        assert.deepEqual((await client.listTools()).tools.map(({ name }) => name), ["search", "get_product", "get_cart"]);
        const progress = [];
        const found = await client.callTool({ name: "search", arguments: { query: "green" } }, { onprogress: (step) => progress.push(step.progress) });
        assert.deepEqual([JSON.parse(found.content[0].text)[0].id, progress], ["green-tea", [1, 2, 3]]);
        await assert.rejects(client.callTool({ name: "checkout", arguments: { id: "cart_1" } }), /tool_denied/);
        await transport.terminateSession();
        await client.close();
      });
    }
  }

  for (const [version, mode] of [["2025-11-25", "legacy"], ["2026-07-28", "auto"]]) {
    await t.test(`Python, ${version}, through the proxy`, async () => {
      const run = await exec(PYTHON, ["tests/python/client.py", proxy, mode]);
      assert.equal(run.code, 0, run.stderr);
      assert.deepEqual(run.json(), { version, tools: ["search", "get_product", "get_cart"], progress: [1, 2, 3], refusal: "tool_denied", found: "green-tea" });
    });
  }
});

test("with denyAs jsonrpc, a client gets an ordinary error and carries on", async (t) => {
  const gate = await gatedShop(t, key, { policy: shopperPolicy(key, { denyAs: "jsonrpc" }) });
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StreamableHTTPClientTransport(new URL(gate.mcp), { fetch: signingFetch }));
  await assert.rejects(client.callTool({ name: "checkout", arguments: {} }), (error) => error.data.reason === "tool_denied");
  assert.equal((await client.callTool({ name: "get_product", arguments: { id: "kettle" } })).isError, false);
  await client.close();
});
