// Other programs that the tests run: our CLI, and outside clients.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { startShop } from "../../examples/shop/server.ts";
import { TARGET_DIR } from "../../scripts/lib/toolchain.ts";
import { LEDGER, shopperPolicy, startGate } from "./gate.js";
import { newKey } from "./sign.js";

const SKIPS_SLOW = Boolean(process.env.WEBMCP_GATE_SKIPS_SLOW);

// Marked pure, so that scripts/lib/test-needs.ts sees which tests use them.
export const CLI = /* @__PURE__ */ join(TARGET_DIR, "debug/webmcp-gate");
/** `npm test` installs no Python packages, so a test that it should have left out fails there on any machine. */
export const PYTHON = /* @__PURE__ */ resolve(SKIPS_SLOW ? "a test that runs Python must say so in its name" : ".venv/bin/python");
export const seedOf = (key) => key.secret.export({ format: "jwk" }).d;

/** It never blocks, since the servers under test run in this process. */
export async function exec(program, args, { env, input = "", cwd } = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, cwd });
  child.stdin.on("error", () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr, json: () => JSON.parse(stdout) };
}

export const cli = (args, options) => exec(CLI, args, options);

/** A folder that lasts as long as the test, and a function that writes a file there. */
export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), "webmcp-gate-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return (name = "", contents) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}

/** Each way in which Windows saves text. */
export function asSavedOnWindows(clean) {
  const marked = `\uFEFF${clean.replaceAll("\n", "\r\n")}`;
  return [marked.slice(1), marked, Buffer.from(marked, "utf16le"), Buffer.from(marked, "utf16le").swap16()];
}

/** The example shop, which serves only what its gate has signed, behind that gate. */
export async function gatedShop(t, key, { policy = shopperPolicy(key), env } = {}) {
  const gateKey = newKey();
  const shop = await startShop(gateKey.jwk);
  t.after(shop.close);
  const secrets = { BOT_AUTH_SIGNING_KEY_SEED: seedOf(gateKey), SESSION_SECRET: "sixteen or more characters" };
  const gate = await startGate(t, { policy, upstream: shop.url, worker: { durableObjects: LEDGER }, env: { ...secrets, ...env } });
  return Object.assign(gate, { shop, mcp: `${gate.url}/mcp` });
}

/** Starts `webmcp-gate proxy`, and returns its URL. */
export async function startProxy(t, url, key, flags = []) {
  const env = { ...process.env, BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) };
  const proxy = spawn(CLI, ["proxy", url, "--port=0", "--json", ...flags], { env, stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => proxy.kill());
  const [line] = await once(createInterface(proxy.stdout), "line");
  return JSON.parse(line).url;
}
