// Version 1 of the purchases' rows. They are what today's Worker writes, and it acts on them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { json } from "../support/gate.js";
import { ISSUER, RESOURCE } from "../support/oauth.js";
import { scratch } from "../support/programs.js";
import { call } from "../support/sign.js";
import { openStores, RECORDED_AT, startScene } from "./scene.js";

const STORED = JSON.parse(readFileSync(new URL("stored/purchases-v1.json", import.meta.url)));
const OBJECT = "purchases:v1";
const policy = {
  oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] },
  directory: [{ agentId: "app", oauth: { issuer: ISSUER } }],
  checkout: { protocol: "ucp" },
  defaultPolicy: {
    allowTools: "*",
    budgets: [{ limit: "5 USD", per: "1d", by: "user" }],
    idempotentTools: ["complete_checkout"],
    quotas: [{ tools: "ask", limit: 1, per: "1d" }],
  },
  limits: { storeTimeoutMs: 20_000 },
};

/** The shop's checkouts all cost 1 USD, and it never says how "lost" ended. */
async function start(t, persist, at) {
  const gate = await startScene(t, { policy }, { at, persist });
  gate.origin = (seen, response) => {
    const { id, params } = JSON.parse(seen.body.toString() || "{}");
    const checkout = { currency: "USD", totals: [{ type: "total", amount: 100 }] };
    const result = params?.name === "ask" ? { resultType: "input_required", requestState: "s" } : checkout;
    const isLost = params?.name === "complete_checkout" && params.arguments.id === "lost";
    json(params ? { jsonrpc: "2.0", id, result } : checkout, {}, isLost ? 504 : 200)(seen, response);
  };
  const from = (message) => gate.from("user-alice", message);
  return Object.assign(gate, {
    byTool: (id, headers) => from({ body: call("complete_checkout", { id, gift: [1.5, null] }), headers }),
    byRoute: (id) => ({ ...from({ body: {}, headers: { "idempotency-key": id } }), url: `http://gate.example/checkout-sessions/${id}/complete` }),
    asking: () => from({ body: call("ask"), headers: { "mcp-protocol-version": "2026-07-28", "mcp-method": "tools/call", "mcp-name": "ask" } }),
  });
}

test("today's Worker writes version 1", async (t) => {
  const persist = scratch(t)("stores");
  const gate = await start(t, persist, RECORDED_AT);
  for (const message of [gate.byTool("a"), gate.byRoute("b"), gate.byTool("lost"), gate.asking()]) assert.equal((await gate.send(message)).reason, undefined);
  await gate.stop();
  const { sql } = await openStores(t, persist);
  const rows = JSON.stringify(await sql(OBJECT, "SELECT * FROM purchases_v1 ORDER BY name"));
  const schema = (await sql(OBJECT, "SELECT sql FROM sqlite_master WHERE tbl_name = 'purchases_v1' AND sql IS NOT NULL")).map((row) => row.sql);
  // An attempt's id is random.
  const written = { schema, rows: JSON.parse(rows.replaceAll(/\b[\da-f]{32}\b/g, "0".repeat(32))) };
  assert.deepEqual(written, STORED);
});

test("it acts on version 1", async (t) => {
  const persist = scratch(t)("stores");
  const stores = await openStores(t, persist);
  const inserts = STORED.rows.map(({ name, until, value }) => `INSERT INTO purchases_v1 VALUES ('${name}', ${until}, '${value}')`);
  await stores.sql(OBJECT, [...STORED.schema, ...inserts].join(";"));
  await stores.close();
  const gate = await start(t, persist, RECORDED_AT + 100);
  const outcome = async (message) => gate.send(message).then(({ reason, headers }) => reason ?? (headers["idempotent-replayed"] ? "repeat" : "ok"));
  const expected = [
    [gate.byTool("a"), "repeat"],
    [gate.byRoute("b"), "repeat"],
    [gate.byTool("lost"), "idempotency_in_flight"],
    [gate.byTool("lost", { "idempotency-key": "new" }), "checkout_busy"],
    [gate.byTool("c"), "ok"],
    [gate.byTool("d"), "ok"],
    [gate.byTool("e"), "budget_exceeded"],
  ];
  for (const [message, wanted] of expected) assert.equal(await outcome(message), wanted);
});
