// The gate and the origin must read the same call.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, rpc, signed } from "../support/sign.js";

const key = newKey();
const message = (members) => `{"jsonrpc":"2.0","id":1,${members}}`;
const params = (members) => message(`"method":"tools/call","params":{${members}}`);
const search = JSON.stringify(call("search"));

const AMBIGUOUS = {
  "name twice": params('"name":"checkout","name":"search"'),
  "name twice, once escaped": params('"name":"search","n\\u0061me":"checkout"'),
  "method twice": message('"method":"tools/call","method":"ping"'),
  "a repeated key deep in the arguments": params('"name":"search","arguments":{"a":[{"b":1,"b":2}]}'),
  "a repeated key among many": params(`"name":"search","arguments":{${[...Array(40).keys(), 7].map((n) => `"k${n}":1`)}}`),
  "Name": params('"name":"search","Name":"checkout"'),
  "METHOD": message('"method":"ping","METHOD":"tools/call"'),
  "params with a long s": message('"method":"tools/call","params":{"name":"search"},"param\u017F":{"name":"checkout"}'),
  "name with a trailing NUL": params('"name":"search","name\\u0000":"checkout"'),
  "Arguments": params('"name":"search","arguments":{},"Arguments":{}'),
  "a name that is a list": params('"name":["checkout"]'),
  "a name that is a number": params('"name":1'),
  "no name": params(""),
  "params that is a list": message('"method":"tools/call","params":[{"name":"search"}]'),
  "a method beside a result": message('"result":{},"method":"tools/call"'),
  "a lone surrogate": params('"name":"search\\ud800"'),
  "trailing data": search + JSON.stringify(call("checkout")),
  "a byte-order mark": `\uFEFF${search}`,
  "UTF-16": Buffer.from(search, "utf16le"),
  "bytes that are not UTF-8": Buffer.from(params('"name":"search","arguments":{"a":"\u00FF"}'), "latin1"),
  "an empty batch": "[]",
  "a batch in a batch": `[${search},[${search}]]`,
  "65 levels": params(`"name":"search","arguments":${"[".repeat(63)}${"]".repeat(63)}`),
  "100,000 levels": "[".repeat(100_000),
};

