// What every host must do. Each case is given a started gate.

import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { verifyGateSignature } from "webmcp-gate";
import { assertRefusal, eventually, json, ORIGIN, readReply, tally } from "../support/gate.js";
import { call, digest, DIRECTORY, HOST, newKey, now, request, rpc, signed, withHeaders } from "../support/sign.js";

const [shopper, banned, stranger, visitor] = [newKey(), newKey(), newKey(), newKey()];
const MAX_BODY_BYTES = 40_000;
const TOOLS = { jsonrpc: "2.0", id: 1, result: { tools: [{ name: "search" }, { name: "refund" }] } };

const POLICY = {
  directory: [
    { agentId: "shopper", keys: [shopper.jwk] },
    { agentId: "banned", keys: [banned.jwk] },
    { agentId: "visitor", signatureAgent: ["https://visitor.example", "https://down.example"] },
  ],
  defaultPolicy: { allowTools: ["search", "checkout"], argumentRules: [{ tool: "search", pointer: "/limit", optional: true, max: 10 }] },
  agents: [{ agentId: "banned", deny: true }],
  kya: { tools: { checkout: "required" }, issuers: ["https://issuer.example"], audience: "shop" },
  publicPaths: ["/upload"],
  verifyPath: "/verify",
  verify: { selfJwks: [stranger.jwk] },
  discovery: { minCacheSeconds: 2, maxCacheSeconds: 2 },
  limits: { maxBodyBytes: MAX_BODY_BYTES },
};

const REFUSALS = [
  [400, "signature_input_malformed", () => withHeaders(signed(shopper), { "signature-input": "(" })],
  [400, "missing_required_param", () => signed(shopper, { params: { nonce: undefined } })],
  [400, "content_digest_required", () => signed(shopper, { digest: false })],
  [400, "request_malformed", () => signed(shopper, { body: '{"jsonrpc":"2.0","id":1,"method":"ping","method":"tools/call"}' })],
  [401, "missing_signature_headers", () => request({ body: call("search") })],
  [401, "signature_expired", () => signed(shopper, { params: { created: now() - 90, expires: now() - 30 } })],
  [401, "signature_invalid", () => ({ ...signed(shopper), url: `http://${HOST}/other/mcp` })],
  [401, "unknown_keyid", () => signed(newKey())],
  [401, "content_digest_mismatch", () => ({ ...signed(shopper), body: JSON.stringify(call("checkout")) })],
  [401, "kya_required", () => signed(shopper, { body: call("checkout") })],
  [403, "agent_not_in_directory", () => signed(stranger)],
  [403, "agent_denied", () => signed(banned)],
  [403, "tool_denied", () => signed(shopper, { body: call("refund") })],
  [403, "tool_denied", () => signed(shopper, { body: call("search", { limit: 11 }) })],
  [403, "method_denied", () => signed(shopper, { body: rpc("resources/read", { uri: "file:///a" }) })],
  [404, "session_expired", () => signed(shopper, { headers: { "mcp-session-id": "made-up" } })],
  [503, "directory_fetch_failed", () => signed(visitor, { agent: '"https://down.example"' })],
];

const sized = (bytes) => JSON.stringify(call("search")).padEnd(bytes);
const audited = async (gate, line) => assert.partialDeepStrictEqual(await gate.lastAudit(), line);
const auditWhere = (gate, path) => eventually(() => gate.audit().find((line) => line.path === path));

