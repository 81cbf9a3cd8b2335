// policy check and policy test.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/server/validators/ajv";
import { asSavedOnWindows, cli, gatedShop, scratch, seedOf } from "../support/programs.js";
import { newKey } from "../support/sign.js";

test("each shipped policy passes its cases", async () => {
  const policies = readdirSync("policies").filter((name) => /^[^.]+\.jsonc$/.test(name));
  assert.ok(policies.length >= 5);
  for (const name of policies) {
    const run = await cli(["policy", "test", `policies/${name}`]);
    assert.equal(run.code, 0, run.stdout + run.stderr);
  }
});

test("the JSON Schema takes every field, and no misspelt one", () => {
  const read = (path) => JSON.parse(readFileSync(path));
  const validate = new AjvJsonSchemaValidator().getValidator(read("policies/policy.schema.json"));
  assert.equal(validate(read("tests/fixtures/every-field.json")).errorMessage, undefined);
  for (const wrong of [{ directry: [] }, { defaultPolicy: { allowedTools: [] } }, { anonymous: { quotas: [] } }]) assert.equal(validate(wrong).valid, false);
  assert.equal(validate({ checkout: { protocol: "ucp", basePath: "/ucp" }, anonymous: { maxOrder: "USD 4.5", budgets: [] } }).errorMessage, undefined);
  for (const checkout of [{}, { protocol: "ucp", total: "/total" }]) assert.equal(validate({ checkout }).valid, false);
  for (const maxOrder of ["$500", "1,000 USD", 500]) assert.equal(validate({ anonymous: { maxOrder } }).valid, false);
});

test("policy check prints who may call what, however the file was saved", async (t) => {
  const [file, clean] = [scratch(t), readFileSync("policies/allow-list.jsonc", "utf8")];
  for (const saved of [clean, ...asSavedOnWindows(clean)]) {
    assert.equal((await cli(["policy", "check", file("p.jsonc", saved)])).stdout, [
      "caller           checkout                        create_cart  get_*  get_cart  search  update_cart  (other tools)",
      "partner          yes (quota, idempotent, total)  yes          yes    yes       yes     yes          no",
      "price-watcher    no                              no           yes    yes       yes     no           no",
      "(other signers)  no                              no           no     no        no      no           no",
      "(unsigned)       no                              no           no     no        no      no           no",
      "",
      "caller   may spend",
      "partner  200.00 USD an order",
      "",
      "ok: the policy is valid\n",
    ].join("\n"));
  }
  const wrong = await cli(["policy", "check", file("p.jsonc", '{\n  "anonymus": {}\n}')]);
  assert.equal(wrong.code, 1);
  assert.match(wrong.stdout, /p\.jsonc:2:3: unknown field "anonymus".*"anonymous"/);
  const loose = await cli(["policy", "check", file("p.jsonc", '{"defaultPolicy":{"denyTools":["buy"]},"anonymous":{}}')]);
  assert.equal(loose.code, 0);
  assert.match(loose.stdout, /warning: anonymous grants "buy"/);
});

test("policy test fails on a wrong expectation", async (t) => {
  const cases = scratch(t)("cases", '[{ "agent": "partner", "tool": "refund", "expect": "allowed" }]');
  const run = await cli(["policy", "test", "policies/allow-list.jsonc", "--cases", cases]);
  assert.equal(run.code, 1);
  assert.match(run.stdout, /expected allowed, got tool_denied[^]*0 passed, 1 failed/);
});

test("--strict fails on a warning, and only then", async (t) => {
  const loose = scratch(t)("p.jsonc", '{"directory":[{"url":"https://list.example"}],"defaultPolicy":{"allowTools":["*","!checkout"]}}');
  const [lenient, strict] = await Promise.all([[], ["--strict"]].map((flags) => cli(["policy", "check", loose, "--json", ...flags])));
  assert.deepEqual([lenient.code, lenient.json().ok, strict.code, strict.json().ok], [0, true, 1, false]);
  assert.match(strict.json().warnings.join(), /"!checkout" negates nothing/);
  for (const name of ["allow-list", "public-site", "hosted-agents", "ucp-shop"]) {
    for (const command of ["check", "test"]) {
      const run = await cli(["policy", command, `policies/${name}.jsonc`, "--strict"]);
      assert.equal(run.code, 0, run.stdout);
    }
  }
});

