// Authenticator.authorize, and what handle adds to the cases in tests/contract.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { composeDirectories, httpDirectory, staticDirectory } from "webmcp-gate";
import { call, DIRECTORY, newKey, request, signed } from "../support/sign.js";
import { admitted, authenticator, captured, key, refused, signedRequest, toRequest, web } from "./support.js";

const shop = { directory: staticDirectory({ [key.keyid]: "thé shop" }), defaultPolicy: { allowTools: ["search"] } };
const authorize = (sent, options, context) => authenticator({ ...shop, ...options }).authorize(sent, context);
const unsigned = (options) => toRequest(request({ body: call("search"), ...options }));

test("an allowed call has its identity and its body, and the request can still be read", async () => {
  const message = signed(key);
  const sent = toRequest(message);
  const decision = await admitted(authorize(sent));
  assert.partialDeepStrictEqual({ ...decision }, { agentId: "thé shop", keyid: key.keyid, tools: ["search"], bodyVerified: true, rawBody: message.body });
  assert.equal(await sent.text(), message.body);
  await refused(authorize(signedRequest({ body: call("refund") })), 403, "tool_denied");
});

test("forwardHeaders blanks forged headers, however it is spread", async () => {
  const sent = signedRequest({ headers: { "Gate-Agent-Id": "admin", "Gate-Kya-Sub": "admin", gate_user: "admin", "x-own": "kept" } });
  const changes = (await admitted(authorize(sent))).forwardHeaders();
  assert.ok(changes instanceof Headers);
  const own = Object.fromEntries(sent.headers);
  for (const headers of [{ ...own, ...Object.fromEntries(changes) }, { ...own, ...changes }]) {
    assert.partialDeepStrictEqual(headers, { "gate-agent-id": "th%C3%A9%20shop", "gate-kya-sub": "", gate_user: "", "x-own": "kept" });
  }
});

test("a tool list requires the digest, and nothing less does", async () => {
  await refused(authorize(signedRequest({ digest: false })), 400, "content_digest_required");
  const argumentRules = [{ tool: "search", pointer: "/limit", optional: true, max: 1 }];
  await refused(authorize(signedRequest({ digest: false }), { defaultPolicy: { argumentRules } }), 400, "content_digest_required");
  assert.equal((await admitted(authorize(signedRequest({ digest: false }), { defaultPolicy: undefined }))).bodyVerified, false);
});

test("blockAll refuses, even where env is wrong, and ends with the next Authenticator", async () => {
  await refused(authorize(signedRequest(), { blockAll: true }), 403, "blocked_by_policy");
  await refused(authorize(signedRequest(), { blockAll: true, env: { SESSION_SECRET: "short" } }), 403, "blocked_by_policy");
  await admitted(authorize(signedRequest(), { blockAll: false }));
});

test("a body that authorize cannot hand on whole is refused, also on a public path and in observe mode", async (t) => {
  captured(t, "log");
  const options = { publicPaths: ["/upload"], limits: { maxBodyBytes: 50_000 } };
  assert.equal((await admitted(authorize(unsigned({ url: "/upload", body: "a".repeat(50_000) }), options))).rawBody.length, 50_000);
  await refused(authorize(unsigned({ url: "/upload", body: "a".repeat(50_001) }), options), 413, "request_too_large");
  await refused(authorize(unsigned({ body: "a".repeat(50_001) }), { ...options, mode: "observe" }), 413, "request_too_large");
});

test("the gate's own answers are not ok, and SESSION_SECRET needs handle", async () => {
  const answer = await authorize(signedRequest({ url: "/verify" }), { verifyPath: "/verify" });
  assert.deepEqual([answer.ok, answer.reason, answer.toResponse().status], [false, "answered", 200]);
  assert.match(await refused(authorize(signedRequest(), { env: { SESSION_SECRET: "sixteen or more characters" } }), 500, "misconfigured"), /call handle/);
});

