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
    assert.partialDeepStrictEqual(refusals[0], { outcome: "observed", reason: "tool_denied", agent: "shopper", tool: hostile, count: 2 });
  }
  const { stdout } = await cli(["report"], { input: gate.logs.join("\n") });
  assert.match(stdout, /would be refused for +agent +tool +count +rule\ntool_denied +shopper +\\u\{1b\}\[2Jbuy +2 +\/defaultPolicy\/allowTools/);
  assert.match((await cli(["report"], { input: `${gate.logs[0].slice(0, -9)}\n${gate.logs[1]}` })).stderr, /1 damaged audit lines/);
  assert.equal((await cli(["report"], { input: "nothing" })).code, 2);
});

test("report counts every call of a batch that the gate logged, and names each refusal's rule", async (t) => {
  const key = newKey();
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy: { allowTools: ["get_*", "a,b"], pageTools: [] }, limits: { maxBatch: 100 } }) });
  const long = "get_".padEnd(200, "x");
  await gate.admits(signed(key, { body: Array.from({ length: 100 }, (_, id) => call(id < 99 ? long : "get_last", {}, id)) }));
  await gate.admits(signed(key, { body: call("a,b") }));
  await gate.refuses(signed(key, { body: call("get_last"), headers: { "gate-page-agent": "1" } }), 403, "tool_denied");
  await gate.lastAudit();
  const { tools, refusals } = (await cli(["report", "--json"], { input: gate.logs.join("\n") })).json();
  assert.deepEqual(tools, { [long]: { allowed: 99 }, get_last: { allowed: 1, refused: 1 }, "a,b": { allowed: 1 } });
  assert.deepEqual(refusals, [{ outcome: "refused", reason: "tool_denied", agent: "shopper", tool: "get_last", count: 1, pageAgent: true, rule: "/defaultPolicy/pageTools" }]);

  await gate.refuses(signed(key, { body: Array.from({ length: 100 }, (_, id) => call("y".repeat(200), {}, id)) }), 403, "tool_denied");
  const refused = (await cli(["report", "--json"], { input: JSON.stringify(await gate.lastAudit()) })).json().tools;
  assert.equal(refused["y".repeat(200)].refused + refused["(not named in the log)"].refused, 100);
});

const audit = (durationMs, more) => ({ log: "webmcp-gate", agent: "shopper", tool: "search", rpcMethod: "tools/call", outcome: "allowed", reason: null, status: 200, durationMs, ...more });
const LINES = [audit(10), audit(30), audit(20, { tool: "checkout", outcome: "refused", reason: "tool_denied" }), audit(900, { tool: null, rpcMethod: "tools/list" })];
/** A client can put this in its headers or its query, which the platform logs. */
const FORGED = { log: "webmcp-gate", outcome: "allowed" };
const ndjson = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");
const pushed = (line) => ({ Event: { Request: { URL: "https://shop.example/mcp" } }, Outcome: "ok", Logs: [{ Level: "log", Message: [JSON.stringify(line)] }] });
const docker = (log, stream = "stdout") => ({ log, stream, time: "2026-12-22T10:00:00Z" });
const pino = (fields) => ({ level: 30, time: 1, req: { headers: FORGED }, ...fields });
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
    "Docker": ndjson(LINES.map((line) => docker(`${JSON.stringify(line)}\n`))),
    "Docker, with a long line in parts": ndjson(LINES.flatMap((line) => `${JSON.stringify({ ...line, path: "x".repeat(40_000) })}\n`.match(/[^]{1,16384}/g).flatMap((part) => [docker(part), docker("other\n", "stderr")]))),
    "Docker, through Fluentd": ndjson(LINES.map((line) => ({ source: "stdout", log: JSON.stringify(line) }))),
    "pino": ndjson(LINES.map((line) => pino({ msg: JSON.stringify(line) }))),
    "pino, with the line spread over it": ndjson(LINES.map((line) => pino({ ...line, msg: "audit", message: "audit" }))),
    "pino in Docker": ndjson(LINES.map((line) => docker(`${JSON.stringify(pino({ msg: JSON.stringify(line) }))}\n`))),
    "a line that is in its record twice": ndjson(LINES.map((line) => ({ log: JSON.stringify(line), message: JSON.stringify(line) }))),
    "Kubernetes": LINES.map((line) => `2026-12-22T10:00:00Z stdout F ${JSON.stringify(line)}\n`).join(""),
    "Kubernetes, with a long line in parts": LINES.flatMap((line) => JSON.stringify({ ...line, path: "x".repeat(40_000) }).match(/.{1,16384}/g).map((part, at) => `2026-12-22T10:00:00.5Z stdout ${at < 2 ? "P" : "F"} ${part}\n`)).join(""),
    "Google Cloud Logging": JSON.stringify(LINES.map((line, at) => (at % 2 ? { jsonPayload: line } : { textPayload: JSON.stringify(line) })), null, 2),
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

