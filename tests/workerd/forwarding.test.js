import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { COMMON, script } from "../../scripts/lib/workerd.ts";
import { eventually, json, open, ORIGIN, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const key = newKey();
const gateHeaders = ({ headers }) => Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("gate")));

test("forwarding", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key) });

  await t.test("the origin gets the same bytes, the signature, and only the gate's own Gate-* headers", async () => {
    const forged = { "Gate-Agent-Id": "admin", gate_tool: "x", "GATE-KYA-SUB": "x", "gate.keyid": "x", connection: "gate-agent-id", gateway: "kept" };
    const message = signed(key, { url: "/a/mcp?b=%20c", body: ` ${JSON.stringify(call("search", { q: "thé" }))}\n`, headers: forged });
    const seen = await gate.admits(message);
    assert.deepEqual([seen.method, seen.url, seen.body.toString()], ["POST", "/a/mcp?b=%20c", message.body]);
    for (const name of ["signature", "signature-input", "content-digest"]) assert.equal(seen.headers[name], message.headers[name]);
    assert.notEqual(seen.headers.connection, "gate-agent-id");
    const { requestId } = await gate.lastAudit();
    assert.deepEqual(gateHeaders(seen), { "gate-request-id": requestId, "gate-agent-id": "shopper", "gate-auth": "signature", "gate-keyid": key.keyid, "gate-tool": "search", "gate-body-verified": "true", gateway: "kept" });
  });

  await t.test("one audit line says who called what, and nothing private", async () => {
    await gate.admits(signed(key, { url: "/mcp?token=PRIVATE", body: call("search", { q: "PRIVATE" }), headers: { authorization: "PRIVATE" } }));
    const line = { log: "webmcp-gate", agent: "shopper", keyid: key.keyid, tool: "search", rpcMethod: "tools/call", method: "POST", path: "/mcp", outcome: "allowed", reason: null, requestId: "string", durationMs: "number", status: 200 };
    const lastLine = () => gate.lastAudit().then((audit) => ({ ...audit, requestId: typeof audit.requestId, durationMs: typeof audit.durationMs }));
    assert.deepEqual(await lastLine(), line);
    await gate.refuses(signed(key, { body: call("checkout") }), 403, "tool_denied");
    assert.deepEqual(await lastLine(), { ...line, tool: "checkout", outcome: "refused", reason: "tool_denied", rule: "/defaultPolicy/allowTools", status: 403 });
    await gate.refuses(signed(newKey(), { params: { keyid: key.keyid } }), 401, "signature_invalid");
    assert.partialDeepStrictEqual(await gate.lastAudit(), { agent: null, keyid: null, claimedKeyid: key.keyid });
    assert.equal(gate.logs.length, 4);
    assert.doesNotMatch(gate.logs.join(), /PRIVATE/);
  });

  await t.test("a tool's name stays text in the header and the log", async () => {
    const tool = 'get_a\r\nGate-Agent-Id: admin,"\u2028é';
    const seen = await gate.admits(signed(key, { body: call(tool) }));
    assert.deepEqual([decodeURIComponent(seen.headers["gate-tool"]), seen.headers["gate-agent-id"]], [tool, "shopper"]);
    assert.equal((await gate.lastAudit()).tool, tool);
    assert.match(gate.logs.at(-1), /^[ -~]+$/);
  });

  await t.test("unusual headers pass as they are", async () => {
    const headers = { expect: "100-continue", "x-empty": "", "x-latin": "caf\u00E9", "x-long": "a".repeat(20_000) };
    assert.partialDeepStrictEqual((await gate.admits(signed(key, { headers }))).headers, { "x-empty": "", "x-long": headers["x-long"] });
  });

  await t.test("no path changes the origin's host", async () => {
    for (const path of ["//evil.example/mcp", "/@evil.example/mcp", "/\\evil.example/mcp", "/.evil.example"]) {
      await gate.admits({ ...signed(key, { method: "GET", cover: ["@authority"] }), url: `http://gate.example${path}` });
    }
    assert.deepEqual(gate.fetched, []);
  });

  await t.test("sessions, GET, DELETE, cookies, compression and redirects survive", async () => {
    gate.origin = (_, response) =>
      response.writeHead(200, { "set-cookie": ["a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT", "b=2"], "mcp-session-id": "s1", "content-encoding": "gzip" }).end(gzipSync("hello"));
    for (const method of ["GET", "DELETE"]) {
      const { reply, ...seen } = await gate.admits(signed(key, { method, headers: { "mcp-session-id": "s1", "accept-encoding": "gzip" } }));
      assert.deepEqual([seen.method, seen.headers["mcp-session-id"], reply.headers["mcp-session-id"]], [method, "s1", "s1"]);
      assert.deepEqual([reply.headers["set-cookie"].length, gunzipSync(reply.bytes).toString()], [2, "hello"]);
    }
    gate.origin = json({}, { location: "https://elsewhere.example/" }, 307);
    const { reply } = await gate.admits(signed(key));
    assert.deepEqual([reply.status, reply.headers.location, gate.fetched], [307, "https://elsewhere.example/", []]);
  });

  await t.test("an allowed GET with a body is refused, since the runtime cannot send one", () =>
    gate.refuses(signed(key, { method: "GET", body: call("search") }), 400, "request_malformed"));

  for (const [name, message] of [["a call's", signed(key)], ["a filtered", signed(key, { method: "GET" })]]) {
    await t.test(`${name} event stream arrives as it is written, and ends when the client leaves`, async () => {
      const { promise: opened, resolve } = Promise.withResolvers();
      gate.origin = (_, response) => resolve(response.writeHead(200, { "content-type": "text/event-stream" }));
      const outgoing = open(gate.port, message).end(message.body);
      const stream = await opened;
      stream.write("data: {}\n\n");
      const [reply] = await once(outgoing, "response");
      assert.equal(String(await once(reply, "data")), "data: {}\n\n");
      stream.write(": second\n");
      assert.equal(String(await once(reply, "data")), ": second\n");
      outgoing.destroy();
      await eventually(() => stream.destroyed || !stream.write(": still there?\n"));
    });
  }
});

