import assert from "node:assert/strict";
import { test } from "node:test";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { ORIGIN, shopperPolicy, startGate } from "../support/gate.js";
import { newKey, request, signed, withHeaders } from "../support/sign.js";

const key = newKey();
const policy = shopperPolicy(key, { publicPaths: ["/"] });

/** Changes the one env object of a running isolate, as a header says. */
const CHANGING_ENV = `
  import gate from "./index.js";
  const live = {};
  export default {
    fetch(request, env, ctx) {
      for (const name of Object.keys(live)) delete live[name];
      return gate.fetch(request, Object.assign(live, env, JSON.parse(request.headers.get("x-env") ?? "{}")), ctx);
    },
  };`;
const under = (env, message = signed(key)) => withHeaders(message, { "x-env": JSON.stringify(env) });

test("in one isolate whose environment changes", async (t) => {
  const gate = await startGate(t, { policy, worker: { modules: [script("changing.js", CHANGING_ENV), ...builtWorker()] } });

  await t.test("BLOCK_ALL is on unless it is clearly off, and clearing it restores service", async () => {
    for (const name of ["BLOCK_ALL", "BLOCK_AGENTS"]) {
      for (const on of ["true", "1", "yes", "flase", true, 2, {}]) await gate.refuses(under({ [name]: on }), 403, "blocked_by_policy");
      for (const off of ["", " ", "false", "FALSE\n", "0", "No", " off ", false, 0, null]) await gate.admits(under({ [name]: off }));
    }
    await gate.refuses(under({ BLOCK_ALL: "off", BLOCK_AGENTS: "on" }), 403, "blocked_by_policy");
  });

  await t.test("it spares only unsigned requests to public paths", async () => {
    await gate.admits(under({ BLOCK_ALL: "1" }, request({ url: "/" })));
    await gate.refuses(under({ BLOCK_ALL: "1" }, signed(key, { method: "GET", url: "/" })), 403, "blocked_by_policy");
    await gate.refuses(under({ BLOCK_ALL: "1" }, request()), 403, "blocked_by_policy");
  });

  await t.test("DENY_AGENTS and deny refuse an agent", async () => {
    for (const DENY_AGENTS of ["shopper", "a, shopper ,b", ["a", "shopper"]]) await gate.refuses(under({ DENY_AGENTS }), 403, "agent_denied");
    await gate.admits(under({ DENY_AGENTS: "shop,shopper2" }));
    await gate.refuses(under({ POLICY: { ...policy, agents: [{ agentId: "shopper", deny: true }] } }), 403, "agent_denied");
  });

  await t.test("POLICY may be text, and with none the bundled policy admits nobody", async () => {
    await gate.admits(under({ POLICY: `// a comment\r\n${JSON.stringify(policy)}` }));
    await gate.refuses(under({ POLICY: null }), 401, "unknown_keyid");
    await gate.refuses(under({ POLICY: null }, signed(key, { agent: '"https://a.example"' })), 403, "agent_not_in_directory");
    assert.deepEqual(gate.fetched, []);
  });

  for (const [env, detail] of [
    [{ POLICY: '{\n"directry": []}' }, /line 2, column 1: unknown field "directry".*"directory"/],
    [{ POLICY: "" }, /no JSON/],
    [{ POLICY: { ...policy, defaultPolicy: { rateLimiter: "NOPE" } } }, /"NOPE"/],
    [{ POLICY: { ...policy, exactlyOnceTools: ["checkout"] } }, /LEDGER/],
    [{ POLICY: { ...policy, defaultPolicy: { quotas: [{ tools: "*", limit: 1, per: "1h" }] } } }, /LEDGER/],
    [{ POLICY: { ...policy, kya: { mode: "required" } } }, /no verifier/],
    [{ MCP_ORIGIN_URL: null }, /no origin/],
    [{ MCP_ORIGIN_URL: "origin.example" }, /https:\/\//],
    [{ MCP_ORIGIN_URL: `https://${ORIGIN}/mcp` }, /publicPaths/],
    [{ NONCE_BACKEND: "redis" }, /kv or durable/],
    [{ NONCE_BACKEND: "durable" }, /LEDGER/],
    [{ SESSION_SECRET: "short" }, /16 characters/],
  ]) {
    await t.test(`misconfigured: ${detail.source}`, async () => {
      assert.match(await gate.refuses(under(env), 500, "misconfigured"), detail);
      await gate.refuses(under({ ...env, BLOCK_ALL: "1" }), 403, "blocked_by_policy");
      await gate.admits(signed(key));
    });
  }
});

test("BLOCK_ALL blocks with a broken POLICY and no other binding", async (t) => {
  const gate = await startGate(t, { policy: "{", env: { BLOCK_ALL: "true", MCP_ORIGIN_URL: undefined }, worker: { kvNamespaces: [] } });
  await gate.refuses(signed(key), 403, "blocked_by_policy");
  assert.equal((await gate.lastAudit()).reason, "blocked_by_policy");
});

test("a variable in place of a binding is an error, not an absent limit", async (t) => {
  const gate = await startGate(t, { policy, env: { MCP_RATE: "100" } });
  assert.match(await gate.refuses(signed(key), 500, "misconfigured"), /MCP_RATE/);
});