const USUAL = {
  async "an allowed call arrives whole, with the gate's headers and no forged ones"(gate) {
    const forged = { "gate-agent-id": "admin", "gate-kya-sub": "admin", "x-forwarded-host": "evil.example", "x-own": "kept" };
    const message = signed(shopper, { url: "/mcp?a=%2f", body: call("search", { query: "thé" }), headers: forged });
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: { found: 1 } }, { "cache-control": "public, max-age=60" });
    const { url, body, headers, reply } = await gate.admits(message);
    assert.deepEqual([url, body.toString(), headers["gate-kya-sub"]], ["/mcp?a=%2f", message.body, undefined]);
    const vouched = { "gate-agent-id": "shopper", "gate-keyid": shopper.keyid, "gate-tool": "search", "gate-body-verified": "true" };
    assert.partialDeepStrictEqual(headers, { ...vouched, "x-forwarded-host": HOST, "x-own": "kept" });
    assert.deepEqual([reply.status, reply.json().result, reply.headers["cache-control"]], [200, { found: 1 }, "private, max-age=60"]);
    await audited(gate, { outcome: "allowed", agent: "shopper", tool: "search", status: 200 });
  },

  async "a reply to a POST is marked private if any header gives it a lifetime, and is otherwise untouched"(gate) {
    const cacheControlAfter = async (headers) => {
      gate.origin = json({ jsonrpc: "2.0", id: 1, result: {} }, headers);
      return (await gate.admits(signed(shopper))).reply.headers["cache-control"];
    };
    for (const name of ["cache-control", "cdn-cache-control", "cloudflare-cdn-cache-control", "surrogate-control"]) {
      assert.match(await cacheControlAfter({ [name]: "max-age=60" }), /^private/, name);
    }
    assert.equal(await cacheControlAfter({ expires: "Fri, 01 Jan 2100 00:00:00 GMT" }), "private");
    assert.equal(await cacheControlAfter({ "cache-control": "no-cache" }), "no-cache");
    assert.equal(await cacheControlAfter({}), undefined);
  },

  async "each kind of refusal has its status, its reason and its audit line"(gate) {
    for (const [status, reason, message] of REFUSALS) {
      await gate.refuses(message(), status, reason);
      await audited(gate, { outcome: "refused", reason, status });
    }
  },

  async "the client, the origin and the audit line have one id for a request"(gate) {
    const refusal = await gate.send(signed(banned));
    await audited(gate, { requestId: /^[\da-f]{16}$/.exec(refusal.headers["gate-request-id"])[0] });
    const { headers } = await gate.admits(signed(shopper, { headers: { "gate-request-id": "forged" } }));
    await audited(gate, { requestId: /^[\da-f]{16}$/.exec(headers["gate-request-id"])[0] });
  },

  async "a replay is refused, also among copies that arrive together"(gate) {
    const message = signed(shopper);
    await gate.admits(message);
    await gate.refuses(message, 401, "nonce_replay");
    const copy = signed(shopper);
    assert.deepEqual(tally(await Promise.all(Array.from({ length: 8 }, () => gate.send(copy)))), { ok: 1, nonce_replay: 7 });
  },

  async "a list loses its denied tools, as JSON, as gzip and as events"(gate) {
    const text = JSON.stringify(TOOLS);
    for (const [headers, body] of [
      [{ "content-type": "application/json", "content-length": text.length }, text],
      [{ "content-type": "application/json", "content-encoding": "gzip" }, gzipSync(text)],
      [{ "content-type": "text/event-stream" }, `event: message\ndata: ${text}\n\n`],
    ]) {
      gate.origin = (_, response) => response.writeHead(200, { ...headers, etag: '"all"' }).end(body);
      const { reply } = await gate.admits(signed(shopper, { body: rpc("tools/list") }));
      assert.deepEqual([JSON.parse(/\{.*\}/.exec(reply.text)[0]).result.tools, reply.headers.etag], [[{ name: "search" }], undefined]);
    }
  },

  async "what is for one hop ends there, in both directions"(gate) {
    gate.origin = (_, response) => {
      response.writeHead(200, { "content-type": "application/json", "transfer-encoding": "chunked" }).write(JSON.stringify(TOOLS));
      response.end();
    };
    const hop = { connection: "X-Hop, content-type, gate-agent-id", "x-hop": "1" };
    const { headers, reply } = await gate.admits({ ...signed(shopper, { body: rpc("tools/list"), headers: hop }), chunked: true });
    assert.deepEqual([headers["x-hop"], headers["content-type"], headers["gate-agent-id"]], [undefined, "application/json", "shopper"]);
    assert.deepEqual(reply.json().result.tools, [{ name: "search" }]);
    assert.notEqual("content-length" in reply.headers, "transfer-encoding" in reply.headers);
  },

  async "a compressed reply can be read"(gate) {
    gate.origin = (_, response) => response.writeHead(200, { "content-type": "application/json", "content-encoding": "gzip" }).end(gzipSync('{"id":1}'));
    const { reply } = await gate.admits(signed(shopper));
    const decode = { gzip: gunzipSync, identity: (bytes) => bytes }[reply.headers["content-encoding"] ?? "identity"];
    assert.equal(decode(reply.bytes).toString(), '{"id":1}');
  },

  async "a stream's first event arrives before its last is written"(gate) {
    let stream;
    gate.origin = (_, response) => (stream = response).writeHead(200, { "content-type": "text/event-stream" }).write("data: 1\n\n");
    const message = signed(shopper, { url: "/events/mcp" });
    const [reply] = await once(gate.open(message).end(message.body), "response");
    assert.equal(String((await once(reply, "data"))[0]), "data: 1\n\n");
    stream.end();
    await once(reply, "end");
    assert.equal((await auditWhere(gate, "/events/mcp")).status, 200);
  },

  async "a redirect is moved to the public host, and not followed"(gate) {
    gate.origin = (_, response) => response.writeHead(307, { location: "https://origin.example/mcp/" }).end();
    const { reply } = await gate.admits(signed(shopper));
    assert.deepEqual([reply.status, reply.headers.location], [307, `http://${HOST}/mcp/`]);
  },

  async "a body may reach the limit and not pass it, with or without a length"(gate) {
    for (const chunked of [false, true]) {
      const { body } = await gate.admits({ ...signed(shopper, { body: sized(MAX_BODY_BYTES) }), chunked });
      assert.equal(body.length, MAX_BODY_BYTES);
      await gate.refuses({ ...signed(shopper, { body: sized(MAX_BODY_BYTES + 1) }), chunked }, 413, "request_too_large");
    }
  },

  async "a public body streams, whatever its size"(gate) {
    const body = Buffer.alloc(5 * MAX_BODY_BYTES, "upload");
    const started = once(gate.web, "request");
    const outgoing = gate.open(request({ url: "/upload", body }));
    outgoing.write(body.subarray(0, 1000));
    await started;
    const reply = await readReply(outgoing.end(body.subarray(1000)));
    assert.deepEqual([reply.status, digest(gate.forwarded.at(-1).body)], [200, digest(body)]);
    assert.equal((await auditWhere(gate, "/upload")).outcome, "public");
  },

  async "a session belongs to the agent that opened it"(gate) {
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: {} }, { "mcp-session-id": "of-the-origin" });
    const id = (await gate.admits(signed(shopper, { body: rpc("initialize", {}) }))).reply.headers["mcp-session-id"];
    assert.notEqual(id, "of-the-origin");
    const headers = { "mcp-session-id": id };
    assert.equal((await gate.admits(signed(shopper, { headers }))).headers["mcp-session-id"], "of-the-origin");
    gate.publish("visitor.example", [visitor.jwk]);
    await gate.refuses(signed(visitor, { agent: '"https://visitor.example"', headers }), 403, "agent_denied");
  },

  async "an ageing key set is refreshed while no request waits for it"(gate) {
    // The key server holds its answer until the gate answers a request, or gives up on that.
    let [release, wasInBackground] = [undefined, false];
    gate.sites.set(`visitor.example${DIRECTORY}`, async (seen, response) => {
      const answered = new Promise((done) => (release = () => done(true)));
      if (await Promise.race([answered, setTimeout(700, false)])) wasInBackground = true;
      json({ keys: [visitor.jwk] })(seen, response);
    });
    await eventually(async () => {
      await gate.admits(signed(visitor, { agent: '"https://visitor.example"' }));
      release?.();
      await setTimeout(5);
      return wasInBackground;
    });
  },

  async "the gate answers verifyPath itself"(gate) {
    const before = gate.forwarded.length;
    assert.equal((await gate.send(signed(shopper, { url: "/verify" }))).json().signature.keyid, shopper.keyid);
    assert.equal(gate.forwarded.length, before);
    await audited(gate, { outcome: "answered", agent: "shopper", status: 200 });
  },

  async "an origin that is down gives 502, and an audit line that names the caller"(gate) {
    gate.origin = (_, response) => response.destroy();
    assert.match(assertRefusal(await gate.send(signed(shopper)), 502, "origin_unreachable"), /could not be reached/);
    await audited(gate, { outcome: "refused", reason: "origin_unreachable", agent: "shopper", tool: "search", status: 502 });
  },
};

