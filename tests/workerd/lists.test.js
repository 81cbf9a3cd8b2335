import assert from "node:assert/strict";
import { test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { assertRefusal, eventually, json, shopperPolicy, startGate, tally } from "../support/gate.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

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

  await t.test("pings pass, and a stream that a POST opens is filtered too", async () => {
    const ping = "event: ping\ndata: ping\n\n";
    assert.equal((await ask(`${ping}data: ${FULL}\n\n`, EVENTS)).text, `${ping}data: ${FILTERED}\n\n`);
    const stream = (host, list) => `${ping}event: endpoint\r\ndata: http://${host}/messages/1\r\n\r\ndata: ${list}\n\n`;
    for (const body of [rpc("initialize", {}), call("search")]) {
      assert.equal((await ask(stream("127.0.0.1:10105", FULL), EVENTS, 200, { url: "/sse", body })).text, stream("gate.example", FILTERED));
    }
  });

  await t.test("a resource of any size passes, and is private", async () => {
    for (const bytes of [10, 12 << 20]) {
      const read = JSON.stringify(result({ contents: [{ text: "a".repeat(bytes) }], cacheScope: "public" }));
      for (const [sent, headers] of [[read, {}], [`data: ${read}\n\n`, EVENTS]]) {
        const { text } = await ask(sent, headers, 200, { body: rpc("resources/read", { uri: "shop://public/a" }) });
        assert.ok(text === sent.replace("public", "private"), text.slice(-100));
      }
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

/** The gate, with the size of its WASM memory at /memory. */
const METERED = `
  let memory;
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(original, args) {
      const instance = Reflect.construct(original, args);
      memory = instance.exports.memory;
      return instance;
    },
  });
  export const size = () => memory.buffer.byteLength;`;
const FRONT = `
  import { size } from "./metered.js";
  import gate from "./index.js";
  export default { fetch: (request, ...rest) => (request.url.endsWith("/memory") ? Response.json(size()) : gate.fetch(request, ...rest)) };`;

test("replies draw on the memory budget", async (t) => {
  const listOf = (bytes, id) => {
    const tools = Array.from({ length: bytes >> 10 }, (_, index) => ({ name: index ? "search" : "checkout", description: "a".repeat(985) }));
    return JSON.stringify(result({ tools }, id));
  };
  const start = async (each) => {
    const modules = [script("front.js", FRONT), script("metered.js", METERED), ...builtWorker()];
    const policy = { anonymous: { allowTools: ["search"] }, limits: { maxBatch: 100 } };
    const gate = await startGate(each, { policy, worker: { modules } });
    const staysUnder = async (limit) => {
      const mebibytes = (await gate.send(request({ url: "/memory" }))).json() / (1 << 20);
      each.diagnostic(`WASM memory: ${mebibytes} MiB`);
      assert.ok(mebibytes < limit, `${mebibytes} MiB`);
    };
    return { gate, staysUnder };
  };

  for (const [name, headers, sent] of [["JSON", {}, listOf(1 << 20)], ["streams", EVENTS, `data: ${listOf(1 << 20)}\n\n`]]) {
    await t.test(`150 lists of 1 MiB at once, in ${name}`, async (each) => {
      const { gate, staysUnder } = await start(each);
      const [body, open] = [Buffer.from(sent), []];
      const answered = [];
      gate.origin = (_, response) => open.push(response) && response.writeHead(200, headers).write(body.subarray(0, -2));
      const list = () => gate.send(request({ body: rpc("tools/list") }));
      const sending = Array.from({ length: 150 }, () => list().finally(() => answered.push(1)));
      // No list ends until the budget has turned most of them away.
      for (let count = 1; count <= 138; count++) await eventually(() => answered.length >= count);
      await eventually(() => open.length === 150);
      for (const response of open) response.end(body.subarray(-2));
      const replies = await Promise.all(sending);
      const { ok, overloaded } = tally(replies.map(({ text }) => ({ reason: /"reason":"(\w+)"/.exec(text)?.[1] })));
      assert.ok(ok >= 1 && ok <= 12 && ok + overloaded === 150, `${ok} passed and ${overloaded} were refused`);
      assert.ok(replies.every(({ text }) => !text.includes("checkout")));
      if (name === "JSON") assertRefusal(replies.find(({ reason }) => reason), 503, "overloaded");
      await staysUnder(64);
      gate.origin = (_, response) => response.writeHead(200, headers).end(body);
      assert.match((await list()).text, /"private"/);
    });
  }

  await t.test("one batch of 100 lists", async (each) => {
    const { gate, staysUnder } = await start(each);
    const ids = Array.from({ length: 100 }, (_, id) => id);
    gate.origin = (_, response) => response.end(`[${ids.map((id) => listOf(80 << 10, id))}]`);
    const reply = await gate.send(request({ body: ids.map((id) => ({ ...rpc("tools/list"), id })) }));
    assert.deepEqual(reply.json().map(({ result: { tools } }) => tools.length), ids.map(() => 79));
    await staysUnder(36);
  });
});
