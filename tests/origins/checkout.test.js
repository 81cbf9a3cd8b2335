// `checkout` and `maxOrder`: how the gate finds a shop's own total, and how it says no.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { isFromGate } from "../support/gate-signature.js";
import { listen, send } from "../support/gate.js";
import { vouched } from "../support/oauth.js";
import { exec, PYTHON, seedOf } from "../support/programs.js";
import { HOST, newKey, request } from "../support/sign.js";
import { connect, SDKS, signingFetch } from "./clients.js";
import { answerIn, complete, guard, keyed, KEYS, OWN, OWN_ROUTES, shopPolicy, startShop, tool, update } from "./shop.js";

const CAP = { maxOrder: ["500 USD", "500 JPY", "1.5 KWD"] };
const EVERYTHING = { ...CAP, budgets: [{ limit: "5000 USD", per: "1d" }], idempotentTools: ["create_*", "update_*", "complete_*", "cancel_*"] };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const ACP = { protocol: "acp" };
const byTool = (name, member = "id") => ["/mcp", "/json/mcp"].map((url) => (id) => tool(name, { [member]: id }, { url }));
const event = (message) => `event: message\r\ndata: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\r\n\r\n`;

test("an order is capped at the shop's own total", async (t) => {
  const shop = await startShop(t);
  const SHOPS = {
    UCP: [{}, [complete, ...byTool("complete_checkout")]],
    "UCP under a basePath": [{ checkout: { protocol: "ucp", basePath: "/ucp/" } }, [(id) => ({ url: `/ucp/checkout-sessions/${id}/complete`, body: {} })]],
    "UCP at an origin URL with a path": [{}, [(id) => tool("complete_checkout", { id }, { url: "/any" })], { env: { MCP_ORIGIN_URL: `${shop.url}/json/mcp` } }],
    ACP: [{ checkout: ACP }, [(id) => ({ url: `/checkout_sessions/${id}/complete`, body: {} }), ...byTool("complete_checkout_session")]],
    "its own tools": [{ checkout: OWN }, byTool("pay", "basket")],
    "its own routes": [{ checkout: { ...OWN, currency: "usd" }, routes: OWN_ROUTES }, [(basket) => ({ url: "/pay", body: { basket, total: 1 } }), (id) => ({ url: `/pay?basket=${id}` }), (id) => ({ url: "/pay", body: `basket=${id}`, headers: FORM })]],
  };
  for (const [name, [more, ways, options]] of Object.entries(SHOPS)) {
    await t.test(name, async (sub) => {
      const gate = await guard(sub, shop, shopPolicy(CAP, more), options);
      for (const way of ways) {
        const { status } = await gate.stops("order_too_large", way(shop.open(50_001)));
        assert.equal(status, more.checkout?.complete ? 403 : 200);
        const message = way(shop.open(50_000));
        await gate.charges(50_000, { ...message, headers: { ...message.headers, "gate-approved-total": "9 USD" } });
        assert.deepEqual(shop.seen.slice(-2).map(({ headers }) => headers["gate-approved-total"]), [undefined, "500.00 USD"]);
      }
    });
  }
});

