// `idempotentTools`, and calls that ask their user.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { operator, order } from "../support/control.js";
import { eventually, tally } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { digest } from "../support/sign.js";
import { signingFetch } from "./clients.js";
import { answerIn, complete, from, guard, keyed, KEYS, shopPolicy, startShop, tool, update } from "./shop.js";

const ONCE = { idempotentTools: ["complete_checkout", "pay"] };
const QUOTA = { quotas: [{ tools: "complete_checkout", limit: 1, per: "1d" }] };
const BUDGET = { budgets: [{ limit: "100 USD", per: "1d" }] };
const operators = [{ name: "on-call", keys: [operator.jwk] }];
const buy = (id, args, options) => tool("complete_checkout", { id, ...args }, options);

for (const [name, rules] of [["alone", ONCE], ["beside a limit", { ...ONCE, maxOrder: "500 USD" }]]) {
  test(`keys, ${name}`, async (t) => {
    const shop = await startShop(t);
    const gate = await guard(t, shop, shopPolicy(rules));

    await t.test("a repeat gets the first reply, and keys are each caller's own", async () => {
      const ways = [(id) => complete(id, {}, keyed("a")), complete, (id) => buy(id, { meta: { "idempotency-key": "b" } }), (id) => buy(id, {}, { headers: keyed("c") }), buy];
      for (const way of ways) {
        const message = way(shop.open(7));
        for (const caller of ["shopper", "rival", "partner", "alice", "bob", "anonymous"]) {
          const first = await gate.charges(7, message, caller);
          assert.deepEqual(answerIn(await gate.repeats(message, caller)), answerIn(first));
        }
      }
    });

    await t.test("under its own JSON-RPC id, however it is written", async () => {
      const id = shop.open(7);
      const { result } = answerIn(await gate.charges(7, buy(id, { a: 1, b: 2 })));
      for (const rpcId of [0, "x\n\"", 2.5]) assert.deepEqual(answerIn(await gate.repeats(buy(id, { b: 2, a: 1 }, { id: rpcId }))), { jsonrpc: "2.0", id: rpcId, result });
      const text = JSON.stringify(buy(id, { a: 1, b: 2 }, { id: 9 }).body, null, 1);
      for (const [body, headers] of [[text], [`\ufeff${text}`], [gzipSync(text), { "content-encoding": "gzip" }]]) {
        const reply = await gate.ask({ ...buy(id, {}, { headers }), body });
        assert.deepEqual(shop.charged(), []);
        if (!reply.reason) assert.deepEqual(answerIn(reply), { jsonrpc: "2.0", id: 9, result });
      }
    });

    await t.test("other arguments are a conflict, and other tools need a key", async () => {
      const [id, key] = [shop.open(7), keyed("d")];
      await gate.charges(7, complete(id, { card: "a" }, key));
      for (const other of [complete(id, { card: "b" }, key), complete(shop.open(7), { card: "a" }, key), buy(id, { card: "a" }, { headers: key })]) {
        assert.equal((await gate.stops("idempotency_conflict", other)).status, 409);
      }
      assert.equal((await gate.stops("idempotency_key_required", tool("pay", { basket: id }))).status, 400);
      await gate.charges(7, tool("pay", { basket: id }, { headers: keyed("e") }));
      await gate.repeats(tool("pay", { basket: id }, { headers: keyed('"e"') }));
    });

    await t.test("ten at once charge once", async () => {
      const [message, paused] = [buy(shop.open(7)), shop.pause("complete")];
      const first = gate.ask(message);
      const resume = await paused;
      assert.deepEqual(tally(await Promise.all(Array.from({ length: 9 }, () => gate.ask(message))).finally(resume)), { idempotency_in_flight: 9 });
      await first;
      assert.deepEqual(shop.charged(), [7]);
    });

    await t.test("a call whose outcome is unknown is not sent again", async () => {
      for (const fault of [(response) => response.sendStatus(500), (response) => response.sendStatus(502), (response) => response.destroy()]) {
        for (const message of [complete(shop.open(7)), buy(shop.open(7))]) {
          shop.answers("complete", fault);
          await gate.ask(message);
          assert.deepEqual(shop.charged(), [7]);
          assert.equal((await gate.stops("idempotency_in_flight", message)).headers["retry-after"], "1");
        }
      }
    });

    await t.test("a refused one may be tried again", async () => {
      for (const way of [complete, buy]) {
        const id = shop.open(7);
        for (const card of ["stolen", "expired", "expired"]) assert.equal((await gate.passes(way(id, { card }))).headers["idempotent-replayed"], undefined);
        await gate.charges(7, way(id, { card: "good" }));
      }
      if (!rules.maxOrder) return;
      const id = shop.open(30_000);
      await gate.passes(update(id, { quantity: 2 }));
      await gate.stops("order_too_large", complete(id));
      await gate.passes(update(id, { quantity: 1 }));
      await gate.charges(30_000, complete(id));
    });

    await t.test("a client that hangs up on a stream gets its order when it retries", async () => {
      const [message, paused] = [buy(shop.open(7)), shop.pause("complete")];
      const signed = await from("shopper", message);
      const outgoing = gate.open(signed).on("error", () => {}).end(signed.body);
      const resume = await paused;
      outgoing.destroy();
      await gate.stops("idempotency_in_flight", message).finally(resume);
      const retry = await eventually(() => gate.ask(message).then((reply) => !reply.reason && reply));
      assert.deepEqual([answerIn(retry).result.structuredContent.status, shop.charged()], ["completed", [7]]);
    });

    await t.test("a signed reply passes byte for byte, and its repeat has no cookie", async () => {
      for (const message of [complete(shop.open(7)), buy(shop.open(7))]) {
        const body = '{ "jsonrpc": "2.0", "id": 1,\n "result": {"n": 1.0, "s": "\\u00e9é"} }\n';
        const signature = { "content-digest": digest(body), signature: "sig=:AAAA:", "signature-input": 'sig=("content-digest")' };
        shop.answers("complete", (response) => response.type("json").set({ ...signature, "set-cookie": "sid=1" }).end(body));
        const [first, again] = [await gate.charges(7, message), await gate.repeats(message)];
        for (const reply of message.url === "/mcp" ? [first] : [first, again]) assert.partialDeepStrictEqual([reply.text, reply.headers], [body, signature]);
        assert.deepEqual([first.headers["set-cookie"], again.headers["set-cookie"]], [["sid=1"], undefined]);
      }
    });

    await t.test("a reply with no body is repeated, and one that is too large is not kept", async () => {
      for (const status of [204, 303]) {
        const message = complete(shop.open(7));
        shop.answers("complete", (response) => response.status(status).location("/thanks").end());
        await gate.charges(7, message);
        assert.partialDeepStrictEqual(await gate.repeats(message), { status, headers: { location: "/thanks" } });
      }
      for (const way of [complete, buy]) {
        const [small, large] = [200_000, 300_000].map((bytes) => way(shop.open(7, { note: "x".repeat(bytes) })));
        for (const message of [small, large]) await gate.charges(7, message);
        await gate.repeats(small);
        await gate.stops("idempotency_conflict", large);
      }
    });
  });
}