test("an origin URL with a path takes every request", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key), env: { MCP_ORIGIN_URL: `https://${ORIGIN}/v1/rpc` } });
  assert.equal((await gate.admits(signed(key, { url: "/admin?a=1" }))).url, "/v1/rpc?a=1");
});

test("the ORIGIN binding is used in place of a fetch", async (t) => {
  const echo = "export default { fetch: async (r) => Response.json([r.method, r.url, r.headers.get('gate-agent-id'), await r.text()]) }";
  const gate = await startGate(t, {
    policy: shopperPolicy(key, { defaultPolicy: undefined }),
    env: { MCP_ORIGIN_URL: undefined },
    worker: { serviceBindings: { ORIGIN: "echo" } },
    others: [{ ...COMMON, name: "echo", modules: [script("echo.js", echo)] }],
  });
  const reply = await gate.send(signed(key, { method: "PROPFIND", body: "x" }));
  assert.deepEqual(reply.json(), ["PROPFIND", "http://gate.example/mcp", "shopper", "x"]);
});

test("with SESSION_SECRET, a session stays with its caller", async (t) => {
  const other = newKey();
  const policy = shopperPolicy(key, { anonymous: { allowTools: ["search"] } });
  policy.directory.push({ agentId: "other", keys: [other.jwk] });
  const gate = await startGate(t, { policy, env: { SESSION_SECRET: "sixteen or more characters" } });
  gate.origin = (_, response) => response.writeHead(200, { "mcp-session-id": "s1", "set-cookie": ["a=1", "b=2"], "content-encoding": "gzip" }).end(gzipSync("{}"));

  const { reply } = await gate.admits(signed(key, { body: rpc("initialize", {}), headers: { "accept-encoding": "gzip" } }));
  assert.deepEqual([reply.headers["set-cookie"], gunzipSync(reply.bytes).toString()], [["a=1", "b=2"], "{}"]);
  const headers = { "mcp-session-id": reply.headers["mcp-session-id"] };
  assert.equal((await gate.admits(signed(key, { headers }))).headers["mcp-session-id"], "s1");
  for (const thief of [signed(other, { headers }), signed(other, { method: "DELETE", headers }), request({ body: call("search"), headers })]) {
    await gate.refuses(thief, 403, "agent_denied");
  }
  const using = (id) => signed(key, { headers: { "mcp-session-id": id } });
  await gate.refuses(using(headers["mcp-session-id"].replace("s1", "s2")), 403, "agent_denied");
  for (const untagged of ["s1", "s1~g1~"]) await gate.refuses(using(untagged), 404, "session_expired");
  assert.equal((await gate.admits(signed(other, { headers: { mcp_session_id: "s1" } }))).headers.mcp_session_id, undefined);
});
