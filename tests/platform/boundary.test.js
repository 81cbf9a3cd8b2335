// Crossing between JavaScript and WASM costs more than most checks do, and so does a timer.

import assert from "node:assert/strict";
import { test } from "node:test";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { limiter, shopperPolicy, startGate } from "../support/gate.js";
import { newKey, signed } from "../support/sign.js";

const COUNTER = `
  export const calls = { into: [], outOf: [], timers: [] };
  const counted = (list, functions) => Object.fromEntries(Object.entries(functions).map(([name, call]) =>
    [name, typeof call !== "function" ? call : (...args) => (calls[list].push(name), call(...args))]));
  const { Instance } = WebAssembly;
  WebAssembly.Instance = function (module, imports) {
    const groups = Object.entries(imports).map(([name, group]) => [name, counted("outOf", group)]);
    return { exports: counted("into", new Instance(module, Object.fromEntries(groups)).exports) };
  };
  Object.assign(globalThis, counted("timers", { setTimeout: setTimeout.bind(globalThis) }));`;

const MAIN = `
  import { calls } from "./counter.js";
  import gate from "./index.js";
  const take = () => Object.fromEntries(Object.entries(calls).map(([name, list]) => [name, list.splice(0)]));
  export default { fetch: (request, env, ctx) => request.url.endsWith("/calls") ? Response.json(take()) : gate.fetch(request, env, ctx) };`;

const MOST = { into: 14, outOf: 50, timers: 1 };

test("a signed call through KV and the rate limiter crosses few times, and sets one timer", async (t) => {
  const key = newKey();
  const modules = [script("main.js", MAIN), script("counter.js", COUNTER), ...builtWorker()];
  const gate = await startGate(t, { policy: shopperPolicy(key), worker: { modules, ratelimits: { MCP_RATE: limiter(1000) } } });
  const rounds = [];
  for (let round = 0; round < 6; round++) {
    await gate.admits(signed(key));
    rounds.push(await (await fetch(`${gate.url}/calls`)).json());
  }
  // The first call builds the gate and imports the key, and a slow one sets a second timer.
  const fewest = Object.keys(MOST).map((name) => [name, rounds.map((calls) => calls[name]).reduce((a, b) => (a.length < b.length ? a : b))]);
  t.diagnostic(fewest.map(([name, calls]) => `${calls.length} ${name}`).join(", "));
  for (const [name, calls] of fewest) assert.ok(calls.length > 0 && calls.length <= MOST[name], `${calls.length} ${name}: ${calls.join(" ")}`);
});