const IMPATIENT = {
  async "denyAs turns a denied tool, and nothing else, into a JSON-RPC error with status 200"(gate) {
    const reply = await gate.send(signed(shopper, { body: call("refund", {}, 7) }));
    assert.partialDeepStrictEqual([reply.status, reply.json()], [200, { id: 7, error: { data: { reason: "tool_denied" } } }]);
    await audited(gate, { outcome: "refused", reason: "tool_denied", status: 200 });
    await gate.refuses(signed(banned), 403, "agent_denied");
  },

  async "an origin that misses its deadline gives 502, and is hung up on"(gate) {
    let held;
    gate.origin = (_, response) => (held = response);
    // On a busy machine the deadline can pass before the origin has the call.
    await eventually(async () => {
      assert.match(assertRefusal(await gate.send(signed(shopper)), 502, "origin_unreachable"), /within 300 ms.*raise limits\.originTimeoutMs/);
      await audited(gate, { outcome: "refused", reason: "origin_unreachable", agent: "shopper", status: 502 });
      return held;
    });
    await eventually(() => held.closed);
  },

  async "a body that stops arriving is refused"(gate) {
    const message = signed(shopper, { headers: { "content-length": 500 } });
    const outgoing = gate.open(message);
    outgoing.write(message.body);
    assertRefusal(await readReply(outgoing), 400, "request_malformed");
    outgoing.destroy();
  },
};

