// Live blocks. tests/native/control.rs has what needs a clock that can be moved.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { controlledGate, order, partner, shopper } from "../support/control.js";
import { assertRefusal, json } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const calling = (key, tool) => (key ? signed(key, { body: call(tool) }) : request({ body: call(tool) }));
const SURFACE = { anonymous: {}, publicPaths: ["/index.html"], routes: [{ method: "POST", path: "/api/checkout", tool: "checkout" }] };

for (const mode of ["enforce", "observe"]) {
  test(`blocks in ${mode} mode`, async (t) => {
    const gate = await controlledGate(t, { policy: { ...SURFACE, mode } });
    const whileBlocked = (title, scope, check) => t.test(title, async (each) => {
      each.after(() => gate.unblock(scope));
      await gate.block(scope);
      await check();
    });

    await whileBlocked("every agent", {}, async () => {
      for (const key of [shopper, newKey(), undefined]) await gate.refuses(calling(key, "search"), 403, "blocked_by_policy");
      await gate.admits(request({ url: "/index.html" }));
      assert.equal((await gate.status()).blocks.length, 1);
    });

    await whileBlocked("one agent", { agentId: "shopper" }, async () => {
      await gate.refuses(calling(shopper, "search"), 403, "agent_denied");
      await gate.refuses(signed(shopper, { method: "GET" }), 403, "agent_denied");
      // In observe mode, another fault must not carry the agent past its block.
      const before = gate.forwarded.length;
      await gate.send(signed(shopper, { params: { nonce: undefined } }));
      await gate.send(signed(shopper, { digest: false }));
      assert.equal(gate.forwarded.length, before);
      await gate.admits(calling(partner, "search"));
    });

    await whileBlocked("one tool, in every spelling and for every caller", { tool: "Check*" }, async () => {
      for (const tool of ["checkout", "CHECKOUT", " checkout\t", "chec\u212Aout"]) await gate.refuses(calling(shopper, tool), 403, "tool_denied");
      await gate.refuses(calling(undefined, "checkout"), 403, "tool_denied");
      await gate.refuses(signed(shopper, { body: [call("search"), call("checkout", {}, 2)] }), 403, "tool_denied");
      await gate.refuses(signed(shopper, { url: "/api/checkout", body: { total: 1 } }), 403, "tool_denied");
      await gate.refuses(calling(newKey(), "checkout"), ...(mode === "observe" ? [403, "tool_denied"] : [401, "unknown_keyid"]));
      await gate.admits(calling(shopper, "search"));
      await gate.admits(signed(shopper, { body: rpc("resources/read", { uri: "file:///checkout" }) }));
    });

    const twoNames = '{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"search","name":"checkout"}}';
    await whileBlocked("a caller with no tool list is read strictly while a tool is blocked for it", { agentId: "shopper", tool: "checkout" }, async () => {
      await gate.refuses(signed(shopper, { body: twoNames }), 400, "request_malformed");
      await gate.refuses(signed(shopper, { headers: { "content-encoding": "gzip" } }), 400, "request_malformed");
      await gate.refuses(signed(shopper, { body: rpc("Tools/Call", { name: "checkout" }) }), 403, "method_denied");
      await gate.refuses(signed(shopper, { headers: { "x-http-method-override": "PUT" } }), 403, "method_denied");
      await gate.refuses(calling(shopper, "checkout"), 403, "tool_denied");
      await gate.admits(calling(partner, "checkout"));
      await gate.admits(signed(partner, { body: twoNames }));
    });

    const tools = [{ name: "search" }, { name: "checkout" }];
    const listed = async (key) => (await gate.send(signed(key, { body: rpc("tools/list") }))).json().result.tools.map(({ name }) => name);
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools } });
    await whileBlocked("a blocked tool is left out of lists", { agentId: "shopper", tool: "checkout" }, async () => {
      assert.deepEqual([await listed(shopper), await listed(partner)], [["search"], ["search", "checkout"]]);
    });

    await t.test("undone, the blocks leave no trace", async () => {
      assert.deepEqual(await listed(shopper), ["search", "checkout"]);
      await gate.admits(signed(shopper, { body: twoNames }));
    });
  });
}

test("blocks only take away, spend no quota, and add to the policy's own lists", async (t) => {
  const defaultPolicy = { allowTools: ["search", "get_*"], quotas: [{ tools: ["search"], limit: 1, per: "1h" }] };
  const gate = await controlledGate(t, { policy: { defaultPolicy, agents: [{ agentId: "partner", deny: true }] } });
  for (const scope of [{}, { agentId: "partner" }, { tool: "checkout" }, { agentId: "shopper", tool: "checkout" }]) {
    await gate.block(scope);
    await gate.unblock(scope);
  }
  await gate.refuses(calling(partner, "search"), 403, "agent_denied");
  await gate.refuses(calling(shopper, "checkout"), 403, "tool_denied");

  await gate.block({ tool: "search" });
  await gate.refuses(calling(shopper, "search"), 403, "tool_denied");
  gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools: ["search", "get_product", "checkout"].map((name) => ({ name })) } });
  assert.deepEqual((await gate.send(signed(shopper, { body: rpc("tools/list") }))).json().result.tools, [{ name: "get_product" }]);
  await gate.unblock({ tool: "SEARCH" });
  await gate.admits(calling(shopper, "search"));
});

test("a block reaches warm and new isolates, runs out on time, and outlasts a restart", async (t) => {
  const options = { isolates: { warm: {}, cold: {} }, persist: scratch(t)() };
  const gate = await controlledGate(t, options);
  assert.equal((await gate.at("warm", calling(shopper, "checkout"))).status, 200);
  await gate.block({ tool: "checkout" });
  await gate.block({ agentId: "partner", seconds: 9 });
  assertRefusal(await gate.at("cold", calling(shopper, "checkout")), 403, "tool_denied");
  await setTimeout(10_000);
  assertRefusal(await gate.at("warm", calling(shopper, "checkout")), 403, "tool_denied");
  await gate.admits(calling(partner, "search"));
  const before = await gate.status();
  assert.deepEqual(before.blocks, [{ agentId: null, tool: "checkout", by: "on-call", at: before.history[0].at, until: null }]);
  assert.equal(before.history[1].until - before.history[1].at, 9000);
  await gate.stop();

  const restarted = await controlledGate(t, options);
  await restarted.refuses(calling(shopper, "checkout"), 403, "tool_denied");
  assert.deepEqual((await restarted.status()).history, before.history);
  await restarted.stop();
});

test("an isolate that cannot read the blocks refuses, in observe mode too", async (t) => {
  const gate = await controlledGate(t, { policy: { ...SURFACE, mode: "observe", limits: { storeTimeoutMs: 2500 } } });
  for (const how of ["throws", "hangs", "garbage"]) {
    await gate.break("blocks", how);
    await gate.refuses(calling(shopper, "search"), 503, "store_unavailable");
    await gate.refuses(order("block", {}), 503, "store_unavailable");
    await gate.admits(request({ url: "/index.html" }));
  }
  await gate.break("blocks", "not");
  await gate.admits(calling(shopper, "search"));
});
