import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { eventually, LEDGER, send, shopperPolicy, startGate, tally } from "../support/gate.js";
import { call, newKey, signed } from "../support/sign.js";

const [key, other] = [newKey(), newKey()];
const checkout = (signer = key, calls = 1) => signed(signer, { body: Array.from({ length: calls }, (_, id) => call("checkout", {}, id)) });

/** Two Workers, as at two locations: one ledger, and a KV each that hears nothing of the other. */
async function twoLocations(t, options) {
  const second = { durableObjects: { LEDGER: { ...LEDGER.LEDGER, scriptName: "gate" } }, kvNamespaces: { NONCE_STORE: "elsewhere" } };
  // A burst on two cores queues for longer than the default deadline.
  const policy = { ...options.policy, limits: { storeTimeoutMs: 30_000 } };
  const gate = await startGate(t, { worker: { durableObjects: LEDGER }, copies: { second }, ...options, policy });
  const ports = [gate.port, await gate.portOf("second")];
  gate.burst = async (count, make) => tally(await Promise.all(Array.from({ length: count }, (_, n) => send(ports[n % 2], make()))));
  return gate;
}

test("1,000 concurrent copies reach the origin once, and never again after a restart (slow)", async (t) => {
  const persist = mkdtempSync(join(tmpdir(), "ledger-"));
  const options = { policy: shopperPolicy(key), env: { NONCE_BACKEND: "durable" }, persist };
  const message = signed(key);
  const before = await twoLocations(t, options);
  assert.deepEqual(await before.burst(1000, () => message), { ok: 1, nonce_replay: 999 });
  assert.equal(before.forwarded.length, 1);
  await before.stop();

  const after = await twoLocations(t, options);
  t.after(() => rmSync(persist, { recursive: true }));
  assert.deepEqual(await after.burst(1000, () => message), { nonce_replay: 1000 });
  assert.equal(after.forwarded.length, 0);
});

test("exactlyOnceTools uses the ledger for those tools, and KV for the rest", async (t) => {
  const agents = [{ agentId: "shopper", verify: { allowUnsignedBody: true, nonce: "optional" } }];
  const gate = await twoLocations(t, { policy: shopperPolicy(key, { defaultPolicy: { allowTools: "*" }, agents, exactlyOnceTools: ["checkout"] }) });
  for (const [tool, admitted] of [["checkout", 1], ["CHECKOUT ", 1], ["search", 2]]) {
    const message = signed(key, { body: call(tool) });
    assert.deepEqual(await gate.burst(20, () => message), { ok: admitted, nonce_replay: 20 - admitted });
  }
  const kv = await gate.workerd.getKVNamespace("NONCE_STORE");
  const stored = (await kv.list()).keys.length;
  await gate.admits(checkout());
  assert.equal((await kv.list()).keys.length, stored + 1, "KV must also hear of it, in case the policy changes");
  await gate.refuses(signed(key, { body: call("checkout"), params: { nonce: undefined } }), 400, "missing_required_param");
});

test("quotas", async (t) => {
  const keys = { burst: key, batches: other, brief: newKey(), two: newKey() };
  const quota = (limit, per, tools = ["checkout"]) => ({ tools, limit, per });
  const gate = await twoLocations(t, {
    policy: {
      directory: Object.entries(keys).map(([agentId, { jwk }]) => ({ agentId, keys: [jwk] })),
      defaultPolicy: { allowTools: ["checkout", "search"], quotas: [quota(10, "1h")] },
      agents: [{ agentId: "brief", quotas: [quota(2, "3s")] }, { agentId: "two", quotas: [quota(3, "1d", "*"), quota(1, "1h")] }],
    },
  });

  await t.test("200 concurrent calls against a quota of 10 admit exactly 10", async () => {
    assert.deepEqual(await gate.burst(200, checkout), { ok: 10, rate_limited: 190 });
    assert.equal(gate.forwarded.length, 10);
    const wait = Number((await gate.send(checkout())).headers["retry-after"]);
    assert.ok(wait > 3500 && wait <= 3600, `${wait}`);
    await gate.admits(signed(key));
  });

  await t.test("a batch fits whole or not at all, and refused calls spend nothing", async () => {
    await gate.refuses(checkout(other, 11), 429, "rate_limited");
    await gate.refuses(signed(other, { body: [call("checkout"), call("refund", {}, 2)] }), 403, "tool_denied");
    const seven = checkout(other, 7);
    await gate.admits(seven);
    await gate.refuses(seven, 401, "nonce_replay");
    assert.match(await gate.refuses(checkout(other, 4), 429, "rate_limited"), /10 calls per 1h to "checkout"/);
    await gate.admits(checkout(other, 3));
    await gate.refuses(checkout(other), 429, "rate_limited");
  });

  await t.test("a call that one quota refuses spends none of another", async () => {
    await gate.admits(checkout(keys.two));
    for (let n = 0; n < 3; n++) await gate.refuses(checkout(keys.two), 429, "rate_limited");
    for (let n = 0; n < 2; n++) await gate.admits(signed(keys.two));
    await gate.refuses(signed(keys.two), 429, "rate_limited");
  });

  await t.test("waiting for Retry-After is enough", async () => {
    await gate.admits(checkout(keys.brief, 2));
    const reply = await gate.send(checkout(keys.brief));
    assert.equal(reply.reason, "rate_limited");
    await setTimeout(1000 * Number(reply.headers["retry-after"]));
    await gate.admits(checkout(keys.brief, 2));
  });
});