test("--tools holds a policy against a saved list, in each of its forms", async (t) => {
  const file = scratch(t);
  const tools = [{ name: "search" }, { name: "refund" }, { name: "checkout", inputSchema: { type: "object", properties: { totals: {} } } }];
  const reply = JSON.stringify({ jsonrpc: "2.0", id: 1, result: { tools } });
  const policy = file("p.jsonc", JSON.stringify({
    directory: [{ agentId: "partner", signatureAgent: "https://a.example" }],
    defaultPolicy: {
      allowTools: ["search", "get_*", "checkout"],
      argumentRules: [{ tool: "checkout", pointer: "/total", max: 200 }],
      exactlyOnceTools: ["checkout"],
      quotas: [{ tools: ["checkout"], limit: 10, per: "1h" }],
    },
  }));
  const check = (saved) => cli(["policy", "check", policy, "--json", "--tools", file("tools", saved)]);
  for (const saved of [reply, JSON.stringify({ tools }), JSON.stringify(tools), `event: message\ndata: ${reply}\n\n`, ...asSavedOnWindows(reply)]) {
    const { access, warnings } = (await check(saved)).json();
    assert.deepEqual(access.partner, { checkout: "yes (arguments, quota, once)", refund: "no", search: "yes" });
    assert.match(warnings.join("\n"), /^.*"get_\*" matches none.*\n.*no "total" there. Did you mean "totals"\? To cap an order, use maxOrder.*$/);
  }
  for (const [saved, why] of [["{}", /no "tools" list/], ['{"tools":[{}]}', /tool 1 has no "name"/], ["<html>", /line 1/]]) {
    const run = await check(saved);
    assert.equal(run.code, 2);
    assert.match(run.stderr, why);
  }
});

test("--tools asks a live server", async (t) => {
  const key = newKey();
  const gate = await gatedShop(t, key, { policy: { directory: [{ agentId: "a", keys: [key.jwk] }] } });
  const args = ["policy", "check", scratch(t)("p.jsonc", '{"defaultPolicy":{"denyTools":["chekout"]}}'), "--tools", gate.mcp, "--json"];
  const { access, warnings } = (await cli(args, { env: { BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) } })).json();
  assert.equal(access["(other signers)"].checkout, "yes");
  assert.match(warnings.at(-1), /"chekout" matches none of the origin's tools. Did you mean "checkout"/);
  const unsigned = await cli(args);
  assert.equal(unsigned.code, 1);
  assert.match(unsigned.stderr, /missing_signature_headers/);
});

test("policy check reads a remote directory as the gate does", async (t) => {
  const file = scratch(t);
  const check = (agents, ...flags) => cli(["policy", "check", file("agents.json", JSON.stringify({ agents }, null, 1)), ...flags]);
  const good = { agentId: "a", signatureAgent: "https://a.example", contact: "ops" };
  assert.deepEqual([(await check([good])).code, (await check([good], "--strict")).code], [0, 1]);
  const run = await check([good, { agentId: "b", signatureAgent: "https://b.example", revoked: true }]);
  assert.equal(run.code, 1);
  assert.match(run.stdout, /in force: 1[^]*"contact" is ignored[^]*agents\.json:11:15: the unknown field "revoked"/);
  assert.match((await check([])).stdout, /in force: 0/);
  assert.match((await check([{ id: "a", url: "https://a.example" }])).stdout, /unknown field "id" could be a restriction/);
  assert.match((await cli(["policy", "check", file("agents.json", JSON.stringify({ directory: [good] }))])).stderr, /read as a policy/);
  assert.match((await cli(["policy", "check", file("p.jsonc", '{"agents":[{"agentId":"a"}]}')])).stdout, /agents needs a directory/);
});