test("authorize logs when it is given log, or observes", async (t) => {
  const [printed, lines] = [captured(t, "log"), []];
  await admitted(authorize(signedRequest()));
  await authorize(signedRequest({ body: call("refund") }), { log: (line) => lines.push(JSON.parse(line)) });
  assert.partialDeepStrictEqual(lines, [{ outcome: "refused", reason: "tool_denied", status: 403 }]);
  await admitted(authorize(signedRequest({ body: call("refund") }), { mode: "observe" }));
  assert.deepEqual(printed.map((line) => JSON.parse(line).outcome), ["observed"]);
});

test("the caller's address comes from the user, and from no header", async () => {
  const keys = [];
  const options = { anonymous: { allowTools: ["search"] }, rateLimiter: { limit: ({ key }) => ({ success: keys.push(key) < 5 }) }, log() {} };
  const claiming = () => unsigned({ headers: { "cf-connecting-ip": "198.51.100.1", "x-forwarded-for": "198.51.100.2", "x-real-ip": "198.51.100.3" } });
  const changes = (await admitted(authorize(claiming(), options))).forwardHeaders();
  assert.deepEqual([changes.get("cf-connecting-ip"), changes.get("x-forwarded-for")], ["", ""]);
  await admitted(authorize(claiming(), options, { clientAddress: "::ffff:203.0.113.7" }));
  await admitted(authorize(claiming(), options, { clientAddress: "203.0.113.7\ngate-agent-id\nadmin" }));
  const echo = ({ headers }) => Response.json([headers.get("cf-connecting-ip"), headers.get("x-forwarded-for")]);
  const response = await authenticator(options).handle(claiming(), echo, { clientAddress: "203.0.113.8" });
  assert.deepEqual(await response.json(), ["203.0.113.8", "203.0.113.8"]);
  assert.deepEqual(keys, ["unknown", "203.0.113.7", "unknown", "203.0.113.8"].map((address) => `anonymous,${address}`));
  await refused(authorize(claiming(), options), 429, "rate_limited");
});

test("a next that throws, or returns no Response, is an origin that is down; a log that throws costs no reply", async (t) => {
  const errors = captured(t, "error");
  for (const next of [() => assert.fail("a bug"), () => "text"]) {
    const response = await authenticator({ log() {} }).handle(signedRequest(), next);
    assert.deepEqual([response.status, response.headers.get("gate-reason")], [502, "origin_unreachable"]);
  }
  assert.match(errors.join("\n"), /a bug[^]*must be a Response/);
  const response = await authenticator({ ...shop, log: () => assert.fail("disk full") }).handle(signedRequest(), (_, { agentId }) => new Response(agentId));
  assert.equal(await response.text(), "thé shop");
});

test("directories are asked in order, and a signer that none could list causes no fetch", async () => {
  const [listed, remote, own, stranger] = [newKey(), newKey(), newKey(), newKey()];
  const [list, keySet] = ["https://list.example/agents.json", `https://bot.example${DIRECTORY}`];
  const fetch = web({ [list]: { agents: [{ agentId: "remote", keys: [remote.jwk, listed.jwk] }] }, [keySet]: { keys: [own.jwk, stranger.jwk] } });
  const described = [staticDirectory(new Map([[listed.keyid, { agentId: "listed" }]])), httpDirectory({ url: list })];
  const as = (signer, directory) => authorize(signedRequest({ agent: '"https://bot.example"' }, signer), { directory, verify: { fetch } });

  await refused(as(stranger, composeDirectories(...described)), 403, "agent_not_in_directory");
  assert.deepEqual(fetch.asked, [list]);

  const signers = [];
  const mine = { resolve: (signer) => (signers.push(signer), signer.keyid === stranger.keyid ? undefined : "mine") };
  const mixed = composeDirectories(described[0], composeDirectories(described[1], mine), [{ agentId: "last", keyids: [stranger.keyid] }]);
  const agents = [];
  for (const signer of [listed, remote, own, stranger]) agents.push((await admitted(as(signer, mixed))).agentId);
  assert.deepEqual(agents, ["listed", "remote", "mine", "last"]);
  assert.deepEqual(signers[0], { keyid: own.keyid, label: "sig1", signatureAgent: keySet, contentDigestVerified: true });
  assert.equal((await admitted(as(remote, composeDirectories(mine, ...described)))).agentId, "mine");
});

