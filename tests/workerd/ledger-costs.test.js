// What the ledger reads and writes, counted by workerd, and what is left when the day's writes are gone.

import assert from "node:assert/strict";
import { test } from "node:test";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { controlledGate, order, partner, shopper } from "../support/control.js";
import { assertRefusal, LEDGER, tally } from "../support/gate.js";
import { call, signed } from "../support/sign.js";

/** The real ledger, with its SQL watched from before its constructor runs. Cloudflare's limit on writes is played here. */
const WATCHED_LEDGER = `
  import { Ledger as Real } from "./index.js";
  export { default } from "./index.js";
  let isUsedUp = false;
  export class Ledger extends Real {
    constructor(ctx, env) {
      const { sql } = ctx.storage;
      const [exec, seen] = [sql.exec.bind(sql), []];
      sql.exec = (statement, ...values) => {
        const entry = seen[seen.push({ verb: statement.split(" ")[0] }) - 1];
        if (isUsedUp && entry.verb !== "SELECT") throw new Error("Exceeded allowed rows written in Durable Objects free tier.");
        return (entry.cursor = exec(statement, ...values));
      };
      super(ctx, env);
      Object.assign(this, { exec, seen, questions: [] });
    }

    async fetch(request) {
      const { pathname } = new URL(request.url);
      if (pathname === "/v1") return (this.questions.push(await request.clone().text()), await scheduler.wait(this.delay ?? 0), super.fetch(request));
      const body = await request.text();
      if (pathname === "/sql") return Response.json(this.exec(body).toArray());
      if (pathname === "/use-up") isUsedUp = true;
      if (pathname === "/slow") this.delay = 300;
      if (pathname === "/sweep") await this.ctx.storage.deleteAlarm().then(() => this.alarm());
      const [seen, alarm] = [this.seen.splice(0), await this.ctx.storage.getAlarm()];
      const sum = (field) => seen.reduce((rows, { cursor }) => rows + (cursor?.[field] ?? 0), 0);
      return Response.json({ read: sum("rowsRead"), written: sum("rowsWritten"), verbs: [...new Set(seen.map(({ verb }) => verb))], alarm, questions: this.questions });
    }
  }`;
const BLOCKS = "control:v1:blocks";
const HOUR = 3_600_000;

async function watchedGate(t, options) {
  const gate = await controlledGate(t, { worker: { durableObjects: LEDGER, modules: [script("watched.js", WATCHED_LEDGER), ...builtWorker()] }, ...options });
  const objects = await gate.workerd.getDurableObjectNamespace("LEDGER");
  gate.post = async (name, path, body = "") => (await objects.getByName(name).fetch(`https://ledger/${path}`, { method: "POST", body })).json();
  return gate;
}

test("200 requests to a new isolate read the blocks once, with nothing but SELECT", async (t) => {
  const { send, post } = await watchedGate(t, { policy: { verify: { nonce: "ignore" } } });
  assert.deepEqual((await post(BLOCKS, "slow")).verbs, []);
  const message = signed(shopper);
  const started = Date.now();
  assert.deepEqual(tally(await Promise.all(Array.from({ length: 200 }, () => send(message)))), { ok: 200 });
  const { questions, verbs } = await post(BLOCKS, "cost");
  // A copy is read again every 5 s, and a busy machine can take that long.
  assert.ok(questions.length <= 1 + (Date.now() - started) / 5000, `${questions.length} reads`);
  assert.deepEqual(verbs, ["SELECT"]);
});

