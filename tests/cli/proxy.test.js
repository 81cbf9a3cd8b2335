// proxy.

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { json, listen, open, send, shopperPolicy, startGate } from "../support/gate.js";
import { startProxy } from "../support/programs.js";
import { call, newKey, request } from "../support/sign.js";
import { startLenientOrigin, startOlderOrigin } from "./older-origin.js";

const key = newKey();

test("proxy", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key) });
  const url = new URL(await startProxy(t, `${gate.url}/mcp`, key, ["--allow-origin=http://localhost:6274"]));
  const through = (headers) => request({ url: `${url.origin}/`, body: call("search"), headers });

  await t.test("lends its key to no web page", async () => {
    for (const headers of [{ host: `rebound.example:${url.port}` }, { origin: "https://page.example" }, { origin: "null" }, { origin: "http://localhost:1" }, { "sec-fetch-site": "cross-site" }]) {
      assert.equal((await send(url.port, through(headers))).status, 403, JSON.stringify(headers));
    }
    assert.deepEqual(gate.forwarded, []);
    for (const headers of [{}, { origin: "http://localhost:6274", "sec-fetch-site": "cross-site" }]) assert.equal((await send(url.port, through(headers))).status, 200);
    assert.partialDeepStrictEqual(gate.forwarded[0], { url: "/mcp", headers: { "gate-agent-id": "shopper" } });
  });

  await t.test("streams", async () => {
    gate.origin = (_, response) => response.writeHead(200, { "content-type": "text/event-stream" }).write(": first\n");
    const outgoing = open(url.port, through()).end(through().body);
    const [reply] = await once(outgoing, "response");
    assert.equal(String(await once(reply, "data")), ": first\n");
    outgoing.destroy();
  });

  await t.test("a redirect on the gate's host leads back through the proxy, to the URL that it named", async () => {
    for (const [location, arrives] of [
      [`${gate.url}/mcp/`, "/mcp/"],
      [`${gate.url}/mcp?marker=a%2Fb&c`, "/mcp?marker=a%2Fb&c"],
      [`${gate.url}/`, "/"],
      ["/?a=1", "/?a=1"],
      ["other/mcp", "/other/mcp"],
    ]) {
      gate.origin = (seen, response) => (seen.url === "/mcp" ? json({}, { location }, 307) : json(seen.url))(seen, response);
      const reply = await fetch(url, through());
      assert.deepEqual([await reply.json(), new URL(reply.url).origin], [arrives, url.origin]);
    }
    gate.origin = json({}, { location: "https://login.example/start" }, 302);
    assert.equal((await send(url.port, through())).headers.location, "https://login.example/start");
  });
});

test("proxy carries MCP's HTTP+SSE transport", async (t) => {
  async function search(url) {
    const client = new Client({ name: "test", version: "1" });
    await client.connect(new SSEClientTransport(new URL(url)));
    try {
      return (await client.callTool({ name: "search" })).content[0].text;
    } finally {
      await client.close();
    }
  }

  await t.test("through a gate", async (t) => {
    const origin = await startOlderOrigin(t);
    const gate = await startGate(t, { policy: shopperPolicy(key), upstream: origin.url });
    assert.equal(await search(await startProxy(t, `${gate.url}/sse`, key)), "green tea");
    assert.ok(origin.seen.every(({ headers }) => headers["gate-agent-id"] === "shopper"));
  });

  await t.test("through a gate that binds an id in the endpoint's path", async (t) => {
    const origin = await startLenientOrigin(t);
    const gate = await startGate(t, { policy: shopperPolicy(key), upstream: origin.url, env: { SESSION_SECRET: "sixteen or more characters" } });
    assert.equal(await search(await startProxy(t, `${gate.url}/sse`, key)), "green tea");
  });

  await t.test("when the endpoint is an absolute URL, or the root", async (t) => {
    for (const options of [{ absolute: true }, { absolute: true, path: "/" }, { path: "/" }]) {
      const origin = await startOlderOrigin(t, options);
      const local = await startProxy(t, `${origin.url}/sse`, key);
      assert.equal(await search(local.replace("127.0.0.1", "localhost")), "green tea");
      assert.ok(origin.seen.every(({ headers }) => headers.signature));
    }
  });

  await t.test("and edits no other event", async (t) => {
    let stream;
    const origin = await listen((_, response) => response.writeHead(200, { "content-type": "text/event-stream" }).end(stream));
    t.after(origin.close);
    const local = await startProxy(t, `${origin.url}/sse`, key);
    for (stream of [
      "event: endpoint\r\ndata: https://other.example/messages\r\n\r\n",
      ": hello\n\ndata: /a\n\nevent: endpoint\ndata: /b\n\n",
      `data: ${"a".repeat(100_000)}\n\n`,
      "data: unfinished",
    ]) {
      assert.equal(await (await fetch(local)).text(), stream);
    }
  });
});
