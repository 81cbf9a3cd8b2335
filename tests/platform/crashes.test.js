// A request that traps, or is killed for its CPU, harms no other.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { order, POLICY } from "../support/control.js";
import { eventually, json, LEDGER, limiter, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, rpc, signed, withHeaders } from "../support/sign.js";

const key = newKey();

/** Counts the calls from WASM into JavaScript, and crashes in the one that `state.left` names. */
const SABOTAGE = `
  export const state = { left: 0, crashes: 0, inLedger: 0, ledgerCrashes: 0 };
  const { Instance } = WebAssembly;
  const counted = (call) => typeof call !== "function" ? call : function (...args) {
    if (state.left > 0 && --state.left === 0) {
      state.crashes++;
      if (state.inLedger) state.ledgerCrashes++;
      state.crash();
    }
    return call.apply(this, args);
  };
  const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));
  WebAssembly.Instance = function (module, imports) {
    return new Instance(module, mapValues(imports, (group) => mapValues(group, counted)));
  };`;

/** `x-crash: kill 7` kills the request at its seventh call. `x-hold` keeps a KV read waiting until /release. */
const MAIN = `
  import { state } from "./sabotage.js";
  import gate, { Ledger as StockLedger } from "./index.js";
  export class Ledger extends StockLedger {
    fetch(request) {
      state.inLedger++;
      return super.fetch(request).finally(() => (state.inLedger = 0));
    }
  }
  const waitForRelease = async () => {
    state.isHolding = true;
    while (state.isHolding) await scheduler.wait(5);
  };
  export default {
    fetch(request, env, ctx) {
      const { pathname } = new URL(request.url);
      if (pathname === "/release") state.isHolding = false;
      if (pathname === "/disarm") Object.assign(state, { left: 0, inLedger: 0 });
      if (["/state", "/release", "/disarm"].includes(pathname)) return Response.json(state);
      const [how, at] = request.headers.get("x-crash")?.split(" ") ?? [];
      const trap = () => new Uint8Array(-1);
      if (how) Object.assign(state, { left: Number(at), crash: how === "kill" ? () => ctx.abort() : trap });
      if (!request.headers.has("x-hold")) return gate.fetch(request, env, ctx);
      const NONCE_STORE = { get: (name) => waitForRelease().then(() => env.NONCE_STORE.get(name)), put: (...args) => env.NONCE_STORE.put(...args) };
      return gate.fetch(request, { ...env, NONCE_STORE }, ctx);
    },
  };`;

async function start(t, more = {}) {
  const defaultPolicy = { allowTools: ["search", "checkout", "get_*"], exactlyOnceTools: ["checkout"], quotas: [{ tools: ["checkout"], limit: 100_000, per: "1h" }] };
  const gate = await startGate(t, {
    policy: shopperPolicy(key, { defaultPolicy, limits: { originTimeoutMs: 8000 }, ...more }),
    worker: {
      modules: [script("main.js", MAIN), script("sabotage.js", SABOTAGE), ...builtWorker()],
      compatibilityFlags: ["experimental"],
      durableObjects: LEDGER,
      ratelimits: { MCP_RATE: limiter(100_000) },
    },
  });
  const ask = async (path) => (await gate.send({ method: "GET", url: `http://gate.example${path}` })).json();
  const crashed = [];
  /** Sends `message` so that it crashes at its nth call. Returns whether it made that many. */
  const crashAt = async (how, n, message) => {
    const before = (await ask("/state")).crashes;
    let hasSettled = false;
    crashed.push(gate.send(withHeaders(message, { "x-crash": `${how} ${n}` })).catch(() => "cut off").finally(() => (hasSettled = true)));
    // A trap in a promise's callback leaves its own request to wait for a deadline.
    await Promise.race([crashed.at(-1), eventually(async () => hasSettled || (await setTimeout(30).then(() => ask("/state"))).crashes > before)]);
    return (await ask("/disarm")).crashes > before;
  };
  return Object.assign(gate, { ask, crashAt, crashed });
}

const checkout = () => signed(key, { body: call("checkout") });
const TOOLS = { jsonrpc: "2.0", id: 1, result: { tools: [{ name: "search" }, { name: "refund" }] } };