/** The real ledger, with a door for SQL and a count of the rows that each question touches. */
const OPEN_LEDGER = `
  import { Ledger as Real } from "./index.js";
  export { default } from "./index.js";
  export class Ledger extends Real {
    async fetch(request) {
      const { sql } = this.ctx.storage;
      if (request.url.endsWith("/sql")) return Response.json(sql.exec(await request.text()).toArray());
      const [exec, cursors] = [sql.exec, []];
      sql.exec = (...args) => cursors[cursors.push(exec.apply(sql, args)) - 1];
      const answer = await (await super.fetch(request)).json();
      sql.exec = exec;
      const sum = (field) => cursors.reduce((rows, cursor) => rows + cursor[field], 0);
      return Response.json(request.url.endsWith("/cost") ? { answer, read: sum("rowsRead"), written: sum("rowsWritten") } : answer);
    }
  }`;

test("inside the ledger", async (t) => {
  const worker = { durableObjects: LEDGER, modules: [script("open.js", OPEN_LEDGER), ...builtWorker()] };
  const gate = await startGate(t, { policy: shopperPolicy(key), env: { NONCE_BACKEND: "durable" }, worker });
  const objects = await gate.workerd.getDurableObjectNamespace("LEDGER");
  const post = async (name, path, body) => (await objects.getByName(name).fetch(`https://ledger/${path}`, { method: "POST", body })).json();
  const claim = (name, until, hash = randomBytes(32)) => post(name, "cost", JSON.stringify({ claim: { hash: [...hash], until_ms: until } }));

  await t.test("format 1: a nonce lives in the shard that its hash names, and one agent uses many", async () => {
    const shards = new Set();
    for (let n = 0; n < 12; n++) {
      await gate.admits(signed(key, { params: { nonce: `n${n}` } }));
      const hash = createHash("sha256").update(`${key.keyid}\nn${n}`).digest();
      const rows = await post(`nonce:v1:${hash[31] % 32}`, "sql", `SELECT until FROM nonces_v1 WHERE hash = x'${hash.toString("hex")}'`);
      assert.ok(rows[0].until > Date.now() + 300_000);
      shards.add(hash[31] % 32);
    }
    assert.ok(shards.size > 3);
  });

  await t.test("a claim writes one row, and reads no more when the table is full", async () => {
    const later = Date.now() + 600_000;
    // The first claim also makes the table.
    await claim("cost", later);
    const empty = await claim("cost", later);
    await post("cost", "sql", `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000) INSERT INTO nonces_v1 SELECT randomblob(32), ${later} FROM n`);
    assert.deepEqual(await claim("cost", later), empty);
    assert.deepEqual([empty.answer, empty.written], ["claimed", 1]);
  });

  await t.test("the alarm removes expired rows, and keeps live ones", async () => {
    const live = randomBytes(32);
    await claim("sweep", Date.now() + 600_000, live);
    const edges = ["00", "0f", "10", "ff"].map((byte) => `(x'${byte.repeat(32)}', 1)`);
    await post("sweep", "sql", `INSERT INTO nonces_v1 VALUES ${edges}; INSERT INTO spends_v1 VALUES ('q', 1, 1, 1)`);
    await claim("sweep", Date.now() + 200);
    await eventually(async () => (await post("sweep", "sql", "SELECT until FROM nonces_v1 UNION ALL SELECT until FROM spends_v1")).length === 1);
    assert.equal((await claim("sweep", Date.now() + 600_000, live)).answer, "replay");
  });

  const report = (name, at, tools) => {
    const counts = Array.from({ length: tools }, (_, n) => ["shopper", `tool-${n}`, "allowed", null, 1, 1, 1]);
    return post(name, "cost", JSON.stringify({ control: "report", minutes: [{ at, counts }], refusals: [], signers: [] }));
  };

  await t.test("a report of counts writes few rows, however many names it has", async () => {
    const minute = Date.now() - (Date.now() % 60_000);
    await report("counts", minute, 1);
    for (const tools of [1, 200]) assert.equal((await report("counts", minute, tools)).written, 1);
    // Another minute's first report empties the pending list, and writes both minutes with their hours.
    assert.equal((await report("counts", minute - 60_000, 200)).written, 5);
    assert.deepEqual(await post("cost", "sql", "SELECT name FROM sqlite_master WHERE name = 'control_v1'"), [], "a nonce's object has the controls' table");
  });

  await t.test("the alarm removes counts that are over a week old, and keeps the others and the blocks", async () => {
    const daysAgo = (days) => Date.now() - (Date.now() % 3_600_000) - days * 86_400_000;
    await post("old", "cost", JSON.stringify({ control: "block", agentId: null, tool: "checkout", by: "on-call", ms: 0 }));
    for (const days of [6, 8]) await report("old", daysAgo(days), 1);
    const rows = async () => (await post("old", "sql", "SELECT name, at FROM control_v1 ORDER BY name")).map(({ name, at }) => [name, at]);
    await eventually(async () => (await rows()).length === 4);
    assert.deepEqual(await rows(), [["blocks", 0], ["history", 0], ["hour", daysAgo(6)], ["minute", daysAgo(6)]]);
  });

  await t.test("a spend that arrives after the gate gave up spends nothing", async () => {
    const spend = { charges: [{ quota: "q", calls: 1, limit: 1, per_ms: 60_000 }], deadline_ms: Date.now() - 1 };
    assert.partialDeepStrictEqual(await post("late", "cost", JSON.stringify({ spend })), { answer: "late", written: 0 });
  });
});