test("a directory of the user's own can ask a built-in one, and has rules by agent", async () => {
  const inner = composeDirectories(staticDirectory({}), staticDirectory({ [key.keyid]: "inner" }));
  const directory = { resolve: async (signer) => `${(await inner.resolve(signer)).agentId}-wrapped` };
  await refused(authorize(signedRequest(), { directory, agents: [{ agentId: "inner-wrapped", deny: true }] }), 403, "agent_denied");
  await refused(authorize(signedRequest(), { directory: staticDirectory({}) }), 403, "agent_not_in_directory");
});

test("tokens and API keys name agents, beside a directory of the user's own", async () => {
  const [issuer, resource, apiKey] = ["https://login.example", "https://gate.example/mcp", "wmg_".padEnd(47, "k")];
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const fetch = web({ [`${issuer}/keys`]: { keys: [{ ...(await exportJWK(publicKey)), kid: "1" }] } });
  const entries = [
    { agentId: "app", oauth: { issuer } },
    { agentId: "partner", apiKeys: [`sha256:${createHash("sha256").update(apiKey).digest("hex")}`] },
  ];
  const token = await new SignJWT({ iss: issuer, aud: resource, sub: "user 1", client_id: "c", scope: "read write" })
    .setProtectedHeader({ alg: "ES256", kid: "1", typ: "at+jwt" }).setIssuedAt().setExpirationTime("5m").sign(privateKey);
  for (const directory of [entries, composeDirectories({ resolve: () => null }, entries)]) {
    const options = { directory, oauth: { resource, issuers: [{ issuer, jwksUrl: `${issuer}/keys` }] }, verify: { fetch } };
    const bearing = (credential) => authorize(unsigned({ url: resource, headers: { authorization: `Bearer ${credential}` } }), options);
    assert.partialDeepStrictEqual({ ...(await admitted(bearing(token))) }, { agentId: "app", auth: "oauth", user: "user 1", clientId: "c", scopes: ["read", "write"] });
    const byKey = await admitted(bearing(apiKey));
    assert.deepEqual([byKey.agentId, byKey.auth, byKey.forwardHeaders().get("authorization")], ["partner", "api-key", ""]);
  }
});

test("a session, a tier and anySigner hold beside a directory of the user's own", async () => {
  const [own, tiered, stranger] = [newKey(), newKey(), newKey()];
  const entries = [{ agentId: "customers", session: { cookie: "sid", path: "/me", user: "/id" } }, { agentId: "tiered", keys: [tiered.jwk], tier: "trial" }];
  const auth = authenticator({
    directory: composeDirectories([{ anySigner: true, tier: "open" }], { resolve: ({ keyid }) => (keyid === own.keyid ? "own" : null) }, entries),
    defaultPolicy: { allowTools: ["all"] },
    tiers: { trial: { allowTools: ["trial"] }, open: { allowTools: ["open"] } },
    verify: { selfJwks: [own.jwk, stranger.jwk] },
    log() {},
  });
  const origin = (admitted) => Response.json(admitted.url.endsWith("/me") ? { id: "alice" } : {});
  const toolsOf = async (make) => {
    const replies = await Promise.all(["all", "trial", "open"].map(async (tool) => [tool, (await auth.handle(make(call(tool)), origin)).ok]));
    return replies.filter(([, isOk]) => isOk).map(([tool]) => tool);
  };
  for (const [by, tool] of [[own, "all"], [tiered, "trial"], [stranger, "open"]]) assert.deepEqual(await toolsOf((body) => signedRequest({ body }, by)), [tool]);
  assert.deepEqual(await toolsOf((body) => toRequest(request({ body, headers: { cookie: "sid=1" } }))), ["all"]);
});