for (const how of ["kill", "trap"]) {
  test(`wherever a ${how} falls, the next request works`, async (t) => {
    const gate = await start(t);
    const spent = checkout();
    await gate.admits(spent);
    let answerList;
    gate.origin = (seen, response) => (seen.body?.includes("tools/list") ? answerList : json({ result: "ran" }))(seen, response);

    await t.test("in a call that goes through KV, the rate limiter and the ledger", async (each) => {
      let point = 1;
      for (; await gate.crashAt(how, point, checkout()); point++) assert.match((await gate.send(checkout())).text, /"ran"/);
      each.diagnostic(`${point - 1} points`);
      assert.ok(point > 50 && (await gate.ask("/state")).ledgerCrashes > 10, `only ${point} points were tried`);
      await gate.refuses(spent, 401, "nonce_replay");
    });

    for (const [kind, origin] of Object.entries({
      JSON: json(TOOLS),
      "an event stream": (_, response) => response.writeHead(200, { "content-type": "text/event-stream" }).end(`data: ${JSON.stringify(TOOLS)}\n\n`),
    })) {
      await t.test(`while a list is filtered in ${kind}`, async () => {
        answerList = origin;
        const list = () => signed(key, { body: rpc("tools/list") });
        let point = 1;
        for (; await gate.crashAt(how, point, list()); point++) {
          const { text } = await gate.send(list());
          assert.deepEqual([text.includes("search"), text.includes("refund")], [true, false], text);
        }
        assert.ok(point > 20, `only ${point} points were tried`);
      });
    }

    await t.test("and each request that crashed has settled", async () => {
      const replies = await Promise.race([Promise.all(gate.crashed), setTimeout(60_000, null, { ref: false })]);
      assert.ok(replies, "one still hangs");
      for (const { text = "" } of replies) assert.doesNotMatch(text, /refund/);
    });
  });
}

test("wherever a kill falls in an operator's change, the blocks that were set before it hold", async (t) => {
  const gate = await start(t, { operators: POLICY.operators });
  await gate.send(order("block", { tool: "checkout" }));
  let point = 1;
  for (; await gate.crashAt("kill", point, order("block", { tool: `get_${point}` })); point += 3) await gate.refuses(checkout(), 403, "tool_denied");
  assert.ok(point > 50 && (await gate.ask("/state")).ledgerCrashes > 5, `only ${point} points were tried`);
  await gate.admits(signed(key));
});

/** Crashes one request while three others wait: a call and a list on the origin, and a call on KV. */
async function crashAmongOthers(t, how) {
  const gate = await start(t);
  await gate.admits(signed(key));
  const { promise: released, resolve: release } = Promise.withResolvers();
  gate.origin = async (seen, response) => json(TOOLS)(seen, seen.headers["x-slow"] ? await released.then(() => response) : response);
  const slow = { "x-slow": "1" };
  const waiting = [
    gate.send(signed(key, { body: call("get_at_origin"), headers: slow })),
    gate.send(signed(key, { body: rpc("tools/list"), headers: slow })),
  ];
  await eventually(() => gate.forwarded.length === 3);
  waiting.push(gate.send(signed(key, { body: call("get_at_store"), headers: { "x-hold": "1" } })));
  await eventually(async () => (await gate.ask("/state")).isHolding);

  assert.ok(await gate.crashAt(how, 2, signed(key)));
  await gate.admits(signed(key, { body: call("get_afterwards") }));
  release();
  await gate.ask("/release");
  const [atOrigin, list, atStore] = await Promise.all(waiting);
  await gate.admits(signed(key, { body: call("get_last") }));
  await eventually(() => gate.audit().some(({ tool }) => tool === "get_last"));
  const wasWaiting = ({ tool, status }) => !["search", "get_afterwards", "get_last"].includes(tool) && status !== 500;
  const lines = gate.audit().filter(wasWaiting).map(({ outcome, status }) => `${outcome} ${status}`).toSorted();
  assert.equal(gate.logs.filter((line) => line.includes("the gate restarted after")).length, 1);
  const ran = gate.forwarded.some(({ body }) => body.includes("get_at_store"));
  return { atOrigin, list, atStore, lines, ran };
}

test("after a trap, the requests in flight finish as if nothing had happened", async (t) => {
  const { atOrigin, list, atStore, lines, ran } = await crashAmongOthers(t, "trap");
  assert.deepEqual([atOrigin.status, atStore.status, ran], [200, 200, true]);
  assert.deepEqual(list.json().result.tools, [{ name: "search" }]);
  assert.deepEqual(lines, ["allowed 200", "allowed 200", "allowed 200"]);
});

test("after a kill, each request in flight settles, with one true audit line", async (t) => {
  const { atOrigin, list, atStore, lines, ran } = await crashAmongOthers(t, "kill");
  assert.deepEqual([atOrigin.status, list.reason, atStore.reason, ran], [200, "origin_unreachable", "overloaded", false]);
  assert.doesNotMatch(list.text, /refund/);
  assert.deepEqual(lines, ["allowed 200", "refused 502", "refused 503"]);
});
