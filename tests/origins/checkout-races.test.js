// No change through the gate falls between the read of a checkout's total and its completion.

import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { eventually } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { call, rpc } from "../support/sign.js";
import { signingFetch } from "./clients.js";
import { answerIn, complete, guard, KEYS, OWN, OWN_ROUTES, shopPolicy, startShop, tool, update } from "./shop.js";
import { INITIALIZE } from "./support.js";

/** Only the shopper has a limit. */
const policy = (more) => shopPolicy({}, { agents: [{ agentId: "shopper", maxOrder: "500 USD" }], ...more });
const grow = (id, name = "update_checkout") => tool(name, { id, quantity: 57 });
const raw = (body, headers) => ({ ...tool("", {}, { headers }), body });

test("races", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, policy());

  /** Runs `meanwhile` while the shop is stopped in one step of `message`. */
  async function during(verb, message, meanwhile, caller, through = gate) {
    const [paused, reply] = [shop.pause(verb), through.ask(message, caller)];
    const resume = await Promise.race([paused, reply.then(({ text }) => assert.fail(text))]);
    await meanwhile().finally(resume);
    return reply;
  }

  await t.test("a change that is on its way holds the completion off", async () => {
    for (const [change, caller] of [[update, "shopper"], [grow, "rival"], [update, "anonymous"], [grow, "alice"]]) {
      const id = shop.open(10_000);
      await during("update", change(id), async () => {
        assert.equal((await gate.stops("checkout_busy", complete(id))).status, 409);
        await gate.passes(update(id), "partner");
        await gate.stops("checkout_busy", tool("complete_checkout", { id }));
        await gate.charges(7, complete(shop.open(7)));
      }, caller);
      await gate.stops("order_too_large", complete(id));
    }
  });

  await t.test("no caller changes it during the read or the completion", async () => {
    for (const verb of ["get", "complete"]) {
      const id = shop.open(10_000);
      await during(verb, tool("complete_checkout", { id }), async () => {
        for (const caller of ["shopper", "rival", "partner", "alice", "anonymous"]) {
          for (const change of [update, grow, complete]) await gate.stops("checkout_busy", change(id), caller);
        }
        await gate.passes(tool("get_checkout", { id }));
      });
      assert.deepEqual(shop.charged(), [10_000]);
      await gate.passes(update(id));
    }
  });

  await t.test("nor under another spelling", async () => {
    const [id, other] = [shop.open(10_000, { id: "77" }), shop.open(1)];
    const change = JSON.stringify(call("update_checkout", { id, quantity: 57 }));
    const changes = [
      ...[77, " 77", "077", "+77", "77.0", "77.9", "77abc", "77\n", "77 88", "\ufeff77", "\u00a077x", "+77x", "77e1", "77aaaaaa-0000-4000-8000-000000000000", ["77"]].map((it) => grow(it)),
      ...["%37%37", "77/", "77.json", "77;a", "%2077", "77%00", `${other}?id=77`, `${other}?id[]=77`].map((it) => update(it)),
      update(other, { id: 77, quantity: 57 }),
      update(other, { id: ["77"], quantity: 57 }),
      update(other, `{"id":"${other}","id":"77","quantity":57}`),
      update(other, "id=77&quantity=57", { "content-type": "application/x-www-form-urlencoded" }),
      update(other, gzipSync('{"id":"77","quantity":57}'), { "content-encoding": "gzip" }),
      { ...update(id), url: "/Checkout-Sessions/77" },
      grow(id, "Update_Checkout"),
      grow(id, "__09bcb23af607_update_checkout"),
      raw(change.replace('"77"', '"\\u00377"')),
      raw(change.replace('"id":"77"', `"id":"${other}","id":"77"`)),
      raw(change.replace('"id":1,', "")),
      ...[`[${change}]`, `\ufeff[${change}]`, `[${JSON.stringify(rpc("ping", {}, 2))},${change}]`].map((body) => raw(body)),
      raw(gzipSync(change), { "content-encoding": "gzip" }),
    ];
    const passed = [];
    await during("complete", complete(id), async () => {
      for (const message of changes) if (!(await gate.ask(message, "rival")).reason) passed.push(message);
    });
    assert.deepEqual([passed, shop.charged()], [[], [10_000]]);
  });

  await t.test("a completion is for the checkout that was read", async () => {
    const [small, large] = [shop.open(1), shop.open(570_000, { id: "88" })];
    const completion = (id, n) => call("complete_checkout", { id }, n);
    const hidden = JSON.stringify([rpc("tools/list", {}, 2), completion(small, 1)]);
    const tricks = [
      complete(small, { id: large }),
      complete(small, { id: [large] }),
      complete(small, `id=${large}`, { "content-type": "application/x-www-form-urlencoded" }),
      complete(small, gzipSync(`{"id":"${large}"}`), { "content-encoding": "gzip" }),
      { url: `/checkout-sessions/${small}/complete?id=${large}`, body: {} },
      { url: `/checkout-sessions/${large}/COMPLETE/`, body: {} },
      tool("COMPLETE_CHECKOUT", { id: large }),
      tool("complete_checkout", { id: small, ID: large }),
      tool("complete_checkout", {}),
      complete(small, `{"id":"${large}"}`, { "content-type": "text/plain" }),
      raw([completion(small, 1), completion(large, 2)]),
      raw([call("update_checkout", { id: small, quantity: 570_000 }, 2), completion(small, 1)]),
      raw(hidden),
      raw(`\ufeff${hidden}`),
      raw(gzipSync(hidden), { "content-encoding": "gzip" }),
      complete(shop.open(1, { id: "99" }) + "abc"),
    ];
    const passed = [];
    for (const message of tricks) if (!(await gate.ask(message)).reason) passed.push(message);
    assert.deepEqual([passed, shop.charged()], [[], []]);
  });

  await t.test("a shop's own tools and routes share one lock", async (sub) => {
    const own = await guard(sub, shop, policy({ checkout: OWN, routes: OWN_ROUTES }));
    const basket = shop.open(10_000);
    await during("get", { url: "/pay", body: { basket } }, async () => {
      await own.stops("checkout_busy", tool("fill_basket", { basket: basket.toUpperCase(), quantity: 57 }), "rival");
      await own.stops("checkout_busy", { url: `/fill?basket=${basket}`, body: { quantity: 57 } }, "rival");
    }, "shopper", own);
    assert.deepEqual(shop.charged(), [10_000]);
  });
});

