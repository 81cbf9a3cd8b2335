import assert from "node:assert/strict";
import { test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { assertRefusal, json, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, rpc, signed } from "../support/sign.js";

const key = newKey();
const result = (value, id = 1) => ({ jsonrpc: "2.0", id, result: value });
const FULL = JSON.stringify(result({ tools: [{ name: "search" }, { name: "checkout" }], nextCursor: "p2", ttlMs: 5, cacheScope: "public" }));
const FILTERED = FULL.replace(',{"name":"checkout"}', "").replace("public", "private");
const EVENTS = { "content-type": "text/event-stream" };

test("an agent sees only what it may call", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy: { allowTools: ["search"], allowResources: ["shop://public/*"] } }) });
  const ask = (body, headers, status = 200, options = { body: rpc("tools/list") }) => {
    gate.origin = (_, response) => response.writeHead(status, { "content-type": "application/json", ...headers }).end(body);
    return gate.send(signed(key, options));
  };

  for (const [name, ...reply] of [
    ["JSON", FULL, { etag: '"all"', "cache-control": "public, max-age=60", "cdn-cache-control": "max-age=60" }],
    ["status 203", FULL, {}, 203],
    ["a byte-order mark", `\uFEFF${FULL}`],
    ["another media type", FULL, { "content-type": "text/plain" }],
    ["gzip", gzipSync(FULL), { "content-encoding": "gzip" }],
    ["GZIP", gzipSync(FULL), { "content-encoding": "GZIP" }],
    ["br", brotliCompressSync(FULL), { "content-encoding": "br" }],
    ["deflate", deflateSync(FULL), { "content-encoding": "deflate" }],
  ]) {
    await t.test(name, async () => {
      const { status, text, headers } = await ask(...reply);
      assert.deepEqual([status, text], [reply[2] ?? 200, FILTERED]);
      assert.match(headers["cache-control"], /^private/);
      assert.deepEqual([headers.etag, headers["cdn-cache-control"]], [undefined, undefined]);
    });
  }

  await t.test("events, in any spelling", async () => {
    const progress = 'data: {"jsonrpc":"2.0","method":"notifications/progress"}\r\n\r\n';
    const stream = `\uFEFFid: 1\ndata:\n\n${progress}event: message\nid: 2\ndata:${FULL.replace('"result"', '\ndata: "result"')}\n\n`;
    const expected = `id: 1\ndata:\n\n${progress}event: message\nid: 2\ndata: ${FILTERED}\n\n`;
    assert.equal((await ask(stream, { "content-type": "Text/Event-Stream; charset=utf-8" })).text, expected);
    assert.equal((await ask(gzipSync(stream), { ...EVENTS, "content-encoding": "gzip" })).text, expected);
    assert.equal((await ask(stream, EVENTS, 200, { method: "GET", headers: { "last-event-id": "0" } })).text, expected);
  });

  await t.test("in a batch, only the list changes", async () => {
    const other = JSON.stringify(result({ tools: [{ name: "checkout" }], big: "BIG" }, 2)).replace('"BIG"', "12345678901234567890.10");
    assert.equal((await ask(`[${other},${FULL}]`, {}, 200, { body: [rpc("tools/list"), call("search", {}, 2)] })).text, `[${other},${FILTERED}]`);
  });

  await t.test("resources, templates and prompts", async () => {
    for (const [method, list, field, shown] of [
      ["resources/list", "resources", "uri", 1],
      ["resources/templates/list", "resourceTemplates", "uriTemplate", 1],
      ["prompts/list", "prompts", "name", 0],
    ]) {
      const items = ["shop://public/{id}", "shop://private/a"].map((value) => ({ [field]: value }));
      const reply = await ask(JSON.stringify(result({ [list]: items })), {}, 200, { body: rpc(method) });
      assert.deepEqual(reply.json().result, { [list]: items.slice(0, shown), cacheScope: "private" });
    }
  });

  await t.test("a list that cannot be read is withheld", async () => {
    for (const unreadable of [
      [FULL.slice(0, -1)],
      [FULL.replace('"nextCursor"', '"Tools":[{"name":"checkout"}],"nextCursor"')],
      [JSON.stringify(result({ tools: { checkout: {} } }))],
      [JSON.stringify(result({ items: ["checkout"] }))],
      [Buffer.from(FULL, "utf16le")],
      [FULL, { "content-encoding": "zstd" }],
      [FULL, { "content-encoding": "gzip" }],
      [FULL.padEnd(9 << 20)],
    ]) {
      const reply = await ask(...unreadable);
      assertRefusal(reply, 502, "origin_unreachable");
      assert.doesNotMatch(reply.text, /checkout/);
    }
    assert.partialDeepStrictEqual(await gate.lastAudit(), { agent: "shopper", outcome: "refused", reason: "origin_unreachable", status: 502 });
    for (const stream of [`data: ${FULL.slice(0, -1)}\n\ndata: ${FULL}\n\n`, FULL]) {
      const { text } = await ask(stream, EVENTS);
      assert.partialDeepStrictEqual(JSON.parse(text.split("data: ")[1]), { id: 1, error: { data: { reason: "origin_unreachable" } } });
      assert.doesNotMatch(text, /checkout/);
    }
  });

  await t.test("other replies are left alone", async () => {
    assert.equal((await ask(FULL, { etag: "1" }, 200, { body: call("search") })).headers.etag, "1");
    assert.equal((await ask(FULL, {}, 200, { method: "GET" })).text, FULL);
    assert.equal((await ask("", {}, 202)).status, 202);
    assert.equal((await ask("No such session", {}, 404)).text, "No such session");
    const error = { jsonrpc: "2.0", id: 1, error: { code: -32601, message: "no" } };
    gate.origin = json(error);
    assert.deepEqual((await gate.send(signed(key, { body: rpc("tools/list") }))).json(), error);
  });
});
