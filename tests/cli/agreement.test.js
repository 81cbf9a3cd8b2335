// `policy test` and the running gate give the same verdict, for generated policies and callers.

import assert from "node:assert/strict";
import { test } from "node:test";
import { wrapped } from "../platform/support.js";
import { json, LEDGER, startGate } from "../support/gate.js";
import { hashOf, ISSUER, newIssuer, RESOURCE } from "../support/oauth.js";
import { cli, scratch } from "../support/programs.js";
import { call, newKey, now, request, rpc, signed } from "../support/sign.js";

const SEED = Number(process.env.SEED ?? 1);
const [POLICIES, CASES] = [Number(process.env.POLICIES ?? 30), 20];
const AGENTS = ["ada", "bob", "cy", "dee", "eve"];
const STRANGER = "stranger";
const TOOLS = ["search", "get_cart", "get_orders", "pay", "refund"];
const TIERS = ["trial", "gold"];
const SCOPES = ["read", "buy"];
const keys = Object.fromEntries([...AGENTS, STRANGER].map((agent) => [agent, newKey()]));
const issuer = await newIssuer();
const apiKey = (agent) => `wmg_key-of-${agent}`;

function dice(seed) {
  let state = seed;
  const roll = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (list) => list[Math.floor(roll() * list.length)];
  return { pick, maybe: (odds, value = true) => (roll() < odds ? value : undefined), some: (list, odds = 0.5) => list.filter(() => roll() < odds) };
}