test("a lock lasts as long as its call may, and no longer (slow)", { concurrency: true }, async (t) => {
  const limits = { originTimeoutMs: 700, storeTimeoutMs: 1000 };
  const PAST_THE_LOCK_MS = 2600;
  const start = async (sub, options) => {
    const shop = await startShop(sub);
    const gate = await guard(sub, shop, policy({ limits }), options);
    // The first request is the slow one.
    await gate.ask(complete("none"));
    return [shop, gate, shop.open(10_000)];
  };

  await Promise.all([
    t.test("its holder is killed", async (sub) => {
      const persist = scratch(sub)("ledger");
      const [shop, gate, id] = await start(sub, { persist });
      const paused = shop.pause("get");
      const lost = gate.ask(complete(id)).catch(() => {});
      await paused;
      await Promise.all([gate.stop(), lost]);
      const next = await guard(sub, shop, policy({ limits }), { persist });
      await eventually(async () => (await next.ask(complete(id))).reason === undefined);
      assert.deepEqual(shop.charged(), [10_000]);
    }),

    t.test("a change times out, and may still be running", async (sub) => {
      const [shop, gate, id] = await start(sub);
      const paused = shop.pause("update");
      await gate.stops("origin_unreachable", update(id));
      await gate.stops("checkout_busy", complete(id));
      (await paused)();
      await eventually(async () => (await gate.ask(complete(id))).reason === "order_too_large");
    }),

    t.test("the buyer is slow to answer a question in mid-stream", async (sub) => {
      const [shop, gate, id] = await start(sub);
      const client = new Client({ name: "test", version: "1" }, { capabilities: { elicitation: {} } });
      sub.after(() => client.close());
      client.setRequestHandler(ElicitRequestSchema, async () => {
        await setTimeout(PAST_THE_LOCK_MS);
        await gate.ask(update(id));
        return { action: "accept", content: { yes: true } };
      });
      await client.connect(new StreamableHTTPClientTransport(new URL("/live/mcp", gate.url), { fetch: signingFetch(KEYS.shopper) }));
      await client.callTool({ name: "complete_checkout", arguments: { id, confirm: true } });
      assert.deepEqual(shop.charged(), [10_000]);
      await gate.passes(update(id));
    }),

    t.test("a slow completion reports its progress", async (sub) => {
      const [shop, gate, id] = await start(sub);
      shop.before("complete", async (_, { sendNotification }) => {
        for (let progress = 0; progress < PAST_THE_LOCK_MS / 100; progress++) {
          await sendNotification({ method: "notifications/progress", params: { progressToken: 1, progress } });
          await setTimeout(100);
        }
        await gate.ask(update(id));
      });
      assert.equal(answerIn(await gate.charges(10_000, tool("complete_checkout", { id }))).result.structuredContent.status, "completed");
    }),
  ]);
});

test("in a session, another call's answer does not pass for a guarded call's", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy({}, { agents: [{ agentId: "shopper", budgets: [{ limit: "100 USD", per: "1d" }] }] }));
  const opened = await gate.ask({ ...tool("", {}, { url: "/live/mcp" }), body: INITIALIZE });
  const sameId = { url: "/live/mcp", id: 5, headers: { "mcp-session-id": opened.headers["mcp-session-id"] } };

  const failing = shop.pause("get");
  gate.ask(tool("get_checkout", { id: "none" }, sameId)).catch(() => {});
  const fail = await failing;
  const charging = shop.pause("complete");
  const completed = gate.ask(tool("complete_checkout", { id: shop.open(9000) }, sameId));
  const charge = await charging;
  fail();
  await setTimeout(200);
  charge();
  const answer = answerIn(await completed);
  assert.deepEqual([answer.id, answer.result.isError], [5, undefined]);

  const second = await gate.ask(tool("complete_checkout", { id: shop.open(9000) }, sameId));
  assert.deepEqual([second.reason, shop.charged()], ["budget_exceeded", [9000]]);

  // The origin can still check the body that it gets.
  const third = await gate.charges(100, tool("complete_checkout", { id: shop.open(100) }, { ...sameId, id: "a" }));
  const { headers, body } = shop.seen.at(-1);
  assert.deepEqual([answerIn(third).id, headers["content-digest"]], ["a", `sha-256=:${hash("sha256", JSON.stringify(body), "base64")}:`]);
});
