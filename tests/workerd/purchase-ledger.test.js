// What a purchase asks of the ledger, and what it leaves there.

import assert from "node:assert/strict";
import { test } from "node:test";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { complete, guard, keyed, shopPolicy, startShop, tool, update } from "../origins/shop.js";

/** The real ledger. It counts the questions to all its objects, and can be made to fail or to move its clock. */
const WATCHED = `
  import { Ledger as Real } from "./index.js";
  export { default } from "./index.js";
  const state = { asked: 0, skew: 0 };
  const now = Date.now;
  Date.now = () => now() + state.skew;
  export class Ledger extends Real {
    constructor(ctx, env) {
      super(ctx, env);
      this.storage = ctx.storage;
    }

    async fetch(request) {
      if (new URL(request.url).pathname === "/v1") return ++state.asked === state.failsAt ? new Response("", { status: 500 }) : super.fetch(request);
      const { sweep, ...changes } = await request.json();
      const { asked } = state;
      Object.assign(state, { asked: 0, failsAt: 0 }, changes);
      if (sweep) await this.storage.deleteAlarm().then(() => this.alarm());
      const rows = this.storage.sql.exec("SELECT * FROM purchases_v1").toArray();
      return Response.json({ asked, rows, alarm: await this.storage.getAlarm() });
    }
  }`;
const DAY = 86_400_000;

test("the purchases' object", async (t) => {
  const shop = await startShop(t);
  const rules = { maxOrder: "500 USD", budgets: [{ limit: "900 USD", per: "1d" }, { limit: "900 USD", per: "1h", by: "user" }], idempotentTools: ["complete_checkout"] };
  const gate = await guard(t, shop, shopPolicy(rules), { worker: { modules: [script("watched.js", WATCHED), ...builtWorker()] } });
  const object = (await gate.workerd.getDurableObjectNamespace("LEDGER")).getByName("purchases:v1");
  const look = async (changes = {}) => (await object.fetch("https://ledger/look", { method: "POST", body: JSON.stringify(changes) })).json();
  await gate.charges(7, complete(shop.open(7)));

  await t.test("a purchase asks twice before the origin's reply and once after, and other calls never", async () => {
    for (const way of [complete, (id) => tool("complete_checkout", { id })]) {
      const [id, asked] = [shop.open(7), []];
      await look();
      shop.before("complete", async () => asked.push((await look()).asked));
      await gate.charges(7, way(id));
      asked.push((await look()).asked);
      await gate.repeats(way(id));
      asked.push((await look()).asked);
      for (const other of [tool("get_checkout", { id }), tool("create_checkout", { price: 1 }), tool("search", {}), { method: "GET", url: `/checkout-sessions/${id}` }]) await gate.passes(other);
      assert.deepEqual([...asked, (await look()).asked], [2, 1, 1, 0]);
    }
  });

  await t.test("if it fails before the call, nothing is charged; if after, nothing is charged twice", async () => {
    const message = complete(shop.open(7));
    for (const failsAt of [1, 2]) {
      await look({ failsAt });
      await gate.stops("store_unavailable", message);
    }
    await look({ failsAt: 3 });
    await gate.charges(7, message);
    await gate.stops("idempotency_in_flight", message);
  });

  await t.test("no row's name shows an id, a key or a user", async () => {
    const [id, paused] = [shop.open(7, { id: "secret-id" }), shop.pause("complete")];
    const bought = gate.charges(7, complete(id, { card: "secret-card" }, keyed("secret-key")), "secret-user");
    const resume = await paused;
    const { rows } = await look().finally(resume);
    await bought;
    assert.deepEqual([...new Set(rows.map(({ name }) => name.replace(/\/[\w-]{32,43}$/, "")))].toSorted(), ["agent", "checkout", "key", "reserved", "user"]);
    assert.doesNotMatch(JSON.stringify(rows), /secret/);
  });

  await t.test("a reply is kept for 24 hours, and then the alarm deletes it", async () => {
    const { rows, alarm } = await look();
    assert.ok(alarm <= Math.min(...rows.map(({ until }) => until)) + 60_001);
    const kept = await look({ skew: DAY - 120_000, sweep: true });
    assert.match(JSON.stringify(kept.rows), /ord_/);
    assert.ok(kept.alarm <= Date.now() + DAY + 60_001, "the alarm is set again");
    assert.deepEqual((await look({ skew: DAY + 600_000, sweep: true })).rows, []);
    await look({ skew: 0 });
  });

  await t.test("a change leaves no row", async () => {
    await gate.passes(update(shop.open(7, { id: "7abc" })));
    assert.deepEqual((await look()).rows, []);
  });
});
