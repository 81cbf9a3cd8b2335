// Opaque tokens: what the issuer is asked, and what the gate makes of each answer.
// Queues, outages and garbled answers are tested natively, in tests/native/caches.rs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { clearOfTheMinute, eventually, json, limiter, startGate, tally } from "../support/gate.js";
import { bearing, hashOf, ISSUER, newIssuer, RESOURCE, vouched } from "../support/oauth.js";
import { now } from "../support/sign.js";

const introspection = { url: `${ISSUER}/introspect`, clientId: "gate", secretVariable: "LOGIN_SECRET" };
const policy = {
  oauth: { resource: RESOURCE, issuers: [{ issuer: "https://jwt.example" }, { issuer: ISSUER, introspection, clientClaim: "app" }] },
  directory: [{ agentId: "apps", oauth: { issuer: ISSUER, clientIds: ["7"] } }, { agentId: "partner", apiKeys: [hashOf("a-key")] }],
  discovery: { timeoutMs: 1000, failureSeconds: 1 },
};
const active = (more) => ({ active: true, aud: RESOURCE, sub: "user-alice", app: 7, client_id: "other", exp: now() + 300, token_type: "Bearer", ...more });
const answering = (gate, handler) => gate.sites.set("login.example/introspect", handler);

test("introspection", async (t) => {
  const gate = await startGate(t, { policy, env: { LOGIN_SECRET: " s&cret\n" } });

  await t.test("a token is asked about once, with the secret's very bytes", async () => {
    answering(gate, json(active()));
    for (let times = 0; times < 3; times++) assert.partialDeepStrictEqual(vouched(await gate.admits(bearing("a+b/c=&token=d"))), { "agent-id": "apps", user: "user-alice", issuer: ISSUER });
    const [asked, ...again] = gate.fetched.splice(0);
    assert.deepEqual([asked.method, again, atob(asked.headers.authorization.slice("Basic ".length))], ["POST", [], "gate:%20s%26cret%0A"]);
    assert.deepEqual(Object.fromEntries(new URLSearchParams(asked.body.toString())), { token: "a+b/c=&token=d", token_type_hint: "access_token" });
  });

  await t.test("no JWT and no API key is shown to the issuer", async () => {
    const foreign = await (await newIssuer("https://other.example")).token();
    for (const token of [foreign, `${foreign}!`]) await gate.refuses(bearing(token), 401, "token_invalid");
    await gate.refuses(bearing("wmg_mistyped"), 401, "api_key_invalid");
    await gate.admits(bearing("a-key"));
    assert.deepEqual(gate.fetched, []);
  });

  await t.test("an answer that does not vouch for this resource is token_invalid", async () => {
    const wrong = [{ active: false }, { aud: undefined }, { aud: "other" }, { exp: now() - 1 }, { iss: "https://jwt.example" }, { token_type: "refresh_token" }, { cnf: {} }];
    for (const [at, change] of wrong.entries()) {
      answering(gate, json(active(change)));
      await gate.refuses(bearing(`wrong-${at}`), 401, "token_invalid");
    }
  });

  await t.test("no answer is a 503, and is not held against the token", async () => {
    const redirect = json({}, { location: "https://other.example/" }, 307);
    for (const handler of [redirect, () => {}]) {
      answering(gate, handler);
      assert.doesNotMatch(await gate.refuses(bearing("opaque-token"), 503, "directory_fetch_failed"), /opaque-token|cret/);
      await setTimeout(1100);
    }
    answering(gate, json(active({ exp: undefined })));
    await gate.admits(bearing("opaque-token"));
    assert.ok(gate.fetched.every(({ headers }) => headers.host === "login.example"));
  });

  await t.test("a token is not remembered past its expiry", async () => {
    answering(gate, json(active({ exp: now() + 2 })));
    await gate.admits(bearing("brief"));
    await eventually(async () => (await gate.send(bearing("brief"))).reason === "token_invalid");
  });

  await gate.lastAudit();
  assert.doesNotMatch(gate.logs.join(), /user-alice|opaque-token|cret/);
});

test("bad tokens use up an address's rate limit, and good ones do not", async (t) => {
  const gate = await startGate(t, { policy, env: { LOGIN_SECRET: "s" }, worker: { ratelimits: { MCP_RATE: limiter(2) } } });
  answering(gate, (seen, response) => json(active({ active: seen.body.includes("good"), sub: seen.body.toString() }))(seen, response));
  await clearOfTheMinute();
  for (const n of [1, 2, 3, 4]) await gate.admits(bearing(`good-${n}`));
  for (const n of [1, 2, 3]) await gate.refuses(bearing(`bad-${n}`), 401, "token_invalid");
  await gate.refuses(bearing("bad-4"), 429, "rate_limited");
  await gate.admits(bearing("good-1"));
  assert.equal(gate.fetched.length, 7);
});

test("a burst of junk stays near the limit, and a burst of users gets in", async (t) => {
  const gate = await startGate(t, { policy: { ...policy, discovery: { timeoutMs: 10_000 } }, env: { LOGIN_SECRET: "s" }, worker: { ratelimits: { MCP_RATE: limiter(20) } } });
  answering(gate, async (seen, response) => {
    await setTimeout(50);
    json(active({ active: seen.body.includes("good"), sub: seen.body.toString() }))(seen, response);
  });
  const burst = async (address, name) => tally(await Promise.all(Array.from({ length: 150 }, (_, n) => gate.send(bearing(`${name}-${n}`, "search", { headers: { "cf-connecting-ip": address } })))));
  await clearOfTheMinute();
  const { token_invalid, rate_limited } = await burst("192.0.2.1", "junk");
  assert.ok(token_invalid <= 24, `${token_invalid}`);
  assert.deepEqual([gate.fetched.length, rate_limited], [token_invalid, 150 - token_invalid]);
  assert.deepEqual(await burst("192.0.2.2", "good"), { ok: 150 });
});

test("the secret must be there, and may be in the Secrets Store", async (t) => {
  const lacking = await startGate(t, { policy });
  assert.match(await lacking.refuses(bearing("opaque"), 500, "misconfigured"), /LOGIN_SECRET/);

  const gate = await startGate(t, { policy, worker: { secretsStoreSecrets: { LOGIN_SECRET: { store_id: "store", secret_name: "login" } } } });
  await gate.refuses(bearing("opaque"), 503, "store_unavailable");
  await (await gate.workerd.getSecretsStoreSecretAPI("LOGIN_SECRET", "gate"))().create("stored");
  answering(gate, json(active()));
  await gate.admits(bearing("opaque"));
  assert.equal(gate.fetched[0].headers.authorization, `Basic ${btoa("gate:stored")}`);
});