test("a repeat outlasts a restart and spends nothing, but rules and blocks hold", async (t) => {
  const [shop, persist] = [await startShop(t), scratch(t)("ledger")];
  const rules = { ...ONCE, quotas: [{ ...QUOTA.quotas[0], limit: 2 }], ...BUDGET };
  const before = await guard(t, shop, shopPolicy(rules), { persist });
  const message = buy(shop.open(5000));
  const first = await before.charges(5000, message);
  await before.charges(5000, message, "rival");
  await before.stop();

  const gate = await guard(t, shop, shopPolicy(rules, { operators, agents: [{ agentId: "rival", denyTools: ["complete_checkout"] }] }), { persist });
  for (let n = 0; n < 3; n++) assert.deepEqual(answerIn(await gate.repeats(message)), answerIn(first));
  await gate.charges(5000, buy(shop.open(5000)));
  await gate.repeats(message);
  await gate.stops("tool_denied", message, "rival");
  await gate.send(order("block", { agentId: "shopper" }));
  await gate.stops("agent_denied", message);
});

test("neither a log nor an operator sees a checkout's id or a reply", async (t) => {
  const shop = await startShop(t);
  const argumentRules = [{ tool: "update_checkout", pointer: "/quantity", max: 9 }];
  const gate = await guard(t, shop, shopPolicy({ ...ONCE, maxOrder: "5 USD", argumentRules, denyTools: ["cancel_checkout"] }, { operators }));
  const open = (price) => shop.open(price, { id: `SECRET${randomUUID()}`, buyer: "SECRET" });
  const id = open(7);
  const paths = [`${id}/cancel`, `${id}/complete/`, `${id}/COMPLETE`, `${id}/refund`, `${id}/complete?id=SECRET`, `${id}%2Fcomplete`, `/${id}/complete`, `${id}/complete.json`];
  const messages = [
    ...[complete, buy].flatMap((way) => [way(id), way(id), way(id, { card: "SECRET" }), way(open(501)), way("SECRET"), way(open(-1))]),
    ...paths.map((path) => ({ url: `/checkout-sessions/${path}`, body: {} })),
    ...["GET", "DELETE", "PATCH"].map((method) => ({ method, url: `/checkout-sessions/${id}` })),
    update(id),
    update(id, "{"),
    complete(id, {}, { "content-digest": digest("") }),
  ];
  const refused = [];
  for (const message of messages) refused.push((await gate.ask(message)).reason);
  await gate.lastAudit();
  const status = await eventually(async () => {
    const reply = await gate.send(order("status"));
    return reply.json().traffic.refusals.length >= refused.filter(Boolean).length && reply.text;
  });
  assert.deepEqual([...gate.logs, ...status.split("},")].filter((line) => /secret/i.test(line)), []);
  assert.deepEqual([gate.audit()[0].amount, gate.audit()[3].amount, shop.charged()], ["0.07 USD", "5.01 USD", [7]]);
});

