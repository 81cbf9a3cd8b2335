// Callers with tokens and API keys, under the same policy as signers.

import assert from "node:assert/strict";
import { test } from "node:test";
import { isFromGate } from "../support/gate-signature.js";
import { clearOfTheMinute, json, LEDGER, limiter, startGate } from "../support/gate.js";
import { bearing, hashOf, ISSUER, METADATA, newIssuer, RESOURCE, vouched } from "../support/oauth.js";
import { seedOf } from "../support/programs.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const [issuer, key, gateKey] = [await newIssuer(), newKey(), newKey()];
const [API_KEY, OTHER_KEY] = ["a-key-of-the-partner's-own", "wmg_another"];
const BUYING = "shop:read orders:write";
const policy = {
  oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }], scopes: { "*": "shop:read", checkout: ["orders:write"] } },
  directory: [
    { agentId: "signer", keys: [key.jwk] },
    { agentId: "claude", oauth: { issuer: ISSUER, clientIds: ["claude-app"] } },
    { agentId: "banned", oauth: { issuer: ISSUER, clientIds: ["banned-app"] }, apiKeys: [hashOf(OTHER_KEY)] },
    { agentId: "other-apps", oauth: { issuer: ISSUER } },
    { agentId: "partner", apiKeys: [hashOf(API_KEY)] },
  ],
  defaultPolicy: { allowTools: ["search", "checkout", "refund"], argumentRules: [{ tool: "checkout", pointer: "/total", optional: true, max: 100 }] },
  agents: [{ agentId: "other-apps", allowTools: ["search"] }],
  exactlyOnceTools: ["refund"],
  mcpPaths: ["/mcp", "/sse", "/messages"],
  routes: [{ method: "POST", path: "/api/checkout", tool: "checkout" }],
  publicPaths: ["/", "/hooks/*"],
};
const keyed = (value, body = call("search"), more = {}) => request({ body, ...more, headers: { "x-api-key": value, ...more.headers } });
const signedBearing = (token, more = {}) => signed(key, { headers: { authorization: `Bearer ${token}` }, ...more });
const challengeOf = async (gate, message) => (await gate.send(message)).headers["www-authenticate"];

async function start(t, changes = {}, { env, worker } = {}) {
  const gate = await startGate(t, { policy: { ...policy, ...changes }, env: { DENY_AGENTS: "banned", ...env }, worker: { durableObjects: LEDGER, ...worker } });
  issuer.publish(gate);
  return gate;
}