const BLOCKED = {
  async "BLOCK_ALL stops agents, and not the public"(gate) {
    await gate.refuses(signed(shopper), 403, "blocked_by_policy");
    await gate.admits(request({ url: "/upload" }));
  },
};

const VISITED = {
  async "the origin is asked who holds a cookie, and BLOCK_ALL spares that person"(gate) {
    gate.origin = (seen, response) => (seen.headers.cookie === "sid=good" ? json({ id: "alice" }) : json({}, {}, 401))(seen, response);
    const buy = (sid, headers) => request({ url: "/buy", body: {}, headers: { cookie: `sid=${sid}`, ...headers } });
    assert.equal((await gate.send(buy("good"))).status, 200);
    assert.deepEqual(gate.forwarded.map(({ url, headers }) => [url, headers["gate-user"]]), [["/session", undefined], ["/buy", "alice"]]);
    await audited(gate, { outcome: "allowed", agent: "customers", auth: "session" });
    await gate.refuses(buy("good", { "gate-page-agent": "1" }), 403, "blocked_by_policy");
    await gate.refuses(request({ url: "/session", headers: { cookie: "sid=good" } }), 403, "blocked_by_policy");
    assertRefusal(await gate.send(buy("stale")), 403, "blocked_by_policy");
  },
};
const SITE = { directory: [{ agentId: "customers", session: { cookie: "sid", path: "/session", user: "/id" } }], routes: [{ method: "POST", path: "/buy", tool: "checkout" }] };

const gateKey = newKey();
const atOrigin = ({ method, url, headers, body }, changes) =>
  verifyGateSignature(new Request(`https://${ORIGIN}${url}`, { method, headers: { ...headers, ...changes?.headers }, body: changes?.body ?? body }), { keys: gateKey.jwk });

