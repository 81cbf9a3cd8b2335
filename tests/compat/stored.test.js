// Today's Worker starts on the stores that each released Worker left, as the files in stored/ record them.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { RELEASES } from "../../scripts/lib/commits.ts";
import { call } from "../support/sign.js";
import { callsIn, fixtureOf, isSigner, openStores, RECORDED_AT, scenesOf, startScene } from "./scene.js";

const LATER = 100;

async function startOn(t, scene, stored) {
  const persist = mkdtempSync(join(tmpdir(), "compat-"));
  const stores = await openStores(t, persist);
  for (const [key, value] of Object.entries(stored.kv)) await stores.kv.put(key, value);
  for (const [object, statements] of Object.entries(stored.ledger)) await stores.sql(object, statements.join(";"));
  await stores.close();
  const gate = await startScene(t, scene, { at: RECORDED_AT + LATER, persist });
  t.after(() => rmSync(persist, { recursive: true }));
  return gate;
}

async function noncesQuotasAndSessions(t, gate, { callers }, { sessions }) {
  for (const caller of callers.filter(isSigner)) {
    await t.test(`${caller}: a used nonce is still a replay`, async () => {
      for (const nonce of ["used", "spent"]) await gate.refuses(gate.from(caller, { nonce }), 401, "nonce_replay");
      await gate.admits(gate.from(caller, { nonce: "unused" }));
    });
  }

  for (const caller of callers.filter((each) => each !== "unsigned")) {
    await t.test(`${caller}: two of three calls are spent, until an hour after they were made`, async () => {
      const checkout = () => gate.from(caller, { body: call("checkout") });
      await gate.admits(checkout());
      const { reason, headers } = await gate.send(checkout());
      assert.deepEqual([reason, Number(headers["retry-after"])], ["rate_limited", 3600 - LATER]);
    });
  }

  for (const owner of callers) {
    await t.test(`${owner}: the session is still its own`, async () => {
      const using = (caller) => gate.from(caller, { headers: { "mcp-session-id": sessions[owner] } });
      assert.equal((await gate.admits(using(owner))).headers["mcp-session-id"], `session-of-${owner}`);
      // An id of the first format does not name its secret, and the policy does not name a discovered owner.
      const refusal = owner === "discovered" && sessions[owner].includes("~g1~") ? [404, "session_expired"] : [403, "agent_denied"];
      for (const other of callers.filter((each) => each !== owner)) await gate.refuses(using(other), ...refusal);
    });
  }
}

/** What the status shows of what is stored, without the times that follow the clock. */
const kept = ({ blocks, history, traffic: { periods, refusals, signers } }) => ({ blocks, history, periods, refusals, signers });

async function blocksAndCounts(t, gate, { status }) {
  await t.test("the operator sees what it saw before", async () => {
    for (const [span, shown] of Object.entries(await gate.status())) assert.partialDeepStrictEqual(kept(shown), kept(status[span]));
  });

  await t.test("the blocks hold", async () => {
    await gate.refuses(gate.from("other"), 403, "agent_denied");
    for (const tool of ["delete_all", "export"]) await gate.refuses(gate.from("shopper", { body: call(tool) }), 403, "tool_denied");
  });

  await t.test("a change and new counts are added to the old ones", async () => {
    const before = status.byHour;
    assert.equal((await gate.order("unblock", { agentId: "other" })).json().changed, true);
    await gate.admits(gate.from("other"));
    const { byHour: after } = await gate.counted(callsIn(before) + 4);
    assert.deepEqual([after.blocks.length, after.history.length], [before.blocks.length - 1, before.history.length + 1]);
    assert.equal(after.traffic.refusals.length, before.traffic.refusals.length + 3);
    assert.equal(callsIn(after), callsIn(before) + 4);
  });

  await t.test("an order that was obeyed is still a replay", async () => {
    assert.equal((await gate.order("block", {}, { nonce: "block" })).reason, "nonce_replay");
  });
}

for (const release of RELEASES) {
  const fixture = JSON.parse(readFileSync(fixtureOf(release)));
  for (const [name, scene] of scenesOf(release)) {
    test(`${release}: ${name}`, async (t) => {
      const stored = fixture[name];
      const gate = await startOn(t, scene, stored);
      if (stored.status) await blocksAndCounts(t, gate, stored);
      await noncesQuotasAndSessions(t, gate, scene, stored);
    });
  }
}
