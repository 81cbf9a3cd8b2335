// npm run build, npm run deploy and npm start.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { wasmBuild } from "../../scripts/lib/wasm.ts";
import { builtWorker } from "../../scripts/lib/workerd.ts";
import { offlineWrangler } from "../../scripts/lib/wrangler.ts";
import { assertShows } from "../docs/markdown.js";
import { eventually, startGate } from "../support/gate.js";
import { asSavedOnWindows, exec, scratch } from "../support/programs.js";
import { call, newKey, signed } from "../support/sign.js";

const key = newKey();
const build = (policy, out, ...flags) => exec("npm", ["run", "build", "--", "--policy", policy, "--out", out, ...flags]);
const deploy = (...flags) => exec("npm", ["run", "deploy", "--", "--dry-run", ...flags], { env: { ...offlineWrangler(), WEBMCP_GATE_QUICK: "1" } });

test("a policy builds the same gate however it was saved", async (t) => {
  const file = scratch(t);
  const clean = `{\n// Comment\n"directory": [{ "agentId": "a", "keys": [${JSON.stringify(key.jwk)}], },],\n/* Comment */ "defaultPolicy": { "allowTools": ["thé",] },\n}\n`;
  for (const saved of [clean, ...asSavedOnWindows(clean)]) {
    assert.equal((await build(file("gate.jsonc", saved), file("out"))).code, 0);
    const gate = await startGate(t, { worker: { modules: builtWorker(file("out")) } });
    await gate.admits(signed(key, { body: call("thé") }));
    await gate.refuses(signed(key), 403, "tool_denied");
    await gate.stop();
  }
});

test("a bad policy fails the build", async (t) => {
  const file = scratch(t);
  const run = await build(file("gate.jsonc", '{\n"agnets": []}'), file("out"));
  assert.deepEqual([run.code, existsSync(file("out"))], [1, false]);
  assert.match(run.stderr, /gate\.jsonc: line 2, column 1: unknown field "agnets"/);
});

test("the build prints a policy's warnings as text, and --strict makes them fail", async (t) => {
  const file = scratch(t);
  const policy = (tool) => file("gate.jsonc", JSON.stringify({ directory: [{ agentId: "a", keys: [key.jwk] }], defaultPolicy: { allowTools: [tool] } }));
  const strict = await build(policy("admin_.*"), file("out"), "--strict");
  assert.deepEqual([strict.code, existsSync(file("out"))], [1, false]);
  assert.match(strict.stderr, /warning: .*gate\.jsonc: .*admin_\.\*[^]*--strict/);
  const lenient = await build(policy("sea\u202erch"), file("out"));
  assert.deepEqual([lenient.code, /warning: .*sea/.test(lenient.stderr), lenient.stderr.includes("\u202e")], [0, true, false]);
  assert.equal((await build(policy("search"), file("out"), "--strict")).code, 0);
});

test("wrangler deploy --dry-run passes, with every binding and no id", async () => {
  const run = await deploy();
  assert.equal(run.code, 0, run.stdout + run.stderr);
  for (const binding of ["NONCE_STORE", "LEDGER", "MCP_RATE"]) assert.match(run.stdout, new RegExp(`env\\.${binding}`));
});

test("the deploy takes the full build, prints the warnings, and under --strict stops at one", async () => {
  const [lenient, strict] = [await deploy(), await deploy("--strict")];
  assert.ok(readFileSync("build/index_bg.wasm").equals(readFileSync(wasmBuild(false).wasm)));
  for (const run of [lenient, strict]) assert.match(run.stdout + run.stderr, /warning: .*The directory is empty/);
  assert.deepEqual([lenient.code, strict.code, strict.stdout.includes("Total Upload")], [0, 1, false]);
});

/** Runs `npm start` until the test ends. `shown` grows with its output. */
async function startDemo(t, ...flags) {
  const child = spawn("npm", ["start", "--", "--port=0", ...flags], { detached: true, stdio: ["ignore", "pipe", "pipe"] });
  t.after(() => Promise.all([once(child, "close"), process.kill(-child.pid, "SIGINT")]));
  const demo = { shown: "" };
  await new Promise((resolve, reject) => {
    child.on("exit", () => reject(new Error(demo.shown)));
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (demo.shown += chunk).includes("Ctrl-C") && resolve());
  });
  demo.status = async () => {
    await setTimeout(500);
    return (await fetch(`${/console is at (\S+)/.exec(demo.shown)[1]}api/status?minutes=10080`)).json();
  };
  return demo;
}

