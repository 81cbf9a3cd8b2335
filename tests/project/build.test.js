// npm run build, npm run deploy and npm start.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { builtWorker } from "../../scripts/lib/workerd.ts";
import { offlineWrangler } from "../../scripts/lib/wrangler.ts";
import { eventually, startGate } from "../support/gate.js";
import { asSavedOnWindows, exec, scratch } from "../support/programs.js";
import { call, newKey, signed } from "../support/sign.js";

const key = newKey();
const build = (policy, out) => exec("npm", ["run", "build", "--", "--policy", policy, "--out", out]);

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

test("wrangler deploy --dry-run passes, with every binding and no id", async () => {
  const run = await exec("npm", ["run", "deploy", "--", "--dry-run"], { env: offlineWrangler() });
  assert.equal(run.code, 0, run.stdout + run.stderr);
  for (const binding of ["NONCE_STORE", "LEDGER", "MCP_RATE"]) assert.match(run.stdout, new RegExp(`env\\.${binding}`));
});

test("npm start shows its four calls, then keeps serving", async (t) => {
  const demo = spawn("npm", ["start", "--", "--port=0"], { detached: true, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => Promise.all([once(demo, "close"), process.kill(-demo.pid, "SIGINT")]));
  let shown = "";
  await new Promise((resolve, reject) => {
    demo.on("exit", () => reject(new Error(shown)));
    demo.stdout.on("data", (chunk) => (shown += chunk).includes("Ctrl-C") && resolve());
  });
  assert.match(shown, /Green tea[^]*403 tool_denied[^]*200 from the shop[^]*401 nonce_replay[^]*401 missing_signature_headers/);
  assert.equal((await fetch(`${/serving (\S+mcp)/.exec(shown)[1]}/again`)).status, 401);
  await eventually(() => shown.includes('"path":"/mcp/again"'));
  assert.equal((await exec("git", ["check-ignore", ".demo/agent.key"])).code, 0);
});