test("totals", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy(CAP, { limits: { originTimeoutMs: 2000 } }));
  const total = (...amounts) => ({ totals: amounts.map((amount) => ({ type: "total", amount })) });
  const buy = (id) => tool("complete_checkout", { id });

  await t.test("each currency has its own minor unit and limit", async () => {
    for (const [currency, limit] of [["JPY", 500], ["KWD", 1500], ["usd", 50_000]]) {
      await gate.charges(limit, complete(shop.open(limit, { currency })));
      await gate.stops("order_too_large", complete(shop.open(limit + 1, { currency })));
    }
    for (const currency of ["EUR", "BTC", "$"]) await gate.stops("order_too_large", complete(shop.open(1, { currency })));
    await gate.charges(0, complete(shop.open(0)));
  });

  await t.test("one that is missing, negative or unreadable refuses", async () => {
    const wrong = [{ totals: undefined }, { totals: 5 }, { totals: [{ type: "subtotal", amount: 1 }] }, { currency: "" }, { currency: 840 }];
    for (const more of [...wrong, ...[-1, 1.5, null, "1,000", "-5", "", true, [1], { value: 1 }, undefined].map((it) => total(it))]) {
      for (const way of [complete, buy]) assert.equal((await gate.stops("total_unknown", way(shop.open(570_000, more)))).status, 502);
    }
    for (const more of [total(1, 570_000), total(1e30), total("570000")]) await gate.stops("order_too_large", complete(shop.open(570_000, more)));
  });

  await t.test("it is found wherever a result holds it", async () => {
    const text = (value) => ({ type: "text", text: typeof value === "string" ? value : JSON.stringify(value) });
    const results = [(it) => ({ structuredContent: { checkout: it } }), (it) => ({ content: [text("Here it is"), text(it)] }), (it) => ({ content: [text({ checkout: it })] })];
    const answers = [
      ...results.map((result) => (response, it, id) => response.json({ jsonrpc: "2.0", id, result: result(it) })),
      (response, it, id) => response.type("json").set("content-encoding", "gzip").send(gzipSync(JSON.stringify({ jsonrpc: "2.0", id, result: it }))),
      // A stream that never ends, with another call's answer first.
      (response, it, id) => response.type("text/event-stream").write(`: hello\n\n${event({ id: 1, result: { ...it, ...total(1) } })}${event({ id, result: it })}`),
    ];
    for (const answer of answers) {
      shop.answers("get", answer);
      await gate.stops("order_too_large", buy(shop.open(50_001)));
      shop.answers("get", answer);
      await gate.charges(7, buy(shop.open(7)));
    }
  });

  await t.test("a read that fails refuses, and leaves the checkout free", async () => {
    const id = shop.open(7);
    const faults = [
      (response) => response.sendStatus(500),
      (response) => response.send("<h1>Total: 7</h1>"),
      (response) => response.redirect("/elsewhere"),
      (response) => response.type("json").write("{", () => response.destroy()),
      (response, it) => response.json({ ...it, note: "x".repeat(3 << 20) }),
      (response) => response.type("json").write("{"),
    ];
    for (const fault of faults) {
      shop.answers("get", fault);
      assert.equal((await gate.stops("total_unknown", complete(id))).status, 502);
    }
    await gate.charges(7, complete(id));
  });

  await t.test("so does an origin that is down", async (sub) => {
    const down = await listen();
    down.close();
    await (await guard(sub, shop, shopPolicy(CAP), { upstream: down.url })).stops("total_unknown", complete("7"));
  });

  await t.test("major units are exact decimals", async (sub) => {
    const own = await guard(sub, shop, shopPolicy({ maxOrder: "0.30 USD" }, { checkout: OWN }));
    const pay = (amount) => tool("pay", { basket: shop.open(30, { total: amount }) });
    for (const amount of [0.3, "0.30", "0.300"]) await own.charges(30, pay(amount));
    for (const amount of [0.31, 0.301, "0.3001", 1e21]) await own.stops("order_too_large", pay(amount));
    for (const amount of ["$0.30", "0,30", -0.1, null]) await own.stops("total_unknown", pay(amount));
  });
});

test("the read is made as the caller", async (t) => {
  const [shop, gateKey] = [await startShop(t), newKey()];
  const env = { SESSION_SECRET: "a secret that is long enough to use", BOT_AUTH_SIGNING_KEY_SEED: seedOf(gateKey), BOT_AUTH_AGENT_FQDN: HOST };
  const gate = await guard(t, shop, shopPolicy(CAP, { mcpPaths: ["/mcp", "/live/mcp", "/sse", "/messages"] }), { env });

  await t.test("with its identity and headers, and the gate's signature", async () => {
    const demanded = { "ucp-agent": 'profile="https://a.example"', "request-signature": "abc", "api-version": "2026-04-17", cookie: "sid=1" };
    for (const caller of ["shopper", "partner", "user-alice", "anonymous"]) {
      await gate.charges(7, complete(shop.open(7), {}, { ...demanded, "request-id": "r", ...keyed("k"), "if-none-match": "*" }), caller);
      const [read, completion] = shop.seen.slice(-2);
      assert.partialDeepStrictEqual(read.headers, demanded);
      for (const name of ["agent-id", "auth", "user"]) assert.equal(vouched(read)[name], vouched(completion)[name]);
      for (const name of ["authorization", "x-api-key"]) assert.equal(read.headers[name], completion.headers[name]);
      // UCP's first OpenAPI file demands both on a read. The completion's own would use them up.
      for (const name of ["request-id", "idempotency-key"]) assert.match(read.headers[name] ?? "", /^[\da-f-]{36}$/);
      assert.equal(await isFromGate(new Request(shop.url + read.url, { headers: read.headers }), gateKey.jwk), true);
    }
  });

  await t.test("with UCP's meta, but not its key", async () => {
    const [id, agent] = [shop.open(7), { "ucp-agent": { profile: "https://a.example" } }];
    await gate.charges(7, tool("complete_checkout", { id, meta: { ...agent, "idempotency-key": "k" }, checkout: { card: "4242" } }));
    assert.deepEqual(shop.seen.at(-2).body.params, { name: "get_checkout", arguments: { id, meta: agent } });
  });

  for (const [name, sdk] of Object.entries(SDKS)) {
    await t.test(`in the session of ${name}`, async (sub) => {
      const client = await connect(sub, sdk, "http", `${gate.url}/live/mcp`, { fetch: signingFetch(KEYS.shopper) });
      const buy = async (price) => (await client.callTool({ name: "complete_checkout", arguments: { id: shop.open(price) } })).structuredContent.status;
      assert.deepEqual([await buy(50_001), await buy(7), shop.charged()], ["requires_escalation", "completed", [7]]);
    });
  }

  await t.test("HTTP+SSE answers on another stream, so it refuses", async (sub) => {
    const client = await connect(sub, SDKS["SDK 1"], "sse", `${gate.url}/sse`, { fetch: signingFetch(KEYS.shopper) });
    await assert.rejects(client.callTool({ name: "complete_checkout", arguments: { id: shop.open(7) } }), /total_unknown.*Streamable HTTP/);
    assert.deepEqual(shop.charged(), []);
  });
});