test("policy test sends what a gate would get, and ignores no field", async (t) => {
  const file = scratch(t);
  const policy = file("p.jsonc", `{
    "mode": "observe",
    "anonymous": { "argumentRules": [{ "tool": "find", "pointer": "/id", "oneOf": [123456789012345678901234567890] }] },
    "routes": [{ "method": "GET", "path": "/find", "tool": "find" }, { "method": "POST", "path": "/find", "tool": "find" }],
  }`);
  const run = (fields) => cli(["policy", "test", policy, "--cases", file("cases", `[{ ${fields}, "expect": "allowed" }]`)]);
  const id = '{ "id": 123456789012345678901234567890 }';
  const post = await run(`"request": "POST /find", "arguments": ${id}`);
  assert.equal(post.code, 0);
  assert.match(post.stdout, /warning: mode is "observe"/);
  for (const [fields, why] of [
    [`"request": "GET /find", "arguments": ${id}`, /got tool_denied[^]*ran without its arguments/],
    [`"tool": "find", "params": ${id}`, /a tool takes arguments/],
    [`"method": "ping", "arguments": ${id}`, /a method takes params/],
    [`"request": "POST /find", "params": ${id}`, /body is its arguments/],
  ]) {
    const { code, stdout } = await run(fields);
    assert.equal(code, 1);
    assert.match(stdout, why);
  }
});

test("policy check shows the limits of each caller who may buy", async (t) => {
  assert.deepEqual((await cli(["policy", "check", "policies/ucp-shop.jsonc", "--json"])).json().spending, {
    platform: ["500.00 USD an order"],
    partner: ["500.00 USD an order", "2000.00 USD per 1d"],
  });
  const open = await cli(["policy", "check", scratch(t)("p.jsonc", '{"checkout":{"protocol":"ucp"},"anonymous":{"maxOrder":"5 EUR"}}')]);
  assert.match(open.stdout, /\(other signers\) +any amount\n\(unsigned\) +5\.00 EUR an order/);
  assert.ok(open.stdout.split("\n\n")[0].split("\n").every((line) => line.length <= 80), open.stdout);
});

