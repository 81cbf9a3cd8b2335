// `budgets`: reserved before a completion, and settled by its reply.

import assert from "node:assert/strict";
import { test } from "node:test";
import { LEDGER, send, tally } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { complete, from, guard, shopPolicy, startShop, tool } from "./shop.js";

const BUDGET = { limit: "1000 USD", per: "1d" };
const buy = (id, args) => tool("complete_checkout", { id, ...args });

test("30 orders of 100 at once, under 1,000, charge exactly ten", async (t) => {
  const [shop, persist, policy] = [await startShop(t), scratch(t)("ledger"), shopPolicy({ budgets: [BUDGET] })];
  const gate = await guard(t, shop, policy, { persist, copies: { second: { durableObjects: { LEDGER: { ...LEDGER.LEDGER, scriptName: "gate" } } } } });
  const ports = [gate.port, await gate.portOf("second")];
  const order = async (_, n) => send(ports[n % 2], await from("shopper", (n % 3 ? complete : buy)(shop.open(10_000))));
  assert.deepEqual(tally(await Promise.all(Array.from({ length: 30 }, order))), { ok: 10, budget_exceeded: 20 });
  assert.deepEqual(shop.charged(), Array(10).fill(10_000));

  await gate.stop();
  const restarted = await guard(t, shop, policy, { persist });
  await restarted.stops("budget_exceeded", complete(shop.open(1)));
  for (const other of ["rival", "partner", "alice", "anonymous"]) await restarted.charges(100_000, complete(shop.open(100_000)), other);
  for (const same of ["bob", "anonymous"]) await restarted.stops("budget_exceeded", complete(shop.open(1)), same);
});

test("by user, within the agent's own", async (t) => {
  const shop = await startShop(t);
  const budgets = [{ ...BUDGET, by: "user" }, { limit: "2500 USD", per: "1d" }, { limit: "9 JPY", per: "1d" }];
  const gate = await guard(t, shop, shopPolicy({ budgets }));
  for (const user of ["alice", "bob"]) {
    await gate.charges(100_000, complete(shop.open(100_000)), user);
    await gate.stops("budget_exceeded", complete(shop.open(1)), user);
  }
  await gate.stops("budget_exceeded", complete(shop.open(50_001)), "carol");
  await gate.charges(50_000, complete(shop.open(50_000)), "carol");
  await gate.charges(9, complete(shop.open(9, { currency: "JPY" })), "alice");
  await gate.stops("order_too_large", complete(shop.open(1, { currency: "EUR" })), "dave");
});

test("what an order of 600 leaves of 1,000", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy({ budgets: [{ ...BUDGET, by: "user" }] }, { limits: { originTimeoutMs: 1500 } }));
  const answering = (way, answer) => (id) => (shop.answers("complete", answer), way(id));
  const repriced = (way, price) => (id) => (shop.before("complete", (checkout) => void (checkout.price = price)), way(id));
  const rpcError = (code) => (response, _, id) => response.json({ jsonrpc: "2.0", id, error: { code, message: "No" } });
  const ENDINGS = {
    "the reply names a lower total": [repriced(complete, 45_000), 55_000],
    "a streamed reply names a higher one": [repriced(buy, 70_000), 30_000],
    "the reply names none": [answering(complete, (response) => response.sendStatus(204)), 40_000],
    "the reply has an order, and an old status": [answering(complete, (response, it) => response.json({ ...it, status: "ready_for_complete" })), 40_000],
    "a 402": [(id) => complete(id, { card: "stolen" }), 100_000],
    "a tool's error": [(id) => buy(id, { card: "stolen" }), 100_000],
    "a 200 that leaves it unpaid": [(id) => complete(id, { card: "expired" }), 100_000],
    "a result that leaves it unpaid": [(id) => buy(id, { card: "expired" }), 100_000],
    "a 200 with an error, and a status of its own": [answering((id) => complete(id, { card: "expired" }), (response, it) => response.json({ ...it, status: "declined", messages: [{ type: "error" }] })), 100_000],
    "invalid params": [answering((id) => buy(id, { card: "expired" }), rpcError(-32602)), 100_000],
    "an internal error": [answering(buy, rpcError(-32603)), 40_000],
    "a 500": [answering(complete, (response) => response.sendStatus(500)), 40_000],
    "a 504": [answering(buy, (response) => response.sendStatus(504)), 40_000],
    "a timeout": [answering(complete, () => {}), 40_000],
    "a lost reply": [answering(complete, (response) => response.destroy()), 40_000],
    "half a reply": [answering(complete, (response) => response.type("json").write("{", () => response.destroy())), 40_000],
    "a stream with no answer": [answering(buy, (response) => response.type("text/event-stream").end(": bye\n\n")), 40_000],
  };
  for (const [user, [order, left]] of Object.entries(ENDINGS)) {
    await t.test(user, async () => {
      const { reason, text } = await gate.ask(order(shop.open(60_000)), user);
      if (reason) assert.match(text, /origin_unreachable.*The call may have run/);
      assert.deepEqual(shop.charged(), left === 100_000 ? [] : [100_000 - left]);
      await gate.stops("budget_exceeded", complete(shop.open(left + 1)), user);
      await gate.charges(left, complete(shop.open(left)), user);
    });
  }
});