test("a conforming UCP platform gets what it would with no gate", async (t) => {
  const shop = await startShop(t);
  const routes = [{ method: "PUT", path: "/orders/:id", tool: "update_order" }, { method: "POST", path: "/testing/simulate-shipping/:id", tool: "ship" }];
  const refuses = (verb, status) => shop.before(verb, () => Promise.reject(Object.assign(new Error("No"), { status })));

  /** The status of each reply, and what was charged. */
  async function visit(port) {
    const statuses = [];
    const ask = async ({ method = "POST", headers, ...message }) => {
      const usual = { "content-type": "application/json", "ucp-agent": 'profile="p"', "request-id": randomUUID(), ...keyed(randomUUID()) };
      const reply = await send(port, request({ method, ...message, headers: { ...usual, ...headers } }));
      statuses.push(`${method} ${reply.status} ${reply.json().status ?? reply.json().content}`);
      return reply.json();
    };
    const create = (headers) => ask({ url: "/checkout-sessions", body: { id: randomUUID(), price: 3500 }, headers });
    await ask({ method: "GET", url: "/.well-known/ucp" });
    const [{ id }, { id: dropped }] = [await create(), await create()];
    await ask({ method: "GET", url: `/checkout-sessions/${id}` });
    await ask(update(id, { id, quantity: 2 }));
    for (const card of ["stolen", "expired", "good"]) await ask(complete(id, { card }));
    await ask({ url: `/checkout-sessions/${dropped}/cancel` });
    for (const closed of [id, dropped]) {
      for (const [verb, message] of [["complete", complete(closed)], ["update", update(closed)], ["cancel", { url: `/checkout-sessions/${closed}/cancel` }]]) {
        refuses(verb, 409);
        await ask(message);
      }
    }
    for (const message of [complete("none"), update("none"), { method: "GET", url: "/checkout-sessions/none" }]) await ask(message);

    const [sameKey, open] = [keyed(randomUUID()), shop.open(7)];
    await create(sameKey);
    refuses("create", 422);
    await ask({ url: "/checkout-sessions", body: shop.seen.at(-1).body, headers: { ...sameKey, "ucp-agent": 'profile="p"; version="2099-01-01"' } });
    for (const verb of ["get", "complete"]) refuses(verb, 400);
    await ask(complete(open, {}, { "ucp-agent": "" }));
    for (const verb of ["get", "complete"]) shop.before(verb, () => {});

    await ask({ method: "GET", url: "/orders/1" });
    await ask({ method: "PUT", url: "/orders/1", body: { id: "1", adjustments: [] } });
    await ask({ url: "/testing/simulate-shipping/1" });
    return [statuses, shop.charged()];
  }

  const direct = await visit(shop.port);
  assert.deepEqual(direct[1], [7000]);
  const policies = { "protocol alone": { checkout: { protocol: "ucp" }, anonymous: {} }, "with every guard": shopPolicy(EVERYTHING, { routes }) };
  for (const [name, policy] of Object.entries(policies)) {
    await t.test(name, async (sub) => assert.deepEqual(await visit((await guard(sub, shop, policy)).port), direct));
  }

  await t.test("the profile is public, and nothing else", async (sub) => {
    const gate = await guard(sub, shop, shopPolicy(CAP, { anonymous: undefined }));
    assert.equal((await gate.passes({ method: "GET", url: "/.well-known/ucp" }, "anonymous")).status, 200);
    assert.equal((await gate.ask(complete(shop.open(7)), "anonymous")).status, 401);
  });
});