test("a call that asks its user is one call", async (t) => {
  const shop = await startShop(t);
  const sent = [];
  async function connect(sub, gate, path, mode) {
    const client = new Client({ name: "test", version: "1" }, { capabilities: { elicitation: { form: {} } }, versionNegotiation: { mode } });
    client.setRequestHandler("elicitation/create", () => ({ action: "accept", content: { yes: true } }));
    const fetch = (url, init) => {
      sent.push({ url: path, body: init.body, headers: Object.fromEntries(new Headers(init.headers)) });
      return signingFetch(KEYS.shopper)(url, init);
    };
    sub.after(() => client.close());
    await client.connect(new StreamableHTTPClientTransport(new URL(path, gate.url), { fetch }));
    return async (args) => (await client.callTool({ name: "complete_checkout", arguments: args })).structuredContent;
  }

  for (const [name, rules, confirm] of [["a quota of 1", QUOTA, "with state"], ["a quota of 1, and no state", QUOTA, true], ["a quota, a budget and a key", { ...QUOTA, ...BUDGET, ...ONCE }, "with state"]]) {
    await t.test(`2026-07-28, under ${name}`, async (sub) => {
      const gate = await guard(sub, shop, shopPolicy(rules));
      const purchase = await connect(sub, gate, "/new/mcp", { pin: "2026-07-28" });
      const args = { id: shop.open(10_000), confirm };
      const first = await purchase(args);
      assert.deepEqual([first.status, shop.charged()], ["completed", [10_000]]);

      const answered = sent.at(-1);
      if (rules.budgets) {
        await gate.repeats(answered);
        assert.deepEqual(await purchase(args), first);
        assert.equal((await purchase({ id: shop.open(1), confirm })).status, "requires_escalation");
      } else {
        await gate.stops("rate_limited", answered);
      }
      const changed = (params) => ({ ...answered, body: { ...JSON.parse(answered.body), params: { ...JSON.parse(answered.body).params, ...params } } });
      const free = { arguments: { id: shop.open(0), confirm } };
      for (const params of [free, { ...free, requestState: "made up" }]) await gate.stops("rate_limited", changed(params));

      // The rival is asked too, and its answer is good for that call alone.
      const asked = answerIn(await gate.passes(changed({ inputResponses: undefined, requestState: undefined }), "rival")).result;
      await gate.stops("rate_limited", changed({ requestState: "made up" }), "rival");
      await gate.stops("rate_limited", changed({ ...free, requestState: asked.requestState }), "rival");
      await gate.charges(10_000, changed({ requestState: asked.requestState }), "rival");
    });
  }

  await t.test("2025-11-25, in mid-stream", async (sub) => {
    const gate = await guard(sub, shop, shopPolicy({ ...QUOTA, ...BUDGET, ...ONCE }));
    const purchase = await connect(sub, gate, "/live/mcp", "legacy");
    const args = { id: shop.open(10_000), confirm: true };
    assert.deepEqual([await purchase(args), shop.charged()], [await purchase(args), [10_000]]);
  });
});
