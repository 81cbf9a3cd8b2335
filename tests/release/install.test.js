// The CLI installs outside the checkout, and works.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { buildCli, TARGET_DIR } from "../../scripts/lib/toolchain.ts";
import { exec, gatedShop, scratch, seedOf } from "../support/programs.js";
import { snapshotRepository } from "../support/repository.js";
import { newKey } from "../support/sign.js";

const key = newKey();
const manifest = readFileSync("Cargo.toml", "utf8");
const version = /^version = "(.+)"/m.exec(manifest)[1];

// `cargo install` moves the command out of the target folder, where later tests look for it.
after(buildCli);

async function succeed(program, args, options) {
  const run = await exec(program, args, options);
  assert.equal(run.code, 0, run.stderr);
  return run.stdout;
}

async function installAndCall(t, file, source) {
  // With this checkout's profiles, versions and target folder, most of the dependencies are compiled already.
  const reuse = ["--debug", "--config", file("profiles.toml", manifest.slice(manifest.indexOf("[profile."))), "--locked", "--target-dir", TARGET_DIR];
  await succeed("cargo", ["install", ...reuse, "--root", file("root"), ...source], { cwd: file() });
  const gate = await gatedShop(t, key);
  assert.match(await succeed(file("root/bin/webmcp-gate"), ["call", gate.mcp, "search", "--key", file("key", seedOf(key))], { cwd: file() }), /kettle/);
}

test("from cargo package's output", async (t) => {
  const file = scratch(t);
  await succeed("cargo", ["package", "--package=webmcp-gate", "--package=webmcp-gate-cli", "--allow-dirty", "--no-verify", "--locked", "--target-dir", file("target")]);
  for (const crate of ["webmcp-gate", "webmcp-gate-cli"]) await succeed("tar", ["-xzf", file(`target/package/${crate}-${version}.crate`), "-C", file()]);
  // The library is not on a registry here, so its own package stands in for it.
  const patch = `patch.crates-io.webmcp-gate.path=${JSON.stringify(file(`webmcp-gate-${version}`))}`;
  await installAndCall(t, file, ["--path", file(`webmcp-gate-cli-${version}`), "--config", patch]);
});

test("from a git URL", async (t) => {
  const file = scratch(t);
  await installAndCall(t, file, ["--git", await snapshotRepository(file("repo")), "webmcp-gate-cli"]);
});
