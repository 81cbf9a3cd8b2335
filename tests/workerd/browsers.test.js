// Unsigned callers, plain HTTP routes, and observe mode.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { test } from "node:test";
import { clearOfTheMinute, json, limiter, listen, open, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const key = newKey();
const policy = shopperPolicy(key, {
  anonymous: { allowTools: ["search"] },
  publicPaths: ["/", "/assets/*"],
  routes: [
    { method: "POST", path: "/api/search", tool: "search" },
    { method: "POST", path: "/api/checkout", tool: "checkout" },
    { method: "GET", path: "/api/export", tool: "export" },
    { method: "GET", path: "/assets/report", tool: "export" },
  ],
});
const identity = ({ headers }) => Object.keys(headers).filter((name) => /^gate-(agent-id|keyid|signature-agent)/.test(name));
const WEBSOCKET = { connection: "Upgrade", upgrade: "websocket", "sec-websocket-version": "13", "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==" };

test("public paths", async (t) => {
  const gate = await startGate(t, { policy: { ...policy, anonymous: undefined } });

  await t.test("pass untouched and unlimited, less any Gate-* header", async () => {
    const seen = await gate.admits(request({ url: "/assets/a%20b.js?v=1", headers: { cookie: "a=1", "gate-agent-id": "admin" } }));
    assert.deepEqual([seen.url, seen.headers.cookie, identity(seen)], ["/assets/a%20b.js?v=1", "a=1", []]);
    assert.equal((await gate.lastAudit()).outcome, "public");
    for (const chunked of [false, true]) {
      assert.equal((await gate.admits({ ...request({ url: "/assets/upload", body: Buffer.alloc(5 << 20) }), chunked })).body.length, 5 << 20);
    }
  });

  await t.test("never include a path that a server could read as another", async () => {
    for (const path of ["/../mcp", "/%2e%2e/mcp", "/..%2fmcp", "/%2E", "/a%2Fb", "/%252e%252e/mcp", "/..;/mcp", "/a;b", "/..\\mcp", "/a\\b", "/a%5cb", "//a", "/a%00", "/report"]) {
      await gate.refuses(request({ url: `/assets${path}` }), 401, "missing_signature_headers");
    }
  });

  await t.test("a CORS preflight reaches the origin, with no body", async () => {
    const headers = { origin: "https://page.example", "access-control-request-method": "POST" };
    const seen = await gate.admits(request({ method: "OPTIONS", headers, body: call("checkout") }));
    assert.deepEqual([seen.method, seen.body.length, identity(seen)], ["OPTIONS", 0, []]);
    await gate.refuses(request({ method: "OPTIONS" }), 401, "missing_signature_headers");
  });
});

test("unsigned callers and routes", async (t) => {
  const gate = await startGate(t, { policy });

  await t.test("anonymous has its own list, and no identity", async () => {
    const seen = await gate.admits(request({ body: call("search") }));
    assert.deepEqual([identity(seen), seen.headers["gate-tool"], seen.headers["gate-body-verified"]], [[], "search", "false"]);
    await gate.refuses(request({ body: call("get_product") }), 403, "tool_denied");
  });

  await t.test("a bad signature is never no signature", async () => {
    await gate.refuses(signed(newKey()), 401, "unknown_keyid");
    await gate.refuses(signed(key, { params: { expires: 1 } }), 401, "signature_expired");
    await gate.refuses(request({ body: call("search"), headers: { signature: "" } }), 401, "missing_signature_headers");
  });

  await t.test("a route is its tool, however its path is spelled", async () => {
    assert.equal((await gate.admits(request({ url: "/api/search", body: "q=tea" }))).headers["gate-tool"], "search");
    await gate.admits(request({ url: "/api/search", body: { method: "by-name", Name: "tea" } }));
    await gate.refuses(request({ url: "/api/checkout", body: rpc("ping") }), 403, "tool_denied");
    await gate.refuses(request({ url: "/api/search", body: call("checkout") }), 403, "tool_denied");
    for (const url of ["/api/export", "/api/Export/", "/api//export", "/api/%65xport", "/api/export;x", "/api/x/..%2fexport"]) {
      await gate.refuses(request({ url }), 403, "tool_denied");
    }
    assert.equal((await gate.send(request({ method: "HEAD", url: "/api/export" }))).reason, "tool_denied");
  });

  await t.test("what may change state and is neither JSON-RPC nor a route is refused", async () => {
    await gate.admits(request({ url: "/products/1" }));
    await gate.refuses(request({ url: "/api/refund", body: "a=1" }), 400, "request_malformed");
    for (const options of [
      { url: "/api/refund", body: { total: 1 } },
      { url: "/api/refund", body: { ...rpc("ping"), total: 1 } },
      { url: "/api/refund", method: "POST" },
      { url: "/api/orders/1", method: "DELETE", headers: { "mcp-session-id": "x" } },
      { url: "/api/orders/1", method: "DELETE", body: rpc("ping") },
      { url: "/api/search", body: "q=1", headers: { "x-http-method-override": "DELETE" } },
      { headers: WEBSOCKET },
    ]) {
      await gate.refuses(request(options), 403, "method_denied");
    }
  });
});

test("anonymous callers are limited by address, an IPv6 /64 being one", async (t) => {
  const gate = await startGate(t, { policy, worker: { ratelimits: { MCP_RATE: limiter(1) } } });
  const from = (address) => request({ body: call("search"), headers: { "cf-connecting-ip": address } });
  await clearOfTheMinute();
  for (const address of ["192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:db8:0:1::1"]) await gate.admits(from(address));
  for (const address of ["192.0.2.1", "2001:db8::2"]) await gate.refuses(from(address), 429, "rate_limited");
});

test("with no tool list, a WebSocket upgrade goes through", async (t) => {
  const origin = await listen();
  t.after(origin.close);
  origin.server.on("upgrade", ({ headers }, socket) => {
    const accept = createHash("sha1").update(`${headers["sec-websocket-key"]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest("base64");
    socket.end(`HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`);
  });
  const gate = await startGate(t, { policy: { anonymous: {} }, upstream: origin.url });
  const [reply, socket] = await once(open(gate.port, request({ headers: WEBSOCKET })).end(), "upgrade");
  socket.destroy();
  assert.equal(reply.statusCode, 101);
});

// tests/native/order.rs has the other reasons, and what observe mode still refuses.
test("observe mode forwards everything, and logs what it would have refused", async (t) => {
  const observing = shopperPolicy(key, { mode: "observe", limits: { maxBodyBytes: 1000 } });
  const gate = await startGate(t, { policy: observing });
  for (const [message, reason, agent] of [
    [signed(key, { body: call("checkout") }), "tool_denied", "shopper"],
    [signed(newKey(), { params: { keyid: key.keyid }, headers: { "gate-agent-id": "shopper" } }), "signature_invalid"],
    [signed(key, { body: "x".repeat(50_000) }), "request_too_large"],
    [{ ...signed(key, { body: "x".repeat(500_000) }), chunked: true }, "request_too_large"],
  ]) {
    const seen = await gate.admits(message);
    assert.deepEqual([seen.headers["gate-agent-id"], identity(seen).length > 0, seen.body.toString()], [agent, Boolean(agent), message.body]);
    assert.partialDeepStrictEqual(await gate.lastAudit(), { outcome: "observed", reason, status: 200 });
  }
  gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools: [{ name: "checkout" }] } });
  assert.match((await gate.send(signed(key, { body: rpc("tools/list") }))).text, /checkout/);
});