test("ACP's refusals are in its own words", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy(EVERYTHING, { checkout: ACP }));
  const pay = (id, key, body = {}) => ({ url: `/checkout_sessions/${id}/complete`, body, headers: keyed(key) });

  for (const [more, status] of [[{}, "not_ready_for_payment"], [{ continue_url: "https://shop.example/buy" }, "requires_escalation"]]) {
    const id = shop.open(50_001, more);
    const byRoute = (await gate.stops("order_too_large", pay(id, "a"))).json();
    const { content, ...message } = byRoute.messages[0];
    assert.deepEqual([byRoute.status, message], [status, { type: "error", code: "maximum_exceeded", resolution: "requires_buyer_review", content_type: "plain" }]);
    assert.match(content, /500\.01 USD/);
    assert.partialDeepStrictEqual(answerIn(await gate.stops("order_too_large", tool("complete_checkout_session", { id }))).result, byRoute);
  }

  // ACP's keys are each endpoint's own.
  const { id } = (await gate.passes({ url: "/checkout_sessions", body: { price: 7 }, headers: keyed("a") })).json();
  await gate.charges(7, pay(id, "a"));
  const conflict = await gate.stops("idempotency_conflict", pay(id, "a", { card: "other" }));
  assert.deepEqual([conflict.status, conflict.json().type, Object.keys(conflict.json()).toSorted()], [422, "invalid_request", ["code", "message", "type"]]);
  const byMeta = (key) => tool("complete_checkout_session", { id, meta: { idempotency_key: key, request_id: randomUUID() } });
  await gate.charges(7, byMeta("b"));
  await gate.repeats(byMeta("b"));
});

test("UCP's own Python models accept the refusals", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy({ ...CAP, budgets: [{ limit: "100 USD", per: "1d" }] }));
  const checkouts = [];
  for (const [price, reason] of [[50_001, "order_too_large"], [10_001, "budget_exceeded"]]) {
    for (const more of [{}, { continue_url: undefined }]) {
      const { result } = answerIn(await gate.stops(reason, tool("complete_checkout", { id: shop.open(price, more) })));
      checkouts.push((await gate.stops(reason, complete(shop.open(price, more)))).json(), result.structuredContent);
      assert.deepEqual(JSON.parse(result.content[0].text), result.structuredContent);
    }
  }
  const run = await exec(PYTHON, ["tests/python/ucp_models.py", JSON.stringify(checkouts)]);
  assert.equal(run.code, 0, run.stderr);
  const [toBuyer, stuck] = [["requires_escalation", "high_value_order", "requires_buyer_review"], ["incomplete", "high_value_order", "unrecoverable"]];
  assert.deepEqual(run.json(), [toBuyer, toBuyer, stuck, stuck, toBuyer, toBuyer, stuck, stuck]);
});

test("with equals user, a customer buys only as itself", async (t) => {
  const shop = await startShop(t);
  const gate = await guard(t, shop, shopPolicy({ argumentRules: [{ tool: "complete_checkout", pointer: "/customer", equals: "user" }] }));
  const id = shop.open(7);
  for (const way of [(args) => complete(id, args), (args) => tool("complete_checkout", { id, ...args })]) {
    await gate.charges(7, way({ customer: "alice" }), "alice");
    await gate.charges(7, way({ customer: 42 }), "42");
    const others = ["bob", "Alice", "alice ", "user", "", null, undefined, ["alice", "bob"], { $ne: "alice" }].map((customer) => ({ customer }));
    for (const args of [...others, { customer: "alice", Customer: "bob" }]) await gate.stops("tool_denied", way(args), "alice");
    for (const caller of ["shopper", "partner", "anonymous"]) {
      for (const customer of [caller, "", null]) await gate.stops(caller === "anonymous" ? "token_required" : "tool_denied", way({ customer }), caller);
    }
  }
  await gate.stops("tool_denied", { url: `/checkout-sessions/${id}/complete?customer=bob`, body: { customer: "alice" } }, "alice");
});