test("tokens, keys and signatures together", async (t) => {
  const gate = await start(t, { verifyPath: "/verify" }, { env: { SESSION_SECRET: "sixteen or more characters", BOT_AUTH_SIGNING_KEY_SEED: seedOf(gateKey) } });
  const [reader, buyer] = [await issuer.token(), await issuer.token({ scope: BUYING })];
  const isCountersigned = ({ method, url, headers, body }) => isFromGate(new Request(`https://${headers.host}${url}`, { method, headers, body }), gateKey.jwk);

  await t.test("the metadata is served at both paths, to any page", async () => {
    for (const url of ["/.well-known/oauth-protected-resource", "/.well-known/oauth-protected-resource/mcp"]) {
      const reply = await gate.send(bearing("expired", undefined, { url, body: undefined }));
      assert.deepEqual([reply.status, reply.headers["access-control-allow-origin"]], [200, "*"]);
      assert.deepEqual(reply.json(), { resource: RESOURCE, authorization_servers: [ISSUER], scopes_supported: ["shop:read", "orders:write"], bearer_methods_supported: ["header"] });
      const asking = { origin: "https://app.example", "access-control-request-method": "GET", "access-control-request-headers": "mcp-protocol-version" };
      const preflight = await gate.send(request({ url, method: "OPTIONS", headers: asking }));
      assert.partialDeepStrictEqual(preflight, { status: 204, headers: { "access-control-allow-origin": "*", "access-control-allow-headers": "*, Authorization" } });
      assert.partialDeepStrictEqual(await gate.send(request({ url, method: "HEAD" })), { status: 200, text: "" });
    }
    assert.deepEqual(gate.forwarded, []);
  });

  await t.test("a caller with nothing is told where to sign in", async () => {
    await gate.refuses(request({ body: rpc("initialize") }), 401, "token_required");
    assert.equal(await challengeOf(gate, request()), `Bearer scope="shop:read", resource_metadata="${METADATA}"`);
  });

  await t.test("a client gets its agent's lists and argument rules", async () => {
    await gate.admits(bearing(buyer, call("checkout", { total: 100 })));
    assert.partialDeepStrictEqual(await gate.lastAudit(), { agent: "claude", auth: "oauth", clientId: "claude-app", keyid: null });
    await gate.refuses(bearing(buyer, call("checkout", { total: 101 })), 403, "tool_denied");
    await gate.refuses(bearing(await issuer.token({ client_id: "new-app", scope: BUYING }), "checkout"), 403, "tool_denied");
    await gate.refuses(bearing(await issuer.token({ client_id: "banned-app" })), 403, "agent_denied");
  });

  await t.test("a call that needs another scope is told which, however it is sent", async () => {
    for (const message of [bearing(reader, "checkout"), bearing(reader, [call("search"), call("checkout", {}, 2)]), bearing(reader, {}, { url: "/api/checkout" })]) {
      await gate.refuses(message, 403, "insufficient_scope");
      assert.equal(await challengeOf(gate, message), `Bearer error="insufficient_scope", scope="${BUYING}", resource_metadata="${METADATA}"`);
    }
    await gate.refuses(bearing(await issuer.token({ scope: "shop:read orders:write:x ORDERS:WRITE" }), "checkout"), 403, "insufficient_scope");
    await gate.refuses(bearing(await issuer.token({ scope: undefined })), 403, "insufficient_scope");
  });

  await t.test("an exactly-once tool takes only a signature, and is hidden from the others", async () => {
    for (const message of [bearing(buyer, "refund"), keyed(API_KEY, call("refund"))]) {
      assert.match(await gate.refuses(message, 403, "tool_denied"), /exactlyOnceTools/);
    }
    await gate.admits(signedBearing(buyer, { body: call("refund") }));
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools: ["search", "checkout", "refund", "admin"].map((name) => ({ name })) } });
    const listed = async (message) => (await gate.send(message)).json().result.tools.map(({ name }) => name);
    assert.deepEqual(await listed(bearing(reader, rpc("tools/list"))), ["search", "checkout"]);
    assert.deepEqual(await listed(signed(key, { body: rpc("tools/list") })), ["search", "checkout", "refund"]);
  });

  await t.test("ChatGPT's list has each tool's scopes, in a stream too", async () => {
    const list = JSON.stringify({ jsonrpc: "2.0", id: 1, result: { tools: [{ name: "admin" }, { name: "checkout" }] } });
    gate.origin = (_, response) => response.writeHead(200, { "content-type": "text/event-stream" }).end(`data: ${list}\n\n`);
    const { text } = await gate.send(bearing(reader, rpc("tools/list"), { headers: { "user-agent": "openai-mcp/1.0.0" } }));
    assert.deepEqual(JSON.parse(/data: (.*)/.exec(text)[1]).result.tools, [{ name: "checkout", securitySchemes: [{ type: "oauth2", scopes: BUYING.split(" ") }] }]);
    gate.origin = json({});
  });

  await t.test("a signature names the agent and a token the user, and both must be valid", async () => {
    const seen = await gate.admits(signedBearing(reader));
    assert.partialDeepStrictEqual(vouched(seen), { "agent-id": "signer", auth: "signature", user: "user-alice", "body-verified": "true" });
    assert.ok(await isCountersigned(seen));
    assert.ok(!(await isCountersigned({ ...seen, headers: { ...seen.headers, "gate-user": "user-bob" } })));
    await gate.refuses(signedBearing(await issuer.token({ exp: 1 })), 401, "token_invalid");
    assert.equal((await gate.lastAudit()).agent, "signer");
    await gate.refuses(signedBearing(reader, { mangle: (base) => `${base}x` }), 401, "signature_invalid");
    await gate.refuses(signedBearing(reader, { body: call("checkout") }), 403, "insufficient_scope");
  });

  await t.test("an API key names its agent, and never reaches the origin", async () => {
    for (const message of [keyed(API_KEY, call("checkout")), bearing(API_KEY, "checkout"), bearing(API_KEY, "checkout", { headers: { "x-api-key": API_KEY, x_api_key: API_KEY } })]) {
      const seen = await gate.admits(message);
      assert.deepEqual(vouched(seen), { "agent-id": "partner", auth: "api-key", tool: "checkout", "body-verified": "false" });
      assert.ok(!JSON.stringify(seen.headers).includes(API_KEY) && (await isCountersigned(seen)));
    }
    const { headers } = await gate.admits(bearing(API_KEY, "x", { url: "/hooks/a", headers: { "x-api-key": "the origin's own" } }));
    assert.deepEqual([headers.authorization, headers["x-api-key"]], [undefined, "the origin's own"]);
    const both = await gate.admits(bearing(reader, "search", { headers: { "x-api-key": API_KEY } }));
    assert.partialDeepStrictEqual(both.headers, { "gate-agent-id": "partner", "gate-user": "user-alice", authorization: `Bearer ${reader}` });
  });

  await t.test("a wrong key is refused, whatever comes with it", async () => {
    for (const wrong of ["wrong", hashOf(API_KEY), API_KEY.toUpperCase(), [API_KEY, API_KEY]]) await gate.refuses(keyed(wrong), 401, "api_key_invalid");
    await gate.refuses(bearing("wmg_wrong"), 401, "api_key_invalid");
    await gate.refuses(bearing(reader, "search", { headers: { "x-api-key": "wrong" } }), 401, "api_key_invalid");
    await gate.refuses(signed(key, { headers: { "x-api-key": "wrong" } }), 401, "api_key_invalid");
    await gate.refuses(bearing(OTHER_KEY, "search", { headers: { "x-api-key": API_KEY } }), 401, "api_key_invalid");
    await gate.refuses(keyed(OTHER_KEY), 403, "agent_denied");
  });

  await t.test("a signature for someone else counts as none, and the line says so", async () => {
    const tagged = await gate.admits(signedBearing(reader, { params: { tag: "agent-payer-auth" } }));
    assert.partialDeepStrictEqual(await gate.lastAudit(), { agent: "claude", keyid: null, ignoredSignature: "other_tag" });
    const foreign = await gate.admits(bearing(reader, "search", { headers: { signature: "ZXlK+a/w==" } }));
    assert.equal((await gate.lastAudit()).ignoredSignature, "not_rfc9421");
    assert.equal(vouched(foreign)["original-signature"], "ZXlK+a/w==");
    assert.ok((await isCountersigned(tagged)) && (await isCountersigned(foreign)));
    await gate.refuses(signed(key, { params: { tag: "agent-payer-auth" } }), 401, "wrong_tag");
    await gate.refuses(bearing(reader, "search", { headers: { signature: signed(key).headers.signature } }), 401, "missing_signature_headers");
    assert.equal((await gate.send(signedBearing(reader, { url: "/verify", params: { tag: "other" } }))).json().signature.reason, "wrong_tag");
  });

  await t.test("a session is one user's, and outlives the token", async () => {
    const [bob, otherApp] = [await issuer.token({ sub: "user-bob" }), await issuer.token({ client_id: "new-app" })];
    gate.origin = json({}, { "mcp-session-id": "s1" });
    const headers = { "mcp-session-id": (await gate.admits(bearing(reader, rpc("initialize")))).reply.headers["mcp-session-id"] };
    assert.equal((await gate.admits(bearing(buyer, "search", { headers }))).headers["mcp-session-id"], "s1");
    for (const token of [bob, otherApp, API_KEY]) await gate.refuses(bearing(token, "search", { headers }), 403, "agent_denied");

    gate.origin = (_, response) => response.writeHead(200, { "content-type": "text/event-stream" }).end("event: endpoint\ndata: /messages?sessionId=s2\n\n");
    const stream = await gate.send(bearing(reader, "", { url: "/sse", body: undefined, headers: { accept: "text/event-stream" } }));
    const [, url] = /data: (.*)/.exec(stream.text);
    assert.equal((await gate.admits(bearing(buyer, "search", { url }))).url, "/messages?sessionId=s2");
    await gate.refuses(bearing(bob, "search", { url }), 403, "agent_denied");
  });

  await gate.lastAudit();
  assert.doesNotMatch(gate.logs.join(), /eyJ|user-|partner's|wmg_/);
});

