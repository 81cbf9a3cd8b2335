// The URL guard and the cache's clockwork are tested natively, in tests/native/discovery.rs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { eventually, json, ORIGIN, startGate, tally } from "../support/gate.js";
import { DIRECTORY, HOST, newKey, now, signed } from "../support/sign.js";

const [key, second] = [newKey(), newKey()];
const from = (host, signer = key, more = {}) => signed(signer, { agent: `"https://${host}"`, ...more });
const text = (body, headers = {}, status = 200) => (_, response) => response.writeHead(status, headers).end(body);
const slowly = (handler) => async (seen, response) => {
  await setTimeout(300);
  handler(seen, response);
};

test("key sets as they are really served", async (t) => {
  const gate = await startGate(t, { policy: {} });
  let hosts = 0;
  const serve = (handler, signer) => {
    gate.sites.set(`h${++hosts}.example${DIRECTORY}`, handler);
    return from(`h${hosts}.example`, signer);
  };
  const set = (...keys) => json({ keys });
  const picky = (seen, response) =>
    json({ keys: [key.jwk] }, {}, seen.headers.accept.includes("application/http-message-signatures-directory+json") ? 200 : 406)(seen, response);

  for (const [name, handler] of Object.entries({
    "a bare JWK": json(key.jwk),
    "the second key": set(second.jwk, key.jwk),
    "times in seconds": set({ ...key.jwk, nbf: now() - 9, exp: now() + 99 }),
    "times in milliseconds": set({ ...key.jwk, nbf: Date.now() - 9000, exp: Date.now() + 99_000 }),
    "any alg": set({ ...key.jwk, alg: "EdDSA" }, { ...second.jwk, alg: "ed25519" }),
    "a padded x": set({ ...key.jwk, x: `${key.jwk.x}=` }),
    "unknown keys beside it": set({ kty: "AKP" }, null, { kty: "OKP", crv: "X25519", x: "" }, { kty: "RSA", n: "", e: "" }, key.jwk),
    "a charset and a byte-order mark": text(`\uFEFF${JSON.stringify({ keys: [key.jwk] })}`, { "content-type": "application/http-message-signatures-directory+json; charset=utf-8" }),
    "a server that insists on Accept": picky,
  })) {
    await t.test(name, () => gate.admits(serve(handler)));
  }

  for (const [handler, detail] of [
    [text("<!doctype html><h1>Welcome</h1>"), /HTML/],
    [text("", { location: "https://moved.example/keys" }, 301), /redirects to "https:\/\/moved.example\/keys"/],
    [json({ keys: [key.jwk] }, {}, 203), /status 203/],
    [text("", {}, 304), /status 304/],
    [json({ keys: [key.jwk], padding: "x".repeat(140_000) }), /larger than 131072 bytes/],
    [(_, response) => response.write("x".repeat(140_000)), /larger than 131072 bytes/],
    [set(...Array(65).fill(key.jwk)), /65 keys/],
  ]) {
    await t.test(`directory_fetch_failed: ${detail.source}`, async () => assert.match(await gate.refuses(serve(handler), 503, "directory_fetch_failed"), detail));
  }
  assert.ok(!gate.fetched.some(({ headers }) => headers.host === "moved.example"));

  const small = newKey("rsa", 1024);
  for (const [jwk, detail, signer] of [
    [{ ...key.jwk, exp: Date.now() - 5000 }, /expired/],
    [{ ...key.jwk, nbf: now() + 99 }, /not valid before/],
    [{ ...key.jwk, x: Buffer.from([1, ...Array(31).fill(0)]).toString("base64url") }, /weak/],
    [key.secret.export({ format: "jwk" }), /private member/],
    [small.jwk, /2048/, small],
  ]) {
    await t.test(`a key is refused: ${detail.source}`, async () => assert.match(await gate.refuses(serve(set(jwk), signer && { ...key, keyid: signer.keyid }), 401, "unknown_keyid"), detail));
  }

  await t.test("a key learned from one directory does not count for another", async () => {
    gate.publish("a.example", [key.jwk]);
    gate.publish("b.example", [second.jwk]);
    await gate.admits(from("a.example"));
    await gate.refuses(from("b.example"), 401, "unknown_keyid");
  });

  await t.test("100 first requests make one fetch, and a new key is picked up at once", async () => {
    gate.sites.set(`burst.example${DIRECTORY}`, slowly(set(key.jwk)));
    const fetches = () => gate.fetched.filter(({ headers }) => headers.host === "burst.example").length;
    assert.deepEqual(tally(await Promise.all(Array.from({ length: 100 }, () => gate.send(from("burst.example"))))), { ok: 100 });
    assert.equal(fetches(), 1);
    gate.publish("burst.example", [second.jwk]);
    await gate.admits(from("burst.example", second));
    for (let n = 0; n < 5; n++) await gate.refuses(from("burst.example"), 401, "unknown_keyid");
    assert.equal(fetches(), 2);
  });

  await t.test("a data: URL is refused unless allowInlineKeys is on", () =>
    gate.refuses(signed(key, { agent: '"data:application/json,{}"' }), 400, "signature_agent_invalid"));
});