/** A policy, the file of its remote directory, and cases whose `expect` is still to be found. */
function generate(die, number) {
  const { pick, maybe, some } = die;
  const [hasOAuth, hasCheckout, hasDirectory, hasRemote] = [0.6, 0.4, 0.85, 0.6].map((odds) => maybe(odds));
  const hasTiers = hasDirectory && maybe(0.5);
  const rules = () => ({
    pageTools: maybe(0.5, some(TOOLS)),
    allowTools: maybe(0.6, some([...TOOLS, "get_*"], 0.7)),
    denyTools: maybe(0.3, some([...TOOLS, "GET_*"], 0.3)),
    allowResources: maybe(0.3, ["shop://products/*"]),
    argumentRules: maybe(0.4, [pick([{ tool: "*", pointer: "/count", max: 5, optional: true }, { tool: "get_orders", pointer: "/owner", equals: "user" }])]),
    maxOrder: hasCheckout && maybe(0.6, "500 USD"),
    budgets: hasCheckout && maybe(0.4, [{ limit: "300 USD", per: "1d" }]),
  });
  const agentRules = () => ({ ...rules(), deny: maybe(0.08), exactlyOnceTools: maybe(0.2, ["refund"]) });
  const entry = (agentId) => {
    const dates = pick([{}, {}, {}, { exp: now() + 9000 }, { exp: now() - 60 }, { nbf: now() + 9000 }]);
    const signer = pick([{ keys: [{ ...keys[agentId].jwk, ...dates }] }, { signatureAgent: `https://${agentId}.example` }, { keyids: [keys[agentId].keyid] }]);
    const client = hasOAuth && { oauth: { issuer: ISSUER, clientIds: [agentId] } };
    const holder = { apiKeys: [hashOf(apiKey(agentId))] };
    return { agentId, ...pick([signer, signer, client ?? signer, holder]), ...maybe(0.2, holder), ...maybe(0.2, client) };
  };
  const listed = hasDirectory ? some(AGENTS, 0.85) : [];
  const elsewhere = hasRemote ? some(listed) : [];
  const visitors = (agentId) => maybe(0.4, { session: { cookie: `sid-of-${agentId}`, path: "/me", user: "/id" } });
  const own = listed.filter((agent) => !elsewhere.includes(agent)).map((agent) => ({ ...entry(agent), ...visitors(agent), tier: hasTiers && maybe(0.4, pick(TIERS)) }));
  const anySigner = hasTiers && maybe(0.5, { anySigner: true, tier: pick(TIERS) });
  const remote = hasDirectory && hasRemote && { agents: elsewhere.map((agent) => ({ ...entry(agent), revoked: maybe(0.15), tier: maybe(hasTiers ? 0.6 : 0.1, pick([...TIERS, ...TIERS, "unheard-of"])) })) };
  const policy = {
    directory: hasDirectory && [anySigner, ...own, remote && { url: `https://list.example/${number}.json` }].filter(Boolean),
    tiers: hasTiers && Object.fromEntries(TIERS.map((tier) => [tier, agentRules()])),
    defaultPolicy: agentRules(),
    agents: hasDirectory && some(AGENTS, 0.4).filter((agent) => !own.some((it) => it.agentId === agent && it.tier)).map((agentId) => ({ agentId, ...agentRules() })),
    anonymous: maybe(0.5, rules()),
    oauth: hasOAuth && { resource: RESOURCE, issuers: [{ issuer: ISSUER }], scopes: maybe(0.7, { "*": maybe(0.5, "read"), pay: "buy" }) },
    checkout: hasCheckout && { complete: "pay", read: "get_cart", changes: [], total: "/total", unit: "major", currency: "USD" },
    mcpPaths: maybe(0.7, ["/mcp"]),
    publicPaths: maybe(0.5, ["/pages/*"]),
    routes: maybe(0.7, [{ method: "GET", path: "/api/search", tool: "search" }, { method: "POST", path: "/api/refund", tool: "refund" }]),
    verify: maybe(0.12, { signatureAgentDiscovery: "ignore" }),
    limits: { maxBodyBytes: maybe(0.3, 1024), storeTimeoutMs: 20_000 },
  };

  const entries = [...own, ...(remote?.agents ?? [])];
  const sender = () => {
    const agent = pick([...AGENTS, STRANGER, undefined]);
    if (!agent) return {};
    const { oauth, apiKeys, session } = entries.find((it) => it.agentId === agent) ?? {};
    if (session && maybe(0.6)) return { agent, auth: "session", user: pick(["ann", "ben"]) };
    const readsKeys = remote || own.some((it) => it.apiKeys);
    const auth = pick(["signature", oauth && "oauth", apiKeys && "api-key", hasOAuth && maybe(0.2, "oauth"), readsKeys && maybe(0.2, "api-key")].filter(Boolean));
    const hasToken = auth === "oauth" || (hasOAuth && maybe(0.2));
    return { agent, auth, ...(hasToken && { scopes: some(SCOPES, 0.6), user: pick(["ann", "ben"]) }) };
  };
  const subject = (at) => {
    const [tool, dollars] = [pick([...TOOLS, "Refund", "other"]), pick([1, 400, 900])];
    const args = { id: `${number}-${at}-${dollars}`, count: maybe(0.5, pick([5, 6])), owner: maybe(0.8, "ann"), note: maybe(0.06, "x".repeat(2000)) };
    return maybe(0.7, { tool, arguments: args, total: hasCheckout && tool === "pay" ? `${dollars} USD` : undefined }) ?? pick([
      { method: pick(["ping", "tools/list", "unheard/of"]) },
      { method: "resources/read", params: { uri: pick(["shop://products/1", "shop://orders/1"]) } },
      { request: pick(["GET /api/search", "GET /API/search/", "GET /pages/home", "GET /elsewhere"]) },
      { request: pick(["POST /api/refund", "POST /pages/form"]), arguments: args },
    ]);
  };
  const cases = Array.from({ length: CASES }, (_, at) => ({ ...sender(), pageAgent: maybe(0.3), ...subject(at) }));
  return { number, policy, remote, entries, cases };
}

/** The request that a case stands for. Where the directory holds its key, a signer may or may not say where it publishes it. */
async function requestFor(it, entries) {
  const [method, url] = it.request?.split(" ") ?? ["POST", "/mcp"];
  const body = it.tool ? call(it.tool, it.arguments) : it.method ? rpc(it.method, it.params ?? {}) : it.arguments;
  const headers = {};
  if (it.scopes) headers.authorization = `Bearer ${await issuer.token({ client_id: it.auth === "oauth" ? it.agent : "unlisted-app", sub: it.user, scope: it.scopes.join(" ") })}`;
  if (it.pageAgent) headers["gate-page-agent"] = "1";
  if (it.auth === "session") headers.cookie = `sid-of-${it.agent}=${it.user}`;
  if (it.auth === "api-key") headers["x-api-key"] = apiKey(it.agent);
  if (it.auth !== "signature") return request({ method, url, body, headers });
  const isSilent = it.tool !== "search" && entries.some((entry) => entry.agentId === it.agent && entry.keys);
  return signed(keys[it.agent], { method, url, body, headers, agent: isSilent ? undefined : `"https://${it.agent}.example"` });
}

