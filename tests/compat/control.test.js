// Version 1 of the rows for users' blocks and pending reports. They are what today's Worker writes, and it acts on them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { ISSUER, RESOURCE } from "../support/oauth.js";
import { scratch } from "../support/programs.js";
import { call } from "../support/sign.js";
import { OPERATORS, openStores, RECORDED_AT, startScene } from "./scene.js";

const STORED = JSON.parse(readFileSync(new URL("stored/control-v1.json", import.meta.url)));
const BLOCKS = "control:v1:blocks";
const policy = {
  oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] },
  directory: [{ agentId: "app", oauth: { issuer: ISSUER } }],
  operators: OPERATORS,
  limits: { storeTimeoutMs: 20_000 },
};

test("users' blocks are stored as version 1, and under no name that an earlier release reads", async (t) => {
  const persist = scratch(t)("stores");
  const gate = await startScene(t, { policy }, { at: RECORDED_AT, persist });
  for (const scope of [{ user: "user-alice" }, { agentId: "app", tool: "checkout", user: "user-bob", seconds: 600 }]) await gate.order("block", scope);
  await gate.stop();
  const { sql } = await openStores(t, persist);
  const rows = await sql(BLOCKS, "SELECT name, value FROM control_v1");
  assert.deepEqual(Object.fromEntries(rows.map(({ name, value }) => [name, JSON.parse(value)])), STORED[BLOCKS]);
});

test("rows of version 1 still hold, and are shown whole", async (t) => {
  const persist = scratch(t)("stores");
  const { sql, close } = await openStores(t, persist);
  for (const [object, rows] of Object.entries(STORED)) {
    await sql(object, "CREATE TABLE control_v1 (name TEXT, at INTEGER, until INTEGER, value TEXT NOT NULL, PRIMARY KEY (name, at)) WITHOUT ROWID");
    for (const [name, list] of Object.entries(rows)) await sql(object, `INSERT INTO control_v1 VALUES ('${name}', ${name === "minute" ? RECORDED_AT * 1000 : 0}, NULL, '${JSON.stringify(list)}')`);
  }
  await close();
  const gate = await startScene(t, { policy }, { at: RECORDED_AT + 100, persist });
  const { userBlocks, userHistory, traffic } = (await gate.status()).byMinute;
  assert.deepEqual([userBlocks, userHistory], Object.values(STORED[BLOCKS]));
  const { minute, refusals, "pending-reports-v1": [pending] } = STORED["control:v1:traffic"];
  assert.deepEqual(traffic.refusals, [...refusals, ...pending.refusals]);
  assert.deepEqual(traffic.periods[0].counts, [...minute, ...pending.minutes[0].counts]);

  await gate.refuses(gate.from("user-alice"), 403, "agent_denied");
  await gate.refuses(gate.from("user-bob", { body: call("checkout") }), 403, "tool_denied");
  await gate.admits(gate.from("user-bob"));
  await gate.admits(gate.from("user-carol", { body: call("checkout") }));
});