test("a request is never credited to the wrong agent", async (t) => {
  const [listed, own, trusted, stranger] = [newKey(), newKey(), newKey(), newKey()];
  const gate = await startGate(t, {
    policy: {
      verify: { allowInlineKeys: true, selfJwks: { keys: [own.jwk] }, jwksUrls: ["https://trusted.example/keys"] },
      directory: [
        { agentId: "a", signatureAgent: "https://a.example" },
        { agentId: "tenant", signatureAgent: "https://shared.example/tenant" },
        { agentId: "by-key", keyids: [listed.keyid, trusted.keyid] },
        { agentId: "self", signatureAgent: `https://${HOST}` },
      ],
    },
  });
  gate.publish("trusted.example/keys", [trusted.jwk]);
  const inline = (signer) => signed(signer, { agent: `"data:application/json;base64,${btoa(JSON.stringify({ keys: [signer.jwk] }))}"` });

  for (const host of ["a.example.evil.example", "evil.example/a.example", "a.example:8443", "a.example/other", "shared.example/tenant2", "shared.example"]) {
    await gate.refuses(from(host, stranger), 403, "agent_not_in_directory");
  }
  await gate.refuses(inline(stranger), 403, "agent_not_in_directory");
  assert.deepEqual(gate.fetched, []);

  gate.publish("evil.example", [{ ...stranger.jwk, kid: listed.keyid }]);
  await gate.refuses(from("evil.example", stranger, { params: { keyid: listed.keyid } }), 403, "agent_not_in_directory");

  gate.publish("anywhere.example", [listed.jwk]);
  for (const [message, agent, url] of [
    [from("anywhere.example", listed), "by-key", `https://anywhere.example${DIRECTORY}`],
    [inline(listed), "by-key", undefined],
    [from("a.example", trusted), "by-key", "https://trusted.example/keys"],
    [from(HOST, own), "self", `https://${HOST}${DIRECTORY}`],
  ]) {
    const { headers } = await gate.admits(message);
    assert.deepEqual([headers["gate-agent-id"], headers["gate-signature-agent"]], [agent, url]);
  }
  await gate.refuses(from("a.example", own), 403, "agent_not_in_directory");
  assert.ok(!gate.fetched.some(({ headers }) => [HOST, ORIGIN, "a.example"].includes(headers.host)));
});

test("an ageing key set is revalidated in the background", async (t) => {
  const gate = await startGate(t, { policy: { discovery: { maxCacheSeconds: 4 } } });
  gate.publish("a.example", [key.jwk], { etag: '"v1"' });
  await gate.admits(from("a.example"));
  let release;
  gate.sites.set(`a.example${DIRECTORY}`, (_, response) => (release = () => response.writeHead(304).end()));
  await eventually(async () => (await gate.admits(from("a.example"))) && release);
  release();
  await setTimeout(1500);
  await gate.admits(from("a.example"));
  assert.deepEqual(gate.fetched.map(({ headers }) => headers["if-none-match"]), [undefined, '"v1"']);
});

test("an HTTP directory is composed with static entries, in order", async (t) => {
  const [first, last] = [newKey(), newKey()];
  const directory = [{ agentId: "first", keys: [first.jwk] }, { url: "https://list.example/agents.json" }, { agentId: "last", keys: [last.jwk] }];
  const gate = await startGate(t, { policy: { directory, discovery: { failureSeconds: 1 }, agents: [{ agentId: "banned", deny: true }] } });
  await gate.admits(signed(first));
  assert.deepEqual(gate.fetched, []);
  for (const signer of [last, key]) await gate.refuses(signed(signer), 503, "directory_fetch_failed");

  const agents = [{ agentId: "by-url", signatureAgent: "https://a.example" }, { agentId: "by-key", keys: [second.jwk] }, { agentId: "banned", keyids: [last.keyid] }];
  gate.sites.set("list.example/agents.json", json({ agents }));
  gate.publish("a.example", [key.jwk]);
  await setTimeout(1100);
  assert.equal((await gate.admits(from("a.example"))).headers["gate-agent-id"], "by-url");
  assert.equal((await gate.admits(signed(second))).headers["gate-agent-id"], "by-key");
  await gate.refuses(signed(last), 403, "agent_denied");
  await gate.refuses(from("b.example"), 403, "agent_not_in_directory");
  assert.equal(gate.fetched.length, 3);
});
