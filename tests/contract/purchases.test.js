// Each host either guards a purchase, or says that it cannot and charges nothing.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Authenticator } from "webmcp-gate";
import { gate as middleware } from "webmcp-gate/hono";
import { bundleWorker } from "../../scripts/lib/library.ts";
import { builtWorker, COMMON, script } from "../../scripts/lib/workerd.ts";
import { answerIn, complete, guard, shopPolicy, startShop, tool, update } from "../origins/shop.js";
import { mapStore } from "../support/stores.js";

const ONCE = { idempotentTools: ["complete_checkout"] };
const POLICY = shopPolicy({ ...ONCE, maxOrder: "500 USD", budgets: [{ limit: "900 USD", per: "1d" }] });

/** The ledger is the stock Worker's, under another name. */
const withLedger = (modules, more) => ({
  worker: { modules, durableObjects: { LEDGER: { className: "Ledger", useSQLite: true, scriptName: "ledger" } }, ...more },
  others: [{ ...COMMON, name: "ledger", modules: builtWorker(), durableObjects: { LEDGER: { className: "Ledger", useSQLite: true } } }],
});
const library = async (handler) => withLedger(await bundleWorker(`
  import { Hono } from "hono";
  import { Authenticator } from "webmcp-gate";
  import { gate } from "webmcp-gate/hono";
  const toShop = (request, env) => fetch(env.MCP_ORIGIN_URL + new URL(request.url).pathname, request);
  export default ${handler};`));

const HOSTS = {
  "a Rust Worker": () => withLedger(builtWorker("examples/worker/build")),
  "handle, in workerd": () => library("{ fetch: (request, env, ctx) => new Authenticator({ ...env.POLICY, env }).handle(request, (admitted) => toShop(admitted, env), ctx) }"),
  "Hono, given its app": () => library(`((app) => app.use(gate((c) => ({ ...c.env.POLICY, env: c.env, app }))).all("*", (c) => toShop(c.req.raw, c.env)))(new Hono())`),
  "a service binding": (shop) => ({
    env: { MCP_ORIGIN_URL: undefined },
    worker: { serviceBindings: { ORIGIN: "shop" } },
    others: [{ ...COMMON, name: "shop", modules: [script("shop.js", `export default { fetch: (request) => fetch("${shop.url}" + new URL(request.url).pathname, request) };`)], outboundService: "web" }],
  }),
};

for (const [host, options] of Object.entries(HOSTS)) {
  test(host, async (t) => {
    const shop = await startShop(t);
    const gate = await guard(t, shop, POLICY, await options(shop));
    for (const way of [complete, (id) => tool("complete_checkout", { id })]) {
      const [id, paused] = [shop.open(45_000), shop.pause("get")];
      const bought = gate.charges(45_000, way(id));
      const resume = await Promise.race([paused, bought]);
      await gate.stops("checkout_busy", update(id), "rival").finally(resume);
      assert.deepEqual(answerIn(await bought), answerIn(await gate.repeats(way(id))));
      assert.deepEqual(shop.seen.slice(-2).map(({ headers }) => [headers["gate-agent-id"], headers["gate-approved-total"]]), [["shopper", undefined], ["shopper", "450.00 USD"]]);
      await gate.stops("order_too_large", way(shop.open(50_001)));
    }
    await gate.stops("budget_exceeded", complete(shop.open(1)));
  });
}

test("authorize never sees a reply, so it refuses", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, POLICY, await library(`{ async fetch(request, env, ctx) {
    const result = await new Authenticator({ ...env.POLICY, env }).authorize(request, ctx);
    return result.ok ? toShop(request, env) : result.toResponse();
  } }`));
  const id = shop.open(7);
  for (const message of [complete(id), update(id)]) assert.match((await gate.stops("misconfigured", message)).text, /call handle/);
  await gate.passes(tool("get_checkout", { id }));
});

test("Hono's middleware keeps keys, and cannot read a checkout", async (t) => {
  const shop = await startShop(t);
  const hono = () => library(`new Hono().use(gate((c) => ({ ...c.env.POLICY, env: c.env }))).all("*", (c) => toShop(c.req.raw, c.env)).onError((error, c) => c.text(error.message, 500))`);
  const [keeping, capping] = [await guard(t, shop, shopPolicy(ONCE), await hono()), await guard(t, shop, POLICY, await hono())];
  const message = complete(shop.open(7));
  assert.match((await capping.passes(message)).text, /Give the option app, or wrap the app instead/);
  await keeping.charges(7, message);
  await keeping.repeats(message);
});

test("on Node there is no ledger, and the constructor says so", () => {
  for (const policy of [POLICY, shopPolicy(ONCE)]) {
    const options = { ...policy, verify: { nonceStore: mapStore() } };
    for (const make of [() => new Authenticator(options), () => middleware(options)]) assert.throws(make, /need the LEDGER binding/);
  }
});
