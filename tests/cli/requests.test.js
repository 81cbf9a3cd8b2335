// sign, send, call and tools.

import assert from "node:assert/strict";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler } from "@modelcontextprotocol/server";
import { createShop } from "../../examples/shop/catalog.ts";
import { startShop } from "../../examples/shop/server.ts";
import { startOlderOrigin } from "./older-origin.js";
import { json, listen, shopperPolicy, startGate } from "../support/gate.js";
import { cli, exec, gatedShop, scratch, seedOf } from "../support/programs.js";
import { call, newKey } from "../support/sign.js";

const key = newKey();
const run = (...args) => cli(args, { env: { BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) } });

test("call and tools", async (t) => {
  const gate = await gatedShop(t, key);
  assert.deepEqual((await run("tools", gate.mcp, "--json")).json().tools.map(({ name }) => name), ["search", "get_product", "get_cart"]);
  assert.partialDeepStrictEqual(await run("call", gate.mcp, "get_product", '{"id":"kettle"}'), { code: 0, stdout: '{"id":"kettle","name":"Iron kettle","price":240}\n' });
  assert.equal((await run("call", gate.mcp, "get_product", '{"id":"none"}')).code, 1);
  const refused = await run("call", gate.mcp, "checkout", "--json");
  assert.partialDeepStrictEqual([refused.code, refused.json()], [1, { ok: false, status: 403, reason: "tool_denied" }]);
  assert.ok(gate.audit().some(({ method, status }) => method === "DELETE" && status === 200), "sessions are closed");
});

test("a list of tools ends where it starts to repeat, and not at a page that is only empty", async (t) => {
  let pageAt, asked;
  const origin = await listen(async (request, response) => {
    const { id, method, params } = JSON.parse(await buffer(request));
    const [names, nextCursor] = method === "tools/list" ? pageAt(asked++, params.cursor) : [[]];
    json({ jsonrpc: "2.0", id, result: { tools: [...names].map((name) => ({ name })), nextCursor } })(request, response);
  });
  t.after(origin.close);
  const servers = {
    "a cursor that never moves": [() => ["ab", "x"], "ab", 2, true],
    "two pages that lead to each other": [(_, cursor) => (cursor === "x" ? ["b", "y"] : ["a", "x"]), "ab", 3, true],
    "a new cursor to the same page": [(n) => ["a", `${n}`], "a", 2, true],
    "an empty page that leads to itself": [(n) => [n ? "" : "a", "x"], "a", 2, true],
    "one cursor that the server moves on": [(n) => ["abc"[n], n < 2 ? "x" : undefined], "abc", 3, false],
    "pages that a gate has emptied": [(n) => (n < 3 ? ["", `${n}`] : ["a"]), "a", 4, false],
  };
  for (const [name, [pages, ...expected]] of Object.entries(servers)) {
    [pageAt, asked] = [pages, 0];
    const listed = await run("tools", origin.url, "--json");
    assert.deepEqual([listed.json().tools.map((tool) => tool.name).join(""), asked, listed.stderr.includes("nextCursor")], expected, name);
  }
});

test("the gate's key, and no other, lists the tools of an origin that admits only the gate", async (t) => {
  const shop = await startShop(key.jwk);
  t.after(shop.close);
  const check = ["policy", "check", scratch(t)("p.jsonc", '{"defaultPolicy":{"denyTools":["chekout"]}}'), "--tools", `${shop.url}/mcp`];
  assert.match((await run(...check)).stdout, /Did you mean "checkout"/);
  assert.match((await run("tools", `${shop.url}/mcp`)).stdout, /checkout/);
  assert.equal((await cli(check, { env: { BOT_AUTH_SIGNING_KEY_SEED: seedOf(newKey()) } })).code, 1);
  assert.match((await cli(check)).stderr, /pass the gate's own key/);
});

test("call reaches an origin that speaks only 2026-07-28, and exits with 1 once it is gone", async (t) => {
  const origin = await listen(toNodeHandler(createMcpHandler(createShop, { legacy: "reject" })));
  t.after(origin.close);
  assert.match((await run("call", origin.url, "search", '{"query":"black"}')).stdout, /black-tea/);
  origin.close();
  assert.equal((await run("call", origin.url, "search")).code, 1);
});

test("call and tools reach an origin that speaks only HTTP+SSE, and can go unsigned", async (t) => {
  const origin = await startOlderOrigin(t);
  assert.equal((await run("call", `${origin.url}/sse`, "search")).stdout, "green tea\n");
  assert.ok(origin.seen.splice(0).every(({ headers }) => headers.signature));
  assert.equal((await run("tools", `${origin.url}/sse`, "--unsigned")).stdout, "search  Finds tea\n");
  assert.ok(origin.seen.every(({ headers }) => !headers.signature));
  assert.match((await run("tools", `${origin.url}/absent`)).stderr, /404 from the origin/);
});

test("call follows a redirect once, and stays where it led", async (t) => {
  const [shop, paths] = [toNodeHandler(createMcpHandler(createShop)), []];
  const origin = await listen((request, response) => {
    paths.push(request.url);
    return request.url === "/mcp" ? json({}, { location: "/mcp/?marker=a%20b" }, 307)(request, response) : shop(request, response);
  });
  t.after(origin.close);
  assert.match((await run("call", `${origin.url}/mcp`, "search", '{"query":"black"}')).stdout, /black-tea/);
  assert.deepEqual(paths, ["/mcp", ...Array(3).fill("/mcp/?marker=a%20b")]);
});

test("sign and send", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key), copies: { elsewhere: {} } });
  const file = scratch(t);

  await t.test("sign's output is a header file for curl", async () => {
    const data = `@${file("call.json", JSON.stringify(call("search"), null, 2))}`;
    const headers = file("headers", (await run("sign", `${gate.url}/mcp`, "-d", data)).stdout);
    assert.equal((await exec("curl", ["--silent", "--fail", `${gate.url}/mcp`, "-H", `@${headers}`, "-d", data])).code, 0);
  });

  await t.test("send takes curl's flags, and exits with 1 on a refusal", async () => {
    assert.equal((await run("send", `${gate.url}/mcp`, "-X", "PUT", "-H", "X-A: 1", "-H", "Host: shop.example", "-d", JSON.stringify(call("search")))).code, 0);
    assert.partialDeepStrictEqual(gate.forwarded.at(-1), { method: "PUT", headers: { "x-a": "1", "content-type": "application/json" } });
    const refused = await run("send", `${gate.url}/mcp`, "-d", JSON.stringify(call("checkout")));
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /403 tool_denied/);
  });

  await t.test("each redirect hop is signed anew, and credentials stay with their host", async () => {
    const elsewhere = `http://127.0.0.1:${await gate.portOf("elsewhere")}/c`;
    const hops = { "/mcp": json({}, { location: "/b/mcp" }, 307), "/b/mcp": json({}, { location: elsewhere }, 303), "/c": json("arrived") };
    gate.origin = (seen, response) => hops[seen.url](seen, response);
    const secrets = ["Authorization: a", "Cookie: b", "X-Api-Key: c"].flatMap((header) => ["-H", header]);
    assert.equal((await run("send", `${gate.url}/mcp`, ...secrets, "-d", JSON.stringify(call("search")))).stdout, '"arrived"');
    const seen = gate.forwarded.slice(-3).map(({ method, headers }) => [method, headers.authorization, headers.cookie, headers["x-api-key"]].join());
    assert.deepEqual(seen, ["POST,a,b,c", "POST,a,b,c", "GET,,,"]);
  });
});