test("policy test holds a case's total against the limits, and says where one is miswritten", async (t) => {
  const file = scratch(t);
  const policy = file("p.jsonc", JSON.stringify({
    checkout: { protocol: "acp", basePath: "/acp" },
    anonymous: { maxOrder: "500 USD", budgets: [{ limit: "300 USD", per: "1d" }] },
  }));
  const run = (...cases) => cli(["policy", "test", policy, "--cases", file("cases", JSON.stringify(cases))]);
  const [tool, request] = ["complete_checkout_session", "POST /acp/checkout_sessions/c1/complete"];
  const verdicts = [["300 USD", "allowed"], ["usd 300.01", "budget_exceeded"], ["500.01 USD", "order_too_large"], ["1 JPY", "order_too_large"]];
  const ran = await run(...verdicts.flatMap(([total, expect]) => [{ tool, total, expect }, { request, total, expect }, { agent: "a", tool, total, expect: "allowed" }]));
  assert.match(ran.stdout, /complete_checkout_session of 300\.01 USD is budget_exceeded[^]*12 passed, 0 failed/);
  for (const [fields, why] of [
    [{ tool, total: "501 USD" }, /expected allowed, got order_too_large/],
    [{ tool, total: "$500" }, /cases:1:\d+: total must be .* names no currency/],
    [{ tool, total: 500 }, /names no currency/],
    [{ tool, total: "500,00 EUR" }, /has a comma/],
    [{ tool, total: "1,000 USD" }, /has a comma/],
    [{ tool: "get_checkout_session", total: "1 USD" }, /total goes with a call that completes/],
    [{ request: "POST /acp/checkout_sessions/c1", total: "1 USD" }, /total goes with a call that completes/],
    [{ tool, arguments: { total: 900 }, expect: "order_too_large" }, /needs the shop's total beside expect/],
    [{ tool, user: "ada" }, /go with agent/],
  ]) {
    const { code, stdout } = await run({ expect: "allowed", ...fields });
    assert.equal(code, 1);
    assert.match(stdout, why);
  }
});

const REMOTE = { directory: [{ url: "https://list.example/agents.json" }], defaultPolicy: { allowTools: ["search"] }, agents: [{ agentId: "partner" }] };

test("a remote directory admits no stranger, with or without a copy of it", async (t) => {
  const file = scratch(t);
  const policy = file("p.jsonc", JSON.stringify(REMOTE));
  const entry = (agentId, more) => ({ agentId, signatureAgent: `https://${agentId}.example`, ...more });
  const copy = ["--directory", file("agents.json", JSON.stringify({ agents: [entry("acme"), entry("gone", { revoked: true })] }))];
  const check = async (...flags) => {
    const { access, warnings } = (await cli(["policy", "check", policy, "--json", ...flags])).json();
    return [Object.fromEntries(Object.entries(access).map(([caller, tools]) => [caller, tools.search])), warnings.join("\n")];
  };
  const others = { "(other signers)": "no", "(unsigned)": "no" };
  assert.deepEqual(await check(), [{ partner: "yes", "(others in the remote directory)": "yes", ...others }, ""]);
  const [access, warnings] = await check(...copy);
  assert.deepEqual(access, { acme: "yes", gone: "no (suspended)", ...others });
  assert.match(warnings, /agents.json: An entry is suspended at line 1[^]*"partner" has rules, but no directory lists it/);

  for (const [sender, flags, code, says] of [
    [{ agent: "partnr" }, [], 1, /got agent_not_in_directory[^]*"partnr" is taken for a stranger.*--directory/],
    [{ agent: "partner" }, [], 0, /"partner" has rules, and so is taken to be in the remote directory/],
    [{ agent: "partner", listed: false }, [], 1, /got agent_not_in_directory/],
    [{ agent: "acme", listed: true }, ["--strict"], 0, /^ok.*\n1 passed/],
    [{ agent: "acme" }, copy, 0, /^ok.*\n1 passed/],
    [{ agent: "acme", auth: "api-key" }, copy, 1, /got api_key_invalid/],
    [{ agent: "partner" }, copy, 1, /got agent_not_in_directory/],
    [{ agent: "partner", listed: true }, copy, 1, /does not list "partner"/],
    [{ agent: "gone" }, copy, 1, /is suspended/],
    [{ agent: "acme" }, [...copy, ...copy], 2, /once with each url/],
  ]) {
    const run = await cli(["policy", "test", policy, "--cases", file("cases", JSON.stringify([{ ...sender, tool: "search", expect: "allowed" }])), ...flags]);
    assert.match(run.stdout + run.stderr, says);
    assert.equal(run.code, code, run.stdout);
  }
});

test("a key that has expired fails --strict, and its agent may call nothing", async (t) => {
  const file = scratch(t);
  const agents = [{ agentId: "partner", keys: [{ ...newKey().jwk, exp: 1_700_000_000 }] }];
  const policy = file("p.jsonc", JSON.stringify({ ...REMOTE, directory: agents }));
  for (const checked of [policy, file("agents.json", JSON.stringify({ agents }))]) {
    const run = await cli(["policy", "check", checked, "--strict"]);
    assert.match(run.stdout, /On line 1, a key of "partner" expired \d+ days ago/);
    assert.equal(run.code, 1);
  }
  assert.equal((await cli(["policy", "check", policy, "--json"])).json().access.partner.search, "no (key)");
});

test("a case that no request could match is an error", async (t) => {
  const file = scratch(t);
  const directory = ["first", "second"].map((agentId) => ({ agentId, signatureAgent: "https://a.example" }));
  const policy = file("p.jsonc", JSON.stringify({ directory, verifyPath: "/verify" }));
  for (const [fields, why] of [
    [{ agent: "second" }, /an earlier entry of the directory has the same credential/],
    [{ auth: "api-key" }, /no entry has apiKeys/],
    [{ auth: "oauth" }, /the policy has no oauth/],
    [{ user: "ada" }, /the policy has no oauth/],
    [{ request: "POST /verify" }, /answers this path itself/],
  ]) {
    const run = await cli(["policy", "test", policy, "--cases", file("cases", JSON.stringify([{ agent: "first", tool: "search", expect: "allowed", ...fields }]))]);
    assert.match(run.stdout, why);
    assert.equal(run.code, 1);
  }
});

const SITE = {
  directory: [{ agentId: "customers", session: { cookie: "sid", path: "/api/me", user: "/id" } }, ...REMOTE.directory, { anySigner: true, tier: "trial" }],
  defaultPolicy: { allowTools: ["search"] },
  agents: [{ agentId: "customers", allowTools: ["search", "pay"], pageTools: ["search"], argumentRules: [{ tool: "pay", pointer: "/for", equals: "user" }] }],
  tiers: { trial: {}, gold: { allowTools: ["search", "pay"] } },
  routes: [{ method: "POST", path: "/api/pay", tool: "pay" }],
  mcpPaths: ["/mcp"],
  pagePath: "/webmcp-gate.js",
};

test("policy check shows visitors, their page's agent, tiers and other signers", async (t) => {
  const file = scratch(t);
  const check = (...flags) => cli(["policy", "check", file("p.jsonc", JSON.stringify(SITE)), "--strict", ...flags]);
  const run = await check();
  assert.equal(run.code, 0, run.stdout);
  assert.equal(run.stdout.split("\n\n")[0], [
    "caller                            pay              search  (other tools)",
    "customers                         yes (arguments)  yes     no",
    "customers (page agent)            no               yes     no",
    "(tier trial)                      no               yes     no",
    "(tier gold)                       yes              yes     no",
    "(others in the remote directory)  no               yes     no",
    "(other signers)                   no               yes     no",
    "(unsigned)                        no               no      no",
  ].join("\n"));
  const agents = [["a", "gold"], ["b", "Gold"], ["customers", "gold"]].map(([agentId, tier]) => ({ agentId, signatureAgent: `https://${agentId}.example`, tier }));
  const { access, warnings } = (await check("--json", "--directory", file("agents.json", JSON.stringify({ agents })))).json();
  assert.deepEqual([access.a.pay, access.b.pay], ["yes", "no (suspended)"]);
  assert.match(warnings.join("\n"), /"b" is suspended, as the policy has no tier "Gold"[^]*tier of "customers" is ignored/);
});

test("a case can be a visitor, a page's agent or a tier", async (t) => {
  const file = scratch(t);
  const run = (...cases) => cli(["policy", "test", file("p.jsonc", JSON.stringify(SITE)), "--cases", file("cases", JSON.stringify(cases))]);
  const pay = { request: "POST /api/pay", arguments: { for: "ada" } };
  const { stdout } = await run(
    { agent: "customers", user: "ada", ...pay, expect: "allowed" },
    { agent: "customers", user: "bob", ...pay, expect: "tool_denied" },
    { agent: "customers", user: "ada", pageAgent: true, ...pay, expect: "tool_denied" },
    { tier: "gold", ...pay, expect: "allowed" },
    { agent: "acme", tier: "gold", ...pay, expect: "allowed" },
    { tier: "trial", ...pay, expect: "tool_denied" },
    { agent: "stranger", listed: false, tool: "search", expect: "allowed" },
  );
  assert.match(stdout, /customers \(page agent\): POST[^]*\(tier gold\): POST[^]*allowed\n7 passed, 0 failed/);
  for (const [fields, why] of [
    [{ tier: "Gold" }, /tier must be one of "trial", "gold"/],
    [{ agent: "customers", tier: "gold" }, /does not give "customers" the tier "gold"/],
    [{ agent: "acme", auth: "session" }, /has no session/],
    [{ agent: "customers", scopes: "read" }, /a visitor has no scopes/],
    [{ pageAgent: "yes" }, /true or false/],
  ]) {
    assert.match((await run({ ...fields, ...pay, expect: "allowed" })).stdout, why);
  }
});

test("a policy that names this machine passes in development, and stops a deploy", async (t) => {
  const policy = scratch(t)("p.jsonc", JSON.stringify({ directory: [{ url: "http://localhost:9000/agents.json" }] }, null, 1));
  const check = (WRANGLER_COMMAND) => cli(["policy", "check", policy], { env: { WRANGLER_COMMAND } });
  const runs = await Promise.all([undefined, "dev", "deploy", "versions upload"].map(check));
  assert.deepEqual(runs.map(({ code }) => code), [0, 0, 1, 1]);
  assert.match(runs[2].stdout, /p\.jsonc:4:1: the policy names "http:\/\/localhost:9000\/agents.json"/);
});
