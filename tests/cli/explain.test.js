// From a caller's Gate-Request-Id to the rule that refused it, and the callers who are counted apart.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate, keyFile, operator, partner, POLICY, shopper } from "../support/control.js";
import { json } from "../support/gate.js";
import { hashOf } from "../support/oauth.js";
import { cli } from "../support/programs.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const commandOf = (t, gate) => (command, ...flags) => cli([command, gate.url, "--key", keyFile(t), ...flags]);

test("a request's id finds the very rule that refused it, and what to change", async (t) => {
  const argumentRules = [{ tool: "search", pointer: "/page", max: 9, optional: true }, { tool: "buy", pointer: "/quantity", max: 3 }];
  const policy = {
    ...POLICY,
    directory: [...POLICY.directory, { agentId: "denied", apiKeys: [hashOf("a key")] }],
    defaultPolicy: { allowTools: ["search", "export"] },
    agents: [{ agentId: "partner", allowTools: "*", denyTools: ["refund", "delete_*"], argumentRules }, { agentId: "denied", deny: true }],
  };
  const text = `// A comment moves every line.\n${JSON.stringify(policy, null, 1)}`;
  const gate = await controlledGate(t, { env: { POLICY: text }, isolates: { edited: { POLICY: `\n${text}` } } });
  const run = commandOf(t, gate);
  await gate.block({ tool: "exp*" });
  const cases = [
    [signed(shopper, { body: call("buy") }), "/defaultPolicy/allowTools", '["search","export"]', /add its name there/],
    [signed(partner, { body: call("delete_all") }), "/agents/0/denyTools/1", '"delete_*"', /remove or narrow the entry/],
    [signed(partner, { body: call("buy", { quantity: 4 }) }), "/agents/0/argumentRules/1", JSON.stringify(argumentRules[1]), /arguments broke this rule/],
    [request({ body: call("search"), headers: { "x-api-key": "a key" } }), "/agents/1/deny", "true", /remove this "deny"/],
    [signed(shopper, { body: call("export") }), "block", null, /The block on the tool exp\*, set by on-call, still holds/],
    [signed(newKey()), null, null, /The gate has no such key/],
    [signed(shopper, { body: rpc("prompts/get", { name: "a" }) }), "/defaultPolicy/allowTools", '["search","export"]', /add allowResources or allowPrompts/],
    [signed(shopper, { body: [call("search"), call("wire_money", {}, 2)] }), "/defaultPolicy/allowTools", '["search","export"]', /add its name there/],
  ];
  const ids = [];
  for (const [message] of cases) ids.push((await gate.send(message)).headers["gate-request-id"]);
  const elsewhere = (await gate.at("edited", signed(shopper, { body: call("buy") }))).headers["gate-request-id"];
  await gate.counted(cases.length + 1);
  const find = async (query) => (await run("status", "--find", query, "--json")).json();

  for (const [at, [, rule, ruleText, advice]] of cases.entries()) {
    const { refusals: [found, ...others] } = await find(`Gate-Request-Id: ${ids[at].toUpperCase()}`);
    assert.deepEqual([found.requestId, found.rule, found.ruleText, others], [ids[at], rule, ruleText, []]);
    assert.match(found.advice, advice);
  }
  const line = text.split("\n").findIndex((each) => each.includes("delete_*")) + 1;
  assert.ok((await run("status", "--find", ids[1])).stdout.includes(`/agents/0/denyTools/1, line ${line}: "delete_*"`));

  const [stale] = (await find(elsewhere)).refusals;
  assert.deepEqual([stale.rule, stale.ruleText, stale.ruleLine], ["/defaultPolicy/allowTools", null, null]);
  assert.match(stale.advice, /The policy has changed since/);

  const idsOf = async (query) => (await find(query)).refusals.map(({ requestId }) => requestId);
  assert.deepEqual([await idsOf("Partner"), await idsOf("partner buy"), await idsOf("anonymous")], [[ids[2], ids[1]], [ids[2]], [ids[5]]]);
  assert.deepEqual((await find("wire_money")).refusals.map(({ detail }) => detail), ["In a batch: search, wire_money"]);
  assert.match((await find("no-such-id")).note, /No recent refusal matches.* no user's id/);
  assert.ok(!JSON.stringify(await gate.status()).includes(hashOf("a key")));
});

test("a site's people, their page's agent and doctor's probes", async (t) => {
  const monitor = newKey();
  const gate = await controlledGate(t, {
    policy: {
      directory: [{ agentId: "customers", session: { cookie: "sid", path: "/api/session", user: "/id" } }],
      agents: [{ agentId: "customers", allowTools: ["search", "checkout"], pageTools: ["search"] }],
      routes: ["search", "checkout"].map((tool) => ({ method: "POST", path: `/api/${tool}`, tool })),
      operators: [{ name: "on-call", keys: [operator.jwk] }, { name: "monitor", keys: [monitor.jwk], readOnly: true }],
    },
  });
  gate.origin = (seen, response) => json({ id: seen.headers.cookie?.replace("sid=", "") })(seen, response);
  const run = commandOf(t, gate);
  const click = async (user, tool, headers) => {
    const reply = await gate.send(request({ url: `/api/${tool}`, body: {}, headers: { cookie: `sid=${user}`, "sec-fetch-site": "same-origin", ...headers } }));
    return reply.reason ?? reply.status;
  };
  const MARK = { "gate-page-agent": "1" };

  await t.test("each is counted apart", async () => {
    assert.deepEqual([await click("ann", "checkout"), await click("ann", "search", MARK), await click("ann", "checkout", MARK)], [200, 200, "tool_denied"]);
    await cli(["doctor", `${gate.url}/mcp`]);
    await gate.counted(3 + gate.audit().filter(({ probe }) => probe).length);
    const { agents, probes, refusals, signers } = (await run("status", "--json")).json().traffic;
    const own = agents.filter(({ agentId }) => agentId === "customers");
    assert.deepEqual(own.map(({ pageAgent, allowed, refused }) => [pageAgent, allowed, refused]), [[true, 1, 1], [false, 1, 0]]);
    assert.deepEqual(refusals.map(({ pageAgent, rule }) => [pageAgent, rule]), [[true, "/agents/0/pageTools"]]);
    assert.deepEqual([probes > 0, signers], [true, []]);
  });

  await t.test("a block on every agent says that people go on, and they do", async () => {
    assert.match((await run("block")).stdout, /Signed-in people go on/);
    assert.deepEqual([await click("ann", "checkout"), await click("ann", "search", MARK)], [200, "blocked_by_policy"]);
    const { agents } = (await run("status", "--json")).json().traffic;
    assert.deepEqual(agents.filter(({ agentId }) => agentId === "customers").map(({ pageAgent, stoppedBy }) => [pageAgent, stoppedBy.length]), [[true, 1], [false, 0]]);
    await run("unblock");
  });

  await t.test("a block on a user stops that user alone", async () => {
    for (const [flags, expected] of [
      [[], ["agent_denied", "agent_denied"]],
      [["--agent-id", "customers"], ["agent_denied", "agent_denied"]],
      [["--agent-id", "another"], [200, 200]],
      [["--tool", "check*"], ["tool_denied", 200]],
    ]) {
      await run("block", "--user", "ann", ...flags);
      assert.deepEqual([await click("ann", "checkout"), await click("ann", "search", MARK)], expected, flags.join(" "));
      assert.deepEqual([await click("Ann", "checkout"), await click("anna", "checkout")], [200, 200]);
      assert.match((await run("unblock", "--user", "ann", ...flags)).stdout, /^Unblocked .*the user ann/);
    }
  });

  await t.test("a user's id may be percent-encoded, as in Gate-User", async () => {
    gate.origin = json({ id: "Zoë@a b" });
    for (const user of ["Zoë@a b", "Zo%C3%AB@a%20b", "Zo%c3%ab%40a%20b"]) {
      await gate.block({ user });
      assert.equal(await click("zoe", "search"), "agent_denied", user);
      await gate.unblock({ user });
    }
  });

  await t.test("a read-only operator's key shows the status, and blocks nothing", async () => {
    const asMonitor = (command) => cli([command, gate.url, "--key", keyFile(t, monitor), "--json"]);
    assert.equal((await asMonitor("status")).json().readOnly, true);
    assert.match((await asMonitor("block")).json().detail, /"monitor" is readOnly/);
    assert.deepEqual((await gate.status()).blocks, []);
  });
});