test("under a tool list", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy: { allowTools: ["search", "get_*"], denyTools: ["get_secret"] } }) });
  const send = (body, more) => signed(key, { body, ...more });

  for (const [name, body] of Object.entries(AMBIGUOUS)) await t.test(name, () => gate.refuses(send(body), 400, "request_malformed"));

  await t.test("the WASM reads a string in blocks, and sees each kind of byte wherever it falls in one", async () => {
    for (let at = 0; at < 34; at++) {
      const holding = (text, coding) => send(Buffer.from(params(`"name":"search","arguments":{"a":"${"x".repeat(at)}${text}${"x".repeat(40)}"}`), coding));
      for (const text of ["\0", "\x1f", "\x80", "\xff", "\\q", '"', '","a":"']) await gate.refuses(holding(text, "latin1"), 400, "request_malformed");
      await gate.admits(holding(' !#[]\x7f\u00e9\\"\\\\', "utf8"));
    }
  });

  await t.test("another charset or a content encoding", async () => {
    await gate.refuses(send(search, { headers: { "content-type": "application/json; charset=utf-8; Charset=UTF-7" } }), 400, "request_malformed");
    await gate.refuses(send(gzipSync(search), { headers: { "content-encoding": "gzip" } }), 400, "request_malformed");
    await gate.admits(send(search, { headers: { "content-type": 'application/json; charset="UTF-8"' } }));
  });

  await t.test("allow matches exactly, and deny loosely", async () => {
    await gate.admits(send(call("get_product")));
    for (const tool of ["checkout", "Search", "search ", "get_secret", "get_SECRET", "get_secret\t", "get_\u017Fecret", "get_secret\0x"]) {
      await gate.refuses(send(call(tool)), 403, "tool_denied");
    }
  });

  await t.test("the body is read whatever the method and media type, and with no id", async () => {
    for (const method of ["PUT", "DELETE", "PATCH", "GET", "OPTIONS"]) {
      await gate.refuses(send(call("checkout"), { method, headers: { "content-type": "text/plain" } }), 403, "tool_denied");
    }
    await gate.refuses(send({ ...call("checkout"), id: undefined }), 403, "tool_denied");
  });

  await t.test("one denial refuses a batch, and a batch has a limit", async () => {
    await gate.refuses(send([call("search"), call("checkout", {}, 2)]), 403, "tool_denied");
    const batch = (length) => Array.from({ length }, (_, id) => call(id % 2 ? "search" : "get_product", {}, id));
    assert.equal((await gate.admits(send(batch(100)))).headers["gate-tool"], "get_product,search");
    for (const length of [101, 20_000]) await gate.refuses(send(batch(length)), 413, "request_too_large");
  });

  await t.test("the protocol's own messages pass, and unknown methods do not", async () => {
    const notification = { jsonrpc: "2.0", method: "notifications/initialized" };
    const replies = [{ jsonrpc: "2.0", id: 1, result: { Name: "x" } }, { jsonrpc: "2.0", id: 1, error: { code: 1 } }];
    for (const body of [rpc("initialize", {}), rpc("ping"), rpc("server/discover"), notification, ...replies]) await gate.admits(send(body));
    await gate.admits(send(params(`"name":"search","arguments":${"[".repeat(62)}${"]".repeat(62)}`)));
    for (const method of ["admin/reset", "Tools/Call", "tasks/list", "notifications/with-an-id"]) await gate.refuses(send(rpc(method)), 403, "method_denied");
  });

  await t.test("a body over 4 MiB is refused, with or without Content-Length", async () => {
    for (const chunked of [false, true]) {
      assert.equal((await gate.admits({ ...send(search.padEnd(4 << 20)), chunked })).body.length, 4 << 20);
    }
    await gate.refuses({ ...send(search.padEnd((4 << 20) + 1)), chunked: true }, 413, "request_too_large");
    await gate.refuses({ ...send(search), headers: { "content-length": (4 << 20) + 1 }, body: undefined }, 413, "request_too_large");
  });

  await t.test("the 2026-07-28 headers must agree with the body", async () => {
    const version = { "mcp-protocol-version": "2026-07-28" };
    const encoded = (name) => `=?base64?${Buffer.from(name).toString("base64")}?=`;
    await gate.admits(send(search, { headers: { ...version, "mcp-method": "tools/call", "mcp-name": "search" } }));
    await gate.admits(send(call("get_\u4E16"), { headers: { ...version, "mcp-method": "tools/call", "mcp-name": encoded("get_\u4E16") } }));
    for (const headers of [
      { "mcp-method": "tools/list" },
      { "mcp-name": "checkout" },
      { "mcp-name": encoded("checkout") },
      { "mcp-name": "=?base64?!?=" },
      { "mcp-name": ["search", "checkout"] },
      { ...version, "mcp-name": "search" },
      { ...version, "mcp-method": "tools/call" },
    ]) {
      const reply = await gate.send(send(search, { headers }));
      assert.deepEqual([reply.status, reply.reason, reply.json().error?.code, reply.json().id], [400, "request_malformed", -32020, 1], JSON.stringify(headers));
    }
  });
});

test("with no tool list, a verified agent may send anything", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy: undefined }) });
  assert.equal((await gate.admits(signed(key, { body: call("checkout") }))).headers["gate-tool"], "checkout");
  for (const body of [AMBIGUOUS["name twice"], "a=b", rpc("admin/reset")]) {
    assert.equal((await gate.admits(signed(key, { body }))).headers["gate-tool"], undefined);
  }
});

test("argument rules, resources, prompts and denyAs", async (t) => {
  const defaultPolicy = {
    allowTools: ["checkout"],
    allowResources: ["file:///public/*"],
    allowPrompts: ["greet"],
    allowMethods: ["shop/*"],
    argumentRules: [{ tool: "checkout", pointer: "/total", max: 200 }],
  };
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy, denyAs: "jsonrpc" }) });
  for (const body of [call("checkout", { total: 200 }), rpc("resources/read", { uri: "file:///public/a" }), rpc("prompts/get", { name: "greet" }), rpc("shop/hours")]) {
    await gate.admits(signed(key, { body }));
  }
  const admitted = gate.forwarded.length;
  for (const [body, reason, detail] of [
    [call("checkout", { total: 201 }, "x"), "tool_denied", /"\/total" must satisfy max 200/],
    [call("checkout", { total: 1, Total: 999 }, "x"), "tool_denied", /max 200, but it is ambiguous/],
    [rpc("resources/read", { uri: "file:///public/%2e%2e/secret" }, "x"), "method_denied", /without dot segments/],
    [rpc("resources/read", { uri: "file:///secret" }, "x"), "method_denied", /allowResources/],
    [rpc("prompts/get", { name: "admin" }, "x"), "method_denied", /allowPrompts/],
  ]) {
    const reply = await gate.send(signed(key, { body }));
    assert.deepEqual([reply.status, reply.reason, reply.json().id, reply.json().error.data.reason], [200, reason, "x", reason]);
    assert.match(reply.json().error.data.detail, detail);
  }
  assert.equal(gate.forwarded.length, admitted);
  await gate.refuses(signed(newKey()), 401, "unknown_keyid");
});