test("npm start shows its calls, then keeps serving, with a console on labelled traffic", async (t) => {
  const demo = await startDemo(t);
  const { shown } = demo;
  assert.doesNotMatch(shown, /The directory is empty/);
  assert.match(shown, /Green tea[^]*403 tool_denied[^]*200 from the shop[^]*401 nonce_replay[^]*403 tool_denied/);
  assert.equal((await fetch(`${/serving (\S+mcp)/.exec(shown)[1]}/again`, { method: "PUT" })).status, 403);
  await eventually(() => demo.shown.includes('"path":"/mcp/again"'));
  assert.equal((await exec("git", ["check-ignore", ".demo/agent.key"])).code, 0);
  assert.ok(readFileSync("build/index_bg.wasm").equals(readFileSync(wasmBuild(true).wasm)), "the demo waits for no full build");

  // The counts of an earlier run are still there, so only a rise shows that the traffic goes on.
  const demoCalls = async () => {
    const { traffic } = await demo.status();
    return traffic.totals.filter(({ agentId }) => agentId?.startsWith("demo-")).reduce((sum, { calls }) => sum + calls, 0);
  };
  const before = await demoCalls();
  await eventually(async () => (await demoCalls()) > before + 1);
  assert.doesNotMatch(demo.shown, /"agentId":"demo-/);
});

// The run above has left its budget half spent.
test("in a second npm start too, the shop charges one order of four", async (t) => {
  const demo = await startDemo(t, "--page");
  const { shown, status } = demo;
  assert.deepEqual(shown.match(/(?<=The shop charged )\d+ USD/g), ["96 USD"]);
  const orders = shown.match(/order_[\da-f]{12}/g);
  assert.deepEqual(orders, [orders[0], orders[0]]);
  assertShows(shown, "refused: 403 order_too_large: The order's total is 240.00 USD...The shop charged 96 USD for cart_...refused: 403 budget_exceeded: The order's total is 96.00 USD, and 54.00 USD is left", "npm start");

  const endings = async () => (await status()).traffic.totals.filter(({ agentId, tool }) => agentId === "demo-buyer" && tool === "checkout").map(({ outcome, reason }) => reason ?? outcome);
  await eventually(async () => (await endings()).length >= 3);
  assert.deepEqual((await endings()).toSorted(), ["allowed", "budget_exceeded", "order_too_large"]);
  assert.partialDeepStrictEqual((await status()).spending, [{ agentId: "demo-buyer", spent: "96.00 USD", left: "54.00 USD" }]);

  await t.test("and a file sets BLOCK_ALL, which takes the agent's tools away while a person buys", async () => {
    const shop = /shop is at (\S+)\/\./.exec(shown)[1];
    const post = (path, body, cookie = "") => fetch(shop + path, { method: "POST", headers: { cookie, "content-type": "application/json" }, body: JSON.stringify(body) });
    const [cookie] = (await post("/api/session", { name: "Ada" })).headers.get("set-cookie").split(";");
    const offered = async () => (await (await post("/webmcp-gate.js", { tools: ["search", "checkout"] }, cookie)).json()).tools;
    const signal = AbortSignal.timeout(120_000);
    async function says(text) {
      while (!demo.shown.includes(text)) await setTimeout(100, undefined, { signal });
    }
    writeFileSync(".demo/BLOCK_ALL", "");
    await says("BLOCK_ALL is on");
    const { id } = await (await post("/api/carts", { items: { "green-tea": 1 } }, cookie)).json();
    assert.deepEqual([await offered(), (await (await post(`/api/carts/${id}/checkout`, {}, cookie)).json()).total], [[], 12]);
    rmSync(".demo/BLOCK_ALL");
    await says("BLOCK_ALL is off");
    assert.deepEqual(await offered(), ["search"]);
  });
});
