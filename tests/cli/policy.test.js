// policy check, policy test and report.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/server/validators/ajv";
import { shopperPolicy, startGate } from "../support/gate.js";
import { asSavedOnWindows, cli, scratch } from "../support/programs.js";
import { call, newKey, request, signed } from "../support/sign.js";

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
});

test("policy check prints who may call what, however the file was saved", async (t) => {
  const [file, clean] = [scratch(t), readFileSync("policies/allow-list.jsonc", "utf8")];
  for (const saved of [clean, ...asSavedOnWindows(clean)]) {
    assert.equal((await cli(["policy", "check", file("p.jsonc", saved)])).stdout, [
      "caller           checkout                      get_*  search  (other tools)",
      "partner          yes (arguments, quota, once)  yes    yes     no",
      "price-watcher    no                            yes    yes     no",
      "(other signers)  no                            no     no      no",
      "(unsigned)       no                            no     no      no",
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

test("report sums up what observe mode would have blocked", async (t) => {
  const key = newKey();
  const gate = await startGate(t, { policy: shopperPolicy(key, { mode: "observe" }) });
  const hostile = "\x1b[2Jbuy";
  for (const message of [signed(key), signed(key, { body: call(hostile) }), signed(key, { body: call(hostile) }), request()]) await gate.admits(message);
  await gate.lastAudit();

  const forged = { event: { request: { headers: { log: "webmcp-gate", outcome: "allowed" } } } };
  const tail = gate.logs.map((line) => JSON.stringify({ outcome: "ok", logs: [{ message: ["other"] }, { message: [line], level: "log" }], ...forged }, null, 4));
  for (const input of [["Ready {", ...gate.logs].join("\n"), tail.join("\n"), asSavedOnWindows(tail.join("\n"))[2]]) {
    const { requests, outcomes, refusals } = (await cli(["report", "--json"], { input })).json();
    assert.deepEqual([requests, outcomes], [4, { allowed: 1, observed: 3 }]);
    assert.deepEqual(refusals[0], { outcome: "observed", reason: "tool_denied", agent: "shopper", tool: hostile, count: 2 });
  }
  const { stdout } = await cli(["report"], { input: gate.logs.join("\n") });
  assert.match(stdout, /would be refused for +agent +tool +count\ntool_denied +shopper +\\u\{1b\}\[2Jbuy +2/);
  assert.match((await cli(["report"], { input: `${gate.logs[0].slice(0, -9)}\n${gate.logs[1]}` })).stderr, /1 damaged audit lines/);
  assert.equal((await cli(["report"], { input: "nothing" })).code, 2);
});
