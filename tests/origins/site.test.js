// A site's own sign-in as a credential, BLOCK_ALL that spares people, and the page agent's mark: before Express with express-session.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { order } from "../support/control.js";
import { clearOfTheMinute, eventually, LEDGER, limiter, send, tally } from "../support/gate.js";
import { call, request } from "../support/sign.js";
import { COOKIE_SESSION, CUSTOMERS, gateBeforeSite, HEADER_SESSION, startSite } from "./site.js";
import { directory, post, sign } from "./support.js";

const MARK = { "gate-page-agent": "1" };
const buy = (headers) => post("/api/checkout", {}, headers);
const get = (url, headers) => request({ url, headers });
const cookieOf = (reply) => ({ cookie: reply.headers["set-cookie"][0].split(";")[0] });
const signIn = async (site, name) => cookieOf(await send(site.port, post("/login", { name })));

async function start(t, policy, options) {
  const site = await startSite(t);
  const gate = await gateBeforeSite(t, site, policy, options);
  const offered = async (headers) => (await gate.send(post("/gate/page.js", { tools: ["search", "orders", "checkout"] }, headers))).json().tools;
  const operate = async (verb, scope) => assert.equal((await gate.send(order(verb, scope))).status, 200);
  return { site, gate, offered, operate, ada: await signIn(site, "ada") };
}

test("the site's own sign-in", async (t) => {
  const apiKey = "a script's key, which is long enough to be one";
  const script = { agentId: "script", apiKeys: [`sha256:${createHash("sha256").update(apiKey).digest("hex")}`] };
  const { site, gate, ada } = await start(t, { directory: [...directory, script, { agentId: "customers", session: COOKIE_SESSION }] });

  await t.test("lets a person buy, and names them to the origin", async () => {
    await gate.runs(buy({ cookie: `theme=dark; ${ada.cookie}; _ga=1`, "gate-user": "eve" }), "checkout by ada");
    assert.partialDeepStrictEqual(site.seen.at(-1), { "gate-agent-id": "customers", "gate-auth": "session", "gate-user": "ada" });
  });

  await t.test("is not there for curl, or for an unknown or stale cookie", async () => {
    const stale = await signIn(site, "bo");
    await send(site.port, post("/logout", {}, stale));
    for (const headers of [{}, { cookie: "connect.sid=junk" }, { cookie: "connect.sid=" }, { cookie: `x${ada.cookie}` }, stale]) {
      await gate.prevents("checkout by a guest", buy(headers));
      await gate.runs(get("/api/search", headers), "search by a guest");
    }
  });

  await t.test("counts at once where the site signs in a guest's cookie without changing it", async () => {
    const guest = cookieOf(await gate.send(post("/visit", {})));
    await gate.stops(buy(guest));
    await gate.runs(post("/login", { name: "cy" }, guest));
    await gate.runs(buy(guest), "checkout by cy");
  });

  await t.test("is asked about once for many requests, and not at all for a page", async () => {
    const person = await signIn(site, "di");
    site.questions.length = 0;
    await gate.send(get("/about", person));
    assert.equal(site.questions.length, 0);
    const replies = await Promise.all(Array.from({ length: 10 }, (_, n) => gate.send(buy({ cookie: `${person.cookie}; n=${n}` }))));
    assert.deepEqual([tally(replies), site.did().length, site.questions.length], [{ ok: 10 }, 10, 1]);
  });

  await t.test("names the user whom the origin serves, where a request has two such cookies", async () => {
    const eve = await signIn(site, "eve");
    for (const [first, second] of [[ada, eve], [eve, ada]]) {
      await gate.send(buy({ cookie: `${first.cookie}; ${second.cookie}` }));
      for (const deed of site.did()) assert.equal(deed, `checkout by ${site.seen.at(-1)["gate-user"]}`);
    }
  });

  await t.test("does not count on another site's request", async () => {
    for (const headers of [{ "sec-fetch-site": "cross-site" }, { origin: "https://elsewhere.example" }, { origin: "null" }]) {
      await gate.prevents("checkout by ada", buy({ ...ada, ...headers }));
    }
    await gate.runs(buy({ ...ada, "sec-fetch-site": "same-origin", origin: "http://gate.example" }), "checkout by ada");
  });

  await t.test("gives way to a signature or an API key", async () => {
    await gate.prevents("checkout by ada", sign(buy(ada)), "tool_denied");
    await gate.prevents("checkout by ada", buy({ ...ada, "x-api-key": apiKey }), "tool_denied");
    await gate.stops(buy({ ...ada, "x-api-key": `not ${apiKey}` }), "api_key_invalid");
  });

  await t.test("is none where the origin redirects, or names no user", async () => {
    for (site.answerWith of [(reply) => reply.redirect("/login"), (reply) => reply.json({ user: null }), (reply) => reply.json({ user: { id: "" } })]) {
      const { status } = await gate.stops(buy(await signIn(site, "fay")));
      assert.ok([401, 403].includes(status), `${site.answerWith} gave ${status}`);
    }
  });

  await t.test("gives 503 where the origin fails, but only for what needs a user", async () => {
    site.answerWith = (reply) => reply.sendStatus(500);
    const person = await signIn(site, "gus");
    assert.equal((await gate.stops(buy(person))).status, 503);
    await gate.runs(get("/api/search", person), "search by gus");
  });

  await t.test("leaves no cookie in the log or in KV", async () => {
    const secret = /s%3A([\w-]+)/.exec(ada.cookie)[1];
    const { keys } = await (await gate.workerd.getKVNamespace("NONCE_STORE", "gate")).list();
    assert.ok(gate.audit().some(({ agent }) => agent === "customers"));
    assert.ok(!JSON.stringify([gate.logs, keys]).includes(secret));
  });
});