test("sign-in only when it is needed", async (t) => {
  const oauth = { ...policy.oauth, resource: [RESOURCE, "https://gate.example/sse"], scopes: { ...policy.oauth.scopes, "admin_*": "admin" } };
  const changes = { oauth, anonymous: { denyTools: ["refund", "secret", "history"] }, denyAs: "jsonrpc", agents: [{ agentId: "claude", denyTools: ["secret"] }] };
  const gate = await start(t, changes, { env: { SESSION_SECRET: "sixteen or more characters" } });
  const token = await issuer.token({ scope: BUYING });

  await t.test("a tool that a signed-in user may call gives the 401, and denyAs does not soften it", async () => {
    await gate.admits(request({ body: call("search") }));
    for (const [tool, scope] of [["checkout", BUYING], ["CheckOut", BUYING], ["history", "shop:read"], ["admin_x", "shop:read admin"]]) {
      await gate.refuses(request({ body: call(tool) }), 401, "token_required");
      assert.equal(await challengeOf(gate, request({ body: call(tool) })), `Bearer scope="${scope}", resource_metadata="${METADATA}"`);
    }
    await gate.refuses(bearing(token, "admin_x"), 403, "insufficient_scope");
    for (const tool of ["secret", "refund"]) assert.partialDeepStrictEqual(await gate.send(request({ body: call(tool) })), { status: 200, reason: "tool_denied" });
  });

  await t.test("the session goes on after sign-in, but not the other way round", async () => {
    gate.origin = json({}, { "mcp-session-id": "s1" });
    const idIn = async (message) => ({ "mcp-session-id": (await gate.admits(message)).reply.headers["mcp-session-id"] });
    const before = await idIn(request({ body: rpc("initialize") }));
    const after = await idIn(bearing(token, "checkout", { headers: before }));
    await gate.refuses(request({ body: call("search"), headers: after }), 403, "agent_denied");
  });

  await t.test("a signature for someone else gets what anonymous gets", async () => {
    assert.equal(vouched(await gate.admits(signed(key, { params: { tag: undefined } })))["agent-id"], undefined);
    await gate.refuses(signed(key, { params: { tag: "other" }, body: call("checkout") }), 401, "token_required");
  });

  await t.test("each resource has its own metadata and audience", async () => {
    for (const url of ["/sse", "/messages?sessionId=1"]) assert.match(await challengeOf(gate, bearing("bad", "search", { url })), /protected-resource\/sse"$/);
    assert.equal((await gate.send(request({ url: "/.well-known/oauth-protected-resource/sse" }))).json().resource, oauth.resource[1]);
    const forStream = await issuer.token({ aud: oauth.resource[1] });
    await gate.admits(bearing(forStream, "search", { url: "/messages" }));
    await gate.refuses(bearing(token, "search", { url: "/messages?sessionId=1" }), 401, "token_invalid");
    await gate.refuses(bearing(forStream), 401, "token_invalid");
  });
});

test("limits are per user, and a quota may be either", async (t) => {
  const quotas = [{ tools: "checkout", limit: 1, per: "1h", by: "user" }, { tools: "checkout", limit: 2, per: "1h" }];
  const gate = await start(t, { defaultPolicy: { quotas } }, { worker: { ratelimits: { MCP_RATE: limiter(3) } } });
  const as = async (sub, tool) => bearing(await issuer.token({ sub, scope: BUYING }), tool);
  await clearOfTheMinute();
  await gate.admits(await as("alice", "checkout"));
  assert.match(await gate.refuses(await as("alice", "checkout"), 429, "rate_limited"), /This user has used its quota of 1 /);
  await gate.admits(await as("bob", "checkout"));
  assert.match(await gate.refuses(await as("carol", "checkout"), 429, "rate_limited"), /This agent has used its quota of 2 /);
  await gate.admits(await as("alice", "search"));
  assert.match(await gate.refuses(await as("alice", "search"), 429, "rate_limited"), /rate limit/);
  await gate.admits(await as("bob", "search"));
});

test("observe mode logs what it would refuse, and still withholds keys and denies agents", async (t) => {
  const gate = await start(t, { mode: "observe" });
  for (const [message, reason, user] of [[bearing("expired"), "token_invalid"], [bearing(await issuer.token(), "checkout"), "insufficient_scope", "user-alice"], [request(), "token_required"]]) {
    const { headers } = await gate.admits(message);
    assert.deepEqual([headers.authorization, headers["gate-user"]], [message.headers.authorization, user]);
    assert.partialDeepStrictEqual(await gate.lastAudit(), { outcome: "observed", reason });
  }
  assert.equal((await gate.admits(signed(newKey(), { headers: { "x-api-key": API_KEY } }))).headers["x-api-key"], undefined);
  const authorization = `Bearer ${await issuer.token({ client_id: "banned-app" })}`;
  await gate.refuses(signed(newKey(), { headers: { authorization } }), 403, "agent_denied");
  await gate.refuses(keyed("wrong", call("search"), { headers: { authorization } }), 403, "agent_denied");
  await gate.refuses(request({ url: "/mcp?access_token=x", headers: { authorization } }), 403, "agent_denied");
});

test("BLOCK_ALL stops tokens and keys", async (t) => {
  const gate = await start(t, {}, { env: { BLOCK_ALL: "true" } });
  for (const message of [bearing(await issuer.token()), keyed(API_KEY)]) await gate.refuses(message, 403, "blocked_by_policy");
  assert.deepEqual(gate.fetched, []);
});

test("each header is the origin's own until the policy asks for it", async (t) => {
  const headers = { authorization: "Bearer the-origin's", "x-api-key": "the origin's" };
  const [signer, , , , partner] = policy.directory;
  const plain = await startGate(t, { policy: { directory: [signer], anonymous: {} } });
  for (const message of [request({ headers, url: "/mcp?access_token=x" }), signed(key, { headers })]) assert.partialDeepStrictEqual((await plain.admits(message)).headers, headers);
  await plain.admits(request({ url: "/.well-known/oauth-protected-resource" }));

  const keysOnly = await startGate(t, { policy: { directory: [signer, partner] } });
  for (const message of [signedBearing("the-origin's"), keyed(API_KEY, call("search"), { headers: { authorization: headers.authorization } })]) {
    assert.equal((await keysOnly.admits(message)).headers.authorization, headers.authorization);
  }
  await keysOnly.refuses(bearing("wrong"), 401, "api_key_invalid");
  assert.equal(await challengeOf(keysOnly, bearing("wrong")), undefined);
  assert.match(await keysOnly.refuses(request(), 401, "missing_signature_headers"), /X-API-Key/);
});

test("a remote directory lists clients and keys", async (t) => {
  const gate = await start(t, { directory: [{ url: "https://list.example/agents.json" }], agents: [] });
  gate.sites.set("list.example/agents.json", json({
    agents: [
      { agentId: "revoked", oauth: { issuer: ISSUER, clientIds: ["old-app"] }, apiKeys: [hashOf("wmg_old")], revoked: true },
      { agentId: "mistyped", oauth: { issuer: ISSUER, clientId: "typo-app" } },
      { agentId: "apps", oauth: { issuer: ISSUER }, apiKeys: [hashOf(OTHER_KEY), hashOf("wmg_old")] },
    ],
  }));
  assert.equal(vouched(await gate.admits(bearing(await issuer.token())))["agent-id"], "apps");
  assert.partialDeepStrictEqual((await gate.admits(keyed(OTHER_KEY))).headers, { "gate-agent-id": "apps" });
  for (const token of [await issuer.token({ client_id: "old-app" }), await issuer.token({ client_id: "typo-app" }), "wmg_old"]) {
    await gate.refuses(bearing(token), 403, "agent_not_in_directory");
  }
  assert.equal((await gate.admits(bearing(await issuer.token(), "search", { headers: { "x-api-key": "the origin's" } }))).headers["x-api-key"], "the origin's");
});

test("a challenge for one more scope keeps those that the token has", async (t) => {
  const asked = async (gate, scope, tool) => /scope="([^"]*)"/.exec((await challengeOf(gate, bearing(await issuer.token({ scope }), tool))).replace('"insufficient_scope"', ""))[1];
  const withScopes = (scopes, settings) => start(t, { oauth: { ...policy.oauth, scopes, issuers: [{ issuer: ISSUER, ...settings }] } });
  const gate = await withScopes({ search: "shop:read", checkout: "orders:write" });
  assert.equal(await asked(gate, "shop:read", "checkout"), "orders:write shop:read");
  assert.equal(await asked(gate, `orders:write profile profile a"b é ${"x".repeat(2000)}`, "search"), "shop:read orders:write profile");
  // Neither a short name nor a role can be asked for as it stands in the token.
  assert.equal(await asked(await withScopes({ search: `${RESOURCE}/read`, checkout: `${RESOURCE}/buy` }), "read other", "checkout"), `${RESOURCE}/buy ${RESOURCE}/read`);
  assert.equal(await asked(await withScopes({ search: "read", checkout: "buy" }, { scopeClaim: ["scope", "roles"] }), "read Admin", "checkout"), "buy read");
});