async function startComparing(t) {
  const worker = wrapped(`(() => {
    const envs = new Map();
    return (request, env, ctx) => {
      const POLICY = request.headers.get("x-policy");
      if (!envs.has(POLICY)) envs.set(POLICY, { ...env, POLICY });
      return gate.fetch(request, envs.get(POLICY), ctx);
    };
  })()`);
  const [gate, file] = [await startGate(t, { policy: {}, worker: { ...worker, durableObjects: LEDGER } }), scratch(t)];
  issuer.publish(gate);
  for (const [agent, key] of Object.entries(keys)) gate.publish(`${agent}.example`, [key.jwk]);
  // A session is its user's id, and a cart's total is the end of its id.
  gate.origin = (seen, response) => {
    if (seen.url === "/me") return json({ id: seen.headers.cookie.split("=")[1] })(seen, response);
    const { id = 1, params } = seen.body.length > 0 ? JSON.parse(seen.body) : {};
    const total = Number(params?.arguments?.id?.split("-")[2] ?? 0);
    return json({ jsonrpc: "2.0", id, result: { content: [], tools: [], structuredContent: { total } } })(seen, response);
  };

  /** The gate's verdicts, and the cases on which `policy test` gives another when it is told `offline`. */
  return async (live, offline = live) => {
    const cases = [];
    if (live.remote) gate.sites.set(`list.example/${live.number}.json`, json(live.remote));
    for (const it of live.cases) {
      const [message, before] = [await requestFor(it, live.entries), gate.forwarded.length];
      message.headers["x-policy"] = JSON.stringify(live.policy);
      const { reason } = await gate.send(message);
      assert.ok(reason || gate.forwarded.slice(before).some(({ url }) => url !== "/me"), "an allowed request reaches the origin");
      cases.push({ ...it, expect: reason ?? "allowed" });
    }
    const [policy, casesFile, remote] = Object.entries({ policy: offline.policy, cases, remote: offline.remote }).map(([name, value]) => file(name, JSON.stringify(value ?? {})));
    const run = await cli(["policy", "test", policy, "--cases", casesFile, "--json", ...(offline.remote ? ["--directory", remote] : [])]);
    assert.equal(run.json().cases?.length, CASES, run.stdout);
    const disagreements = run.json().cases.flatMap(({ ok, got }, at) => (ok ? [] : [{ ...cases[at], got }]));
    return { verdicts: cases.map((it) => it.expect), disagreements };
  };
}

test("policy test agrees with the gate", async (t) => {
  const [compare, die] = [await startComparing(t), dice(SEED)];
  const worlds = Array.from({ length: POLICIES }, (_, number) => generate(die, number));

  await t.test("on every generated case", async () => {
    const seen = new Set();
    for (const world of worlds) {
      const { verdicts, disagreements } = await compare(world);
      assert.deepEqual(disagreements, [], JSON.stringify({ SEED, policy: world.policy, remote: world.remote, disagreements }));
      for (const verdict of verdicts) seen.add(verdict);
    }
    const usual = ["allowed", "agent_denied", "agent_not_in_directory", "api_key_invalid", "insufficient_scope", "method_denied", "missing_signature_headers", "request_too_large", "token_required", "tool_denied", "unknown_keyid"];
    assert.deepEqual(usual.filter((verdict) => !seen.has(verdict)), []);
  });

  await t.test("and a planted disagreement is found", async () => {
    const ada = { agentId: "ada", keys: [keys.ada.jwk] };
    const policy = { directory: [{ url: "https://list.example/planted.json" }], defaultPolicy: { allowTools: ["search"] } };
    const cases = Array.from({ length: CASES }, (_, at) => ({ agent: at ? "bob" : "ada", auth: "signature", tool: "search" }));
    const world = { number: "planted", policy, remote: { agents: [ada] }, entries: [ada], cases };
    for (const [change, got] of [
      [{ policy: { ...policy, defaultPolicy: { allowTools: [] } } }, "tool_denied"],
      [{ remote: { agents: [] } }, "agent_not_in_directory"],
      [{ remote: { agents: [{ ...ada, keys: [{ ...keys.ada.jwk, exp: 1 }] }] } }, "unknown_keyid"],
    ]) {
      assert.deepEqual((await compare(world, { ...world, ...change })).disagreements, [{ ...cases[0], expect: "allowed", got }]);
    }
  });
});