test("a header may hold the session", async (t) => {
  const { site, gate, ada } = await start(t, { directory: [{ agentId: "customers", session: HEADER_SESSION }] });
  const token = (await gate.send(post("/token", { name: "bo" }))).json();
  await gate.runs(buy({ "x-session": token }), "checkout by bo");
  await gate.stops(buy({ "x-session": "junk" }));
  await gate.stops(buy(ada));
  assert.equal(site.questions.length, 2);
});

test("each user has a quota, and can be blocked alone", async (t) => {
  const { site, gate, operate, ada } = await start(t, { agents: [{ ...CUSTOMERS, quotas: [{ tools: ["checkout"], limit: 1, per: "1h", by: "user" }] }] });
  const bo = await signIn(site, "bo");
  await gate.runs(buy(ada), "checkout by ada");
  await gate.stops(buy(await signIn(site, "ada")), "rate_limited");
  await gate.runs(buy(bo), "checkout by bo");
  await operate("block", { agentId: "customers", user: "bo" });
  await gate.stops(get("/api/orders", bo), "agent_denied");
  await gate.runs(get("/api/orders", ada), "orders by ada");
});

test("junk cookies from one address stop reaching the origin, and a known visitor goes on", async (t) => {
  const { site, gate, ada } = await start(t, {}, { worker: { durableObjects: LEDGER, ratelimits: { MCP_RATE: limiter(20) } } });
  await clearOfTheMinute();
  await gate.runs(buy(ada), "checkout by ada");
  for (let n = 0; n < 60; n++) await gate.stops(buy({ cookie: `connect.sid=junk${n}` }));
  assert.ok(site.questions.length <= 41, `the origin was asked ${site.questions.length} times`);
  await gate.runs(buy(ada), "checkout by ada");
});

test("a session is enough for a tool that oauth.scopes singles out", async (t) => {
  const oauth = { resource: "https://gate.example/mcp", issuers: [{ issuer: "https://login.example" }], scopes: { checkout: ["buy"] } };
  const { gate, ada } = await start(t, { oauth, anonymous: { allowTools: ["search", "checkout"] } });
  await gate.stops(buy(), "token_required");
  await gate.runs(buy(ada), "checkout by ada");
});

for (const [name, env] of [["BLOCK_ALL", { BLOCK_ALL: "1" }], ["the block on every agent", {}]]) {
  test(`${name} stops agents, and spares people`, async (t) => {
    const { site, gate, offered, operate, ada } = await start(t, {}, { env });
    site.app.post("/mcp", (request, response) => response.json(site.note("mcp", request)));
    if (!env.BLOCK_ALL) await operate("block", {});
    await gate.runs(buy(ada), "checkout by ada");
    await gate.runs(buy(cookieOf(await gate.runs(post("/login", { name: "bo" })))), "checkout by bo");
    await gate.prevents("search by ada's agent", get("/api/search", { ...ada, ...MARK }), "blocked_by_policy");
    await gate.prevents("search by ada", sign(get("/api/search", ada)), "blocked_by_policy");
    await gate.prevents("mcp by ada", post("/mcp", call("search"), ada), "blocked_by_policy");
    for (const headers of [{}, { cookie: "connect.sid=junk" }, { ...ada, "sec-fetch-site": "cross-site" }]) await gate.stops(get("/api/search", headers), "blocked_by_policy");
    assert.deepEqual([await offered(ada), (await gate.send(get("/gate/page.js"))).status], [[], 200]);
  });
}

test("denying or blocking the entry's agent stops people too", async (t) => {
  const denied = await start(t, {}, { env: { BLOCK_ALL: "1", DENY_AGENTS: "customers" } });
  await denied.gate.prevents("checkout by ada", buy(denied.ada));
  const { gate, operate, ada } = await start(t);
  await operate("block", { agentId: "customers" });
  await gate.stops(buy(ada), "agent_denied");
  await operate("block", {});
  await gate.stops(buy(ada));
});

test("without a session entry, BLOCK_ALL stops a person's click", async (t) => {
  const { site, gate, ada } = await start(t, { directory, agents: [], anonymous: { allowTools: ["checkout"] } }, { env: { BLOCK_ALL: "1" } });
  await gate.prevents("checkout by ada", buy(ada), "blocked_by_policy");
  assert.deepEqual(site.questions, []);
});

test("the mark only takes away", async (t) => {
  const { gate, offered, ada } = await start(t, { agents: [{ ...CUSTOMERS, allowTools: ["search", "orders", "checkout"] }] });
  await gate.runs(get("/api/orders", { ...ada, ...MARK }), "orders by ada's agent");
  await eventually(() => gate.audit().at(-1)?.pageAgent);
  for (const mark of ["1", "1, 1", "true"]) await gate.prevents("checkout by ada's agent", buy({ ...ada, "gate-page-agent": mark }), "tool_denied");
  // It is in pageTools, but not among the caller's own.
  await gate.stops(post("/api/review", {}, { ...ada, ...MARK }), "tool_denied");
  await gate.stops(get("/api/orders", MARK));
  assert.deepEqual([await offered(), await offered(ada), await offered(ada)], [["search"], ["search", "orders"], ["search", "orders"]]);
});
