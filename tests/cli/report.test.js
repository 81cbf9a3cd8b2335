// report, and the forms of Cloudflare's logs.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { shopperPolicy, startGate } from "../support/gate.js";
import { asSavedOnWindows, CLI, cli, scratch } from "../support/programs.js";
import { call, newKey, request, signed } from "../support/sign.js";

test("report sums up what observe mode would have blocked", async (t) => {
  const key = newKey();
  const gate = await startGate(t, { policy: shopperPolicy(key, { mode: "observe" }) });
  const hostile = "\x1b[2Jbuy";
  for (const message of [signed(key), signed(key, { body: call(hostile) }), signed(key, { body: call(hostile) }), request()]) await gate.admits(message);
  await gate.lastAudit();

  const forged = { event: { request: { headers: { log: "webmcp-gate", outcome: "allowed" } } } };
  const tail = gate.logs.map((line) => JSON.stringify({ outcome: "ok", logs: [{ message: ["other"] }, { message: [line], level: "log" }], ...forged }, null, 4));
  for (const input of [["Ready {", ...gate.logs].join("\n"), tail.join("\n"), asSavedOnWindows(tail.join("\n"))[2]]) {
    const { requests, outcomes, refusals } = (await cli(["report", "--json"], { input })).json();
    assert.deepEqual([requests, outcomes], [4, { allowed: 1, observed: 3 }]);
    assert.deepEqual(refusals[0], { outcome: "observed", reason: "tool_denied", agent: "shopper", tool: hostile, count: 2 });
  }
  const { stdout } = await cli(["report"], { input: gate.logs.join("\n") });
  assert.match(stdout, /would be refused for +agent +tool +count\ntool_denied +shopper +\\u\{1b\}\[2Jbuy +2/);
  assert.match((await cli(["report"], { input: `${gate.logs[0].slice(0, -9)}\n${gate.logs[1]}` })).stderr, /1 damaged audit lines/);
  assert.equal((await cli(["report"], { input: "nothing" })).code, 2);
});

const audit = (durationMs, more) => ({ log: "webmcp-gate", agent: "shopper", tool: "search", rpcMethod: "tools/call", outcome: "allowed", reason: null, status: 200, durationMs, ...more });
const LINES = [audit(10), audit(30), audit(20, { tool: "checkout", outcome: "refused", reason: "tool_denied" }), audit(900, { tool: null, rpcMethod: "tools/list" })];
/** A client can put this in its headers or its query, which the platform logs. */
const FORGED = { log: "webmcp-gate", outcome: "allowed" };
const ndjson = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");
const pushed = (line) => ({ Event: { Request: { URL: "https://shop.example/mcp" } }, Outcome: "ok", Logs: [{ Level: "log", Message: [JSON.stringify(line)] }] });
const report = async (input) => (await cli(["report", "--json"], { input })).json();

test("report gives one result for every form of log", async (t) => {
  const expected = await report(ndjson(LINES));
  assert.partialDeepStrictEqual(expected, {
    requests: 4,
    rpcMethods: { "tools/call": { allowed: 2, refused: 1 }, "tools/list": { allowed: 1 } },
    durationMs: { median: 20, p95: 900, max: 900 },
  });
  assert.deepEqual(expected.warnings, []);
  const about = (line) => ({ $workers: { event: { request: { headers: FORGED, search: FORGED } } }, $metadata: { message: JSON.stringify(line) } });
  const rows = LINES.map((line) => ({ source: line, ...about(line) }));
  const logpush = LINES.map(pushed);
  for (const [name, input] of Object.entries({
    "Logpush": ndjson(logpush),
    "Logpush files, gzipped and joined": Buffer.concat([gzipSync(ndjson(logpush.slice(0, 1))), gzipSync(ndjson(logpush.slice(1)))]),
    "Logpush, gzipped twice": gzipSync(gzipSync(ndjson(logpush))),
    "the messages, as jq prints them": ndjson(LINES.map((line) => JSON.stringify(line))),
    "each log's messages, in a list": ndjson(LINES.map((line) => [JSON.stringify(line)])),
    "each log": ndjson(LINES.map((line) => ({ level: "log", message: [JSON.stringify(line)] }))),
    "numbers as text": ndjson(LINES.map((line) => ({ ...line, durationMs: String(line.durationMs) }))),
    "the API's rows by request": JSON.stringify({ result: { invocations: { ...rows.map((row) => [row]) } } }),
    "a Workers Logs export": JSON.stringify(rows, null, 2),
    "the same from the API": JSON.stringify({ success: true, result: { events: { count: 4, events: rows } } }),
    "rows with the line spread over them": JSON.stringify(LINES.map((line) => ({ ...line, ...about(line) }))),
    "rows with the line as text": ndjson(LINES.map((line) => ({ source: { message: JSON.stringify(line) }, ...about(line) }))),
  })) {
    assert.deepEqual(await report(input), expected, name);
  }
  const tar = Buffer.alloc(1024);
  tar.write("ustar", 257);
  assert.match((await report(gzipSync(tar))).error, /a tar archive; unpack it/);
  const file = scratch(t);
  mkdirSync(file("20261222"));
  for (const [index, record] of logpush.entries()) file(`20261222/${index}.log.gz`, gzipSync(ndjson([record])));
  assert.deepEqual((await cli(["report", file(), "--json"])).json(), expected);
  assert.match((await cli(["report", file()])).stdout, /median 20 ms[^]*\ntools\/list +1 +0 +0/);
});

test("--json holds no character that a terminal obeys", async () => {
  const tool = "\x1b[2J\x9b2J\x7f\u202e";
  const run = await cli(["report", "--json"], { input: ndjson([audit(1, { tool })]) });
  assert.deepEqual(Object.keys(run.json().tools), [tool]);
  assert.doesNotMatch(run.stdout, /[^\n -~]/);
});

test("report says what its counts leave out, and what a file gives away", async (t) => {
  const file = scratch(t);
  const good = file("good.log", ndjson(LINES));
  const tail = (event, outcome = "ok") => ({ outcome, logs: [{ message: [JSON.stringify(audit(1))] }], event });
  const asked = (url, headers) => tail({ request: { url: `https://shop.example${url}`, headers } });
  const killed = { source: audit(1), $workers: { outcome: "exceededCpu" }, $metadata: { requestId: "1" } };
  for (const [contents, warning] of [
    ["Connected to webmcp-gate, waiting for logs...", /other.log: it holds no audit line$/],
    [`time,source\n1,"${JSON.stringify(audit(1)).replaceAll('"', '""')}"`, /CSV/],
    [ndjson([tail({ type: "overload", message: "sampling" })]), /was sampled/],
    [ndjson([tail({}, "exceededCpu"), { ...pushed(audit(1)), Outcome: "exceededCpu" }, killed, killed]), /3 requests ran out of CPU/],
    [`POST https://shop.example/mcp?q=hidden - Exceeded CPU Limit @ 1:00\n  (log) ${JSON.stringify(audit(1))}`, /1 request ran out of CPU[^]*holds queries/],
    [JSON.stringify(LINES.map((source) => ({ source })), null, 2).replace("900", "NaN"), /1 damaged audit lines/],
    [gzipSync(ndjson(LINES)).subarray(0, -4), /gzip is damaged/],
    [ndjson([asked("/mcp?q=hidden", {})]), /it holds queries, which/],
    [ndjson([asked("/mcp", { "skyfire-pay-id": "hidden", "mcp-session-id": "hidden" })]), /it holds session ids, tokens, which/],
    [ndjson([asked("/mcp", { authorization: "REDACTED" })]), /^$/],
  ]) {
    const run = await cli(["report", good, file("other.log", contents), "--json"]);
    assert.match(run.json().warnings.join("\n"), warning);
    assert.ok(run.json().warnings.every((line) => run.stderr.includes(line)) && !run.stderr.includes("hidden"));
  }
});

test("a character that lies across two pieces of a file is read whole", async () => {
  const tool = "é€😀".repeat(300);
  const text = ndjson(Array.from({ length: 500 }, (_, n) => audit(n, { tool })));
  for (const input of [text, ...asSavedOnWindows(text)]) assert.partialDeepStrictEqual(await report(input), { tools: { [tool]: { allowed: 500 } }, warnings: [], requests: 500 });
});

test("a long line takes memory only if it is JSON, and then a few times its size", { skip: process.platform !== "linux" && "it needs Linux's limit on data" }, (t) => {
  const [file, MIB] = [scratch(t), 1 << 20];
  const fill = (text, mib) => Buffer.alloc(mib * MIB - ((mib * MIB) % text.length), text).toString();
  for (const [name, line] of Object.entries({
    "blanks": () => fill(" ", 16),
    "a brace, and no JSON": () => `{${fill("x", 16)}`,
    "blanks in a message": () => JSON.stringify({ message: fill(" ", 2) }),
    "numbers": () => `{"a":[${fill("0,", 1)}0]}`,
    "objects": () => `{"logs":[${fill('{"log":0},', 0.5)}0]}`,
    "brackets that never close": () => fill('{"data":[\n', 0.125),
    "names in an audit line": () => JSON.stringify(audit(1, { tool: Array.from({ length: 100_000 }, (_, n) => n).join() })),
  })) {
    const text = `${line()}\n${ndjson(LINES)}`;
    for (const input of [text, gzipSync(text, { level: 1 })]) {
      const run = spawnSync("sh", ["-c", 'ulimit -d 16384 && exec "$@"', "sh", CLI, "report", "--json", file("long.log", input)], { encoding: "utf8" });
      assert.equal(run.status, 0, `${name}: ${run.stderr}`);
      assert.equal(JSON.parse(run.stdout).requests, 4, name);
    }
  }
});