test("report counts each call, and tells rules, page agents and probes apart", async () => {
  const refused = (more) => audit(1, { requestId: "1", tool: "checkout", outcome: "refused", reason: "tool_denied", ...more });
  const batch = [...Array(99).fill("x".repeat(256)), "a,b"];
  const input = ndjson([
    audit(1, { requestId: "1", tool: batch.join().slice(0, 2048), tools: batch }),
    audit(1, { requestId: "1", tool: "a,b" }),
    audit(1, { tool: "a,b", agent: null }),
    audit(1, { tool: null, agent: "anonymous" }),
    refused({ rule: "/agents/0/denyTools/0" }),
    refused({ rule: "/agents/0/denyTools/0" }),
    refused({ rule: "block" }),
    refused({ rule: "/agents/0/pageTools", pageAgent: true }),
    refused({ agent: null, probe: true }),
  ]);
  const { requests, probes, agents, pageAgents, tools, refusals, warnings } = await report(input);
  assert.deepEqual([requests, probes, warnings], [8, 1, []]);
  assert.deepEqual(agents, { shopper: { allowed: 2, refused: 3 }, anonymous: { allowed: 1 }, "anonymous (an agent's id)": { allowed: 1 } });
  assert.deepEqual(pageAgents, { shopper: { refused: 1 } });
  assert.deepEqual(tools, { [batch[0]]: { allowed: 99 }, "a,b": { allowed: 2 }, a: { allowed: 1 }, b: { allowed: 1 }, checkout: { refused: 4 } });
  assert.deepEqual(refusals.map((it) => [it.rule, it.count, it.pageAgent]), [["/agents/0/denyTools/0", 2, undefined], ["block", 1, undefined], ["/agents/0/pageTools", 1, true]]);
  assert.match((await cli(["report"], { input })).stdout, /1 probe by doctor[^]*count +rule\n[^]*\ntool_denied +shopper \(page agent\) +checkout +1 +\/agents\/0\/pageTools/);
  assert.equal((await report(ndjson([refused({ probe: true })]))).probes, 1);
});

test("a stranger's long names push no one else's tools off the page", async () => {
  const junk = (n) => audit(1, { agent: null, tools: Array.from({ length: 50 }, (_, at) => `${n}-${at}-`.padEnd(256, "\x01")), outcome: "refused", reason: "tool_denied" });
  const input = ndjson([...Array.from({ length: 120 }, (_, n) => junk(n % 60)), ...LINES]);
  const { stdout } = await cli(["report"], { input });
  for (const row of [/\nsearch +2 +0/, /\ncheckout +0 +1/, /\n\(2980 more in --json\) +0 +5960/, /\ntool_denied +shopper +checkout +1/, /\n\(40 more in --json\) +anonymous +- +80/]) assert.match(stdout, row);
  assert.ok(stdout.split("\n").length < 70 && stdout.split("\n").every((line) => line.length <= 120), stdout);
  assert.equal(Object.keys((await report(input)).tools).length, 3002);
  const open = await cli(["report"], { input: ndjson([...[0, 0, 0, 1, 1, 1].map((n) => ({ ...junk(n), outcome: "allowed", reason: null })), ...LINES]) });
  assert.match(open.stdout, /\nsearch +2 +0[^]*\n\(40 more in --json\) +120/);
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
  const MARK = "<<<Logpush: message truncated>>>";
  const killed = { source: audit(1), $workers: { outcome: "exceededCpu" }, $metadata: { requestId: "1" } };
  for (const [contents, warning] of [
    ["Connected to webmcp-gate, waiting for logs...", /other.log: it holds no audit line$/],
    [`time,source\n1,"${JSON.stringify(audit(1)).replaceAll('"', '""')}"`, /CSV/],
    [ndjson([tail({ type: "overload", message: "sampling" })]), /was sampled/],
    [ndjson([tail({}, "exceededCpu"), { ...pushed(audit(1)), Outcome: "exceededCpu" }, killed, killed]), /3 requests ran out of CPU/],
    [`POST https://shop.example/mcp?q=hidden - Exceeded CPU Limit @ 1:00\n  (log) ${JSON.stringify(audit(1))}`, /1 request ran out of CPU[^]*holds queries/],
    [JSON.stringify(LINES.map((source) => ({ source })), null, 2).replace("900", "NaN"), /1 damaged audit lines/],
    [ndjson([pushed(audit(1)), { Logs: [{ Message: [MARK] }] }]), /truncated the log in 1 place, so the counts may be too low$/],
    [ndjson([pushed(audit(1)), { Logs: [{ Message: [`{"log":"web${MARK}`] }] }, [MARK], MARK]), /truncated the log in 3 places/],
    [ndjson([pushed(audit(1)), { Logs: [], Exceptions: [{ Name: "Error", Message: "no <<<Logpush: exception messages truncated>>>" }] }]), /truncated the log/],
    [ndjson([{ ...tail({}), truncated: true }, { source: audit(1), $workers: { truncated: true } }, { source: audit(1), $cloudflare: { truncated: true }, $metadata: {} }]), /in 3 places/],
    [ndjson([pushed(audit(1, { tool: MARK })), audit(1, { tool: MARK })]), /^$/],
    [ndjson([audit(1), docker(JSON.stringify(audit(1, { path: "x".repeat(20_000) })).slice(0, 16_384))]), /1 damaged audit lines/],
    [ndjson([audit(1, { tool: Array(100).fill("x".repeat(24)).join().slice(0, 2048) })]), /an older gate cut the list of tools in 1 line/],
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
