// node tests/compat/record.js RELEASE FOLDER: writes stored/RELEASE.json from what the Worker built in FOLDER stores.
// `npm run compat -- record` builds each released Worker that has no such file, and runs this.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "../support/gate.js";
import { call, rpc } from "../support/sign.js";
import { fixtureOf, openStores, RECORDED_AT, scenesOf, startScene } from "./scene.js";

/** Ledger objects cannot be listed, so each logs its name. */
const NAMING = `
  import { Ledger as Real } from "./index.js";
  export { default } from "./index.js";
  export class Ledger extends Real {
    constructor(ctx, env) {
      super(ctx, env);
      console.log("object " + ctx.id.name);
    }
  }`;

/** The statements that make a ledger object's tables and rows again. */
async function dump(sql, object) {
  const statements = [];
  for (const table of await sql(object, "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '_*'")) {
    const columns = await sql(object, `PRAGMA table_info(${table.name})`);
    const rows = await sql(object, `SELECT ${columns.map(({ name }) => `quote(${name})`).join(" || ', ' || ")} AS row FROM ${table.name}`);
    statements.push(table.sql.replaceAll(/\s+/g, " "), ...rows.map(({ row }) => `INSERT INTO ${table.name} VALUES (${row})`));
  }
  return statements;
}

/** Leaves three blocks and a history, and counts of admitted calls, a refused one and a stranger's. Returns what the operator then sees. */
async function operate(gate) {
  for (const [action, scope] of [
    ["block", {}],
    ["unblock", {}],
    ["block", { agentId: "other" }],
    ["block", { tool: "Delete_*" }],
    ["block", { agentId: "shopper", tool: "export", seconds: 600 }],
  ]) {
    assert.equal((await gate.order(action, scope, { nonce: action + Object.keys(scope) })).status, 200);
  }
  await gate.refuses(gate.from("shopper", { body: call("export"), nonce: "refused" }), 403, "tool_denied");
  await gate.refuses(gate.from("discovered"), 403, "agent_not_in_directory");
  return gate.counted(5);
}

async function record(t, scene, build) {
  const persist = mkdtempSync(join(tmpdir(), "compat-"));
  t.after(() => rmSync(persist, { recursive: true }));
  const gate = await startScene(t, scene, { at: RECORDED_AT, persist, build, module: NAMING });
  const stored = { sessions: {}, kv: {}, ledger: {} };
  for (const caller of scene.callers) {
    gate.origin = json({}, { "mcp-session-id": `session-of-${caller}` });
    const { reply } = await gate.admits(gate.from(caller, { body: rpc("initialize"), nonce: "used" }));
    stored.sessions[caller] = reply.headers["mcp-session-id"];
    if (caller !== "unsigned") await gate.admits(gate.from(caller, { body: [call("checkout"), call("refund", {}, 2)], nonce: "spent" }));
  }
  if (scene.policy.operators) stored.status = await operate(gate);
  await gate.stop();

  const { kv, sql } = await openStores(t, persist);
  for (const { name } of (await kv.list()).keys) stored.kv[name] = await kv.get(name);
  for (const object of gate.logs.flatMap((line) => /^object (.+)/.exec(line)?.[1] ?? []).toSorted()) stored.ledger[object] = await dump(sql, object);
  return stored;
}

const [release, build] = process.argv.slice(2);
const cleanUps = [];
try {
  const fixture = {};
  for (const [name, scene] of scenesOf(release)) fixture[name] = await record({ after: (step) => cleanUps.unshift(step) }, scene, build);
  writeFileSync(fixtureOf(release), `${JSON.stringify(fixture, null, 2)}\n`);
} finally {
  for (const step of cleanUps) await step();
}