const SIGNING = {
  async "a closed origin takes a public body of any size, and a gated one only as it was sent"(gate) {
    for (const [bytes, chunked] of [[0, false], [16_000, false], [17_000, false], [10, true], [5 * MAX_BODY_BYTES, true]]) {
      const seen = await gate.admits({ ...request({ url: "/upload", body: Buffer.alloc(bytes, "x") }), method: "POST", chunked });
      assert.deepEqual([seen.body.length, (await atOrigin(seen))?.agentId], [bytes, null], `${bytes} bytes`);
      assert.equal(await atOrigin({ ...seen, url: "/mcp" }), null);
    }
    const claim = { "gate-body-unread": "true" };
    const seen = await gate.admits({ ...signed(shopper, { body: sized(20_000), headers: claim }), chunked: true });
    assert.equal((await atOrigin(seen)).agentId, "shopper");
    for (const headers of [{}, claim]) assert.equal(await atOrigin(seen, { headers, body: sized(20_001) }), null);
  },
};

const ROOM = 1 << 20;
const LARGE = 0.7 * ROOM;

const OBSERVING = {
  async "a body that is over the limit is forwarded whole, and logged"(gate) {
    for (const chunked of [false, true]) {
      const message = { ...signed(shopper, { body: sized(ROOM + 100_000) }), chunked };
      assert.equal(digest((await gate.admits(message)).body), digest(message.body));
      await audited(gate, { outcome: "observed", reason: "request_too_large", status: 200 });
    }
  },

  async "so is one that finds no room"(gate) {
    const [answer, { promise: released, resolve: release }] = [gate.origin, Promise.withResolvers()];
    gate.origin = async (seen, response) => answer(seen, seen.headers["x-hold"] ? await released.then(() => response) : response);
    const held = gate.send(signed(shopper, { body: sized(LARGE), headers: { "x-hold": "1" } }));
    await eventually(() => gate.forwarded.at(-1)?.headers["x-hold"]);
    try {
      // The smaller one fits until WASM needs its copy.
      for (const [bytes, chunked] of [[LARGE, false], [LARGE, true], [0.2 * ROOM, false]]) {
        const url = `/${Math.floor(bytes)}-${chunked}/mcp`;
        const message = { ...signed(shopper, { url, body: sized(bytes) }), chunked };
        const { body, headers } = await gate.admits(message);
        assert.deepEqual([digest(body), headers["gate-agent-id"]], [digest(message.body), undefined]);
        assert.partialDeepStrictEqual(await auditWhere(gate, url), { outcome: "observed", reason: "overloaded", status: 200 });
      }
    } finally {
      release();
    }
    assert.equal((await held).status, 200);
  },

  async "OPTIONS for the resource's metadata gets 204"(gate) {
    const reply = await gate.send(request({ method: "OPTIONS", url: "/.well-known/oauth-protected-resource/mcp" }));
    assert.deepEqual([reply.status, reply.text, reply.headers["access-control-allow-origin"]], [204, "", "*"]);
    await audited(gate, { outcome: "answered", status: 204 });
  },
};

const OAUTH = { resource: `https://${HOST}/mcp`, issuers: [{ issuer: "https://login.example" }] };
const OBSERVED = { ...POLICY, mode: "observe", limits: { maxBodyBytes: ROOM, maxBytesInFlight: ROOM } };

/** The cases that share a gate, with that gate's settings. */
export const CONTRACT = [
  { cases: USUAL, policy: POLICY, env: { SESSION_SECRET: "sixteen or more characters" } },
  { cases: IMPATIENT, policy: { ...POLICY, denyAs: "jsonrpc", limits: { originTimeoutMs: 300, bodyTimeoutMs: 300 } } },
  { cases: OBSERVING, policy: { ...OBSERVED, oauth: OAUTH, directory: [...POLICY.directory, { agentId: "app", oauth: { issuer: OAUTH.issuers[0].issuer } }] } },
  { cases: SIGNING, policy: POLICY, env: { BOT_AUTH_SIGNING_KEY_SEED: gateKey.secret.export({ format: "jwk" }).d } },
  { cases: VISITED, policy: SITE, env: { BLOCK_ALL: "true" } },
  { cases: BLOCKED, policy: POLICY, env: { BLOCK_ALL: "true" } },
];