test("when the day's writes are used up, blocks still hold and each refusal names the day", async (t) => {
  const agents = [{ agentId: "partner", quotas: [{ tools: ["search"], limit: 5, per: "1h" }] }];
  const gate = await watchedGate(t, { policy: { agents, exactlyOnceTools: ["refund"] }, isolates: { cold: {} } });
  await gate.block({ tool: "checkout" });
  await gate.post(BLOCKS, "use-up");
  assertRefusal(await gate.at("cold", signed(shopper, { body: call("checkout") })), 403, "tool_denied");
  assert.equal((await gate.at("cold", signed(shopper))).status, 200);

  for (const message of [signed(shopper, { body: call("refund") }), signed(partner), order("status"), order("block", {})]) {
    const reply = await gate.send(message);
    assert.match(assertRefusal(reply, 503, "store_unavailable"), /used up until 00:00 UTC/);
    const pastMidnight = (Date.now() / 1000 + Number(reply.headers["retry-after"])) % 86_400;
    assert.ok(pastMidnight < 60, `${pastMidnight}`);
  }
  await assert.rejects(gate.post(BLOCKS, "v1", JSON.stringify({ control: "block", agentId: null, tool: "a", by: "b", ms: 0 })), /Durable Objects free tier/);
});

test("sweeps", async (t) => {
  const { post } = await watchedGate(t);
  const later = Date.now() + HOUR;
  const spend = (name) => post(name, "v1", JSON.stringify({ spend: { charges: [{ quota: "q", calls: 1, limit: 9999, per_ms: HOUR }], deadline_ms: later } }));
  const insert = (name, table, count, row) => post(name, "sql", `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count}) INSERT INTO ${table} SELECT ${row} FROM n`);
  const sweep = async (name, table) => {
    await post(name, "cost");
    const cost = await post(name, "sweep");
    t.diagnostic(`${name}: ${cost.read} rows read, ${cost.written} written`);
    return { ...cost, ...(await post(name, "sql", `SELECT count(*) AS kept FROM ${table}`))[0] };
  };

  await t.test("a spend writes one row", async () => {
    await spend("one");
    await post("one", "cost");
    await spend("one");
    assert.equal((await post("one", "cost")).written, 1);
  });

  for (const expired of [1, 500]) {
    await t.test(`${expired} of 3,000 spends cost about as many reads`, async () => {
      const name = `spends-${expired}`;
      await spend(name);
      await insert(name, "spends_v1", 2999, `'q' || (i % 3), iif(i <= ${expired}, i, ${later} + i), 1, i`);
      const { read, kept, alarm } = await sweep(name, "spends_v1");
      assert.deepEqual([kept, alarm >= later], [3000 - expired, true]);
      assert.ok(read <= 2 * expired + 50, `${read}`);
    });
  }

  await t.test("with a quota for each user, it reads one row of each, and next runs when half have one to delete", async () => {
    await spend("users");
    await insert("users", "spends_v1", 1000, `'q:' || i, iif(i = 1, 1, ${later} + i * 60000), 1, 1`);
    const { read, kept, alarm } = await sweep("users", "spends_v1");
    assert.deepEqual([kept, Math.round((alarm - later) / 60_000)], [1000, 500]);
    assert.ok(read <= 1050, `${read}`);
  });

  await t.test("nonces are read once, and next when about half have expired", async () => {
    await spend("nonces");
    await post("nonces", "sql", "DELETE FROM spends_v1");
    await insert("nonces", "nonces_v1", 3000, `unhex(printf('%02x%062x', i * 37 % 256, i * 7919 % 3001)), iif(i = 1, 1, ${later} + i * 1000)`);
    const { read, kept, alarm } = await sweep("nonces", "nonces_v1");
    assert.equal(kept, 2999);
    assert.ok(read <= 3100 && alarm > later + 750_000 && alarm < later + 2_250_000, `${read}, ${alarm - later}`);
  });

  await t.test("a week of counts is not read to delete its oldest hour", async () => {
    await post("counts", "v1", JSON.stringify({ control: "block", agentId: null, tool: "a", by: "b", ms: 0 }));
    await insert("counts", "control_v1", 10_080, `'minute', i, iif(i <= 60, 1, ${later} + i), '[]'`);
    await insert("counts", "control_v1", 2, "'hour', i, 1, '[]'");
    const { read, kept, alarm } = await sweep("counts", "control_v1");
    assert.deepEqual([kept, Math.round((alarm - later) / 10_000)], [10_022, 0]);
    assert.ok(read <= 250, `${read}`);
  });
});
