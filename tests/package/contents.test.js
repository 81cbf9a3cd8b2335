// What the tarballs hold.

import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, relative } from "node:path";
import { test } from "node:test";
import { succeed } from "../../bench/outsider.ts";
import { output } from "../../scripts/lib/shell.ts";
import { TARGET_DIR } from "../../scripts/lib/toolchain.ts";
import { links } from "../docs/markdown.js";
import { scratch } from "../support/programs.js";
import { HERE, PLATFORM, tarballs, version } from "./support.js";

/** The bytes of each file, by its path in the package. */
async function unpack(t, tarball) {
  const folder = scratch(t)("package");
  mkdirSync(folder);
  await succeed(["tar", "-xzf", tarball, "-C", folder, "--strip-components=1"], HERE);
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

test("the tarballs", async (t) => {
  const packed = await tarballs(t);
  const [main, platform] = [await unpack(t, packed.main), await unpack(t, packed.platform)];

  await t.test("pass publint and arethetypeswrong", async () => {
    for (const tarball of [packed.main, packed.platform]) await succeed(["node_modules/.bin/publint", "run", "--strict", tarball], HERE);
    assert.match(await succeed(["node_modules/.bin/attw", "--no-definitely-typed", packed.main], HERE), /No problems found/);
  });

  await t.test("have no script, and depend on nothing but each other", () => {
    const [ours, command] = [main, platform].map((files) => JSON.parse(files.get("package.json")));
    for (const manifest of [ours, command]) {
      for (const field of ["scripts", "private", "dependencies", "devDependencies", "peerDependencies"]) assert.equal(manifest[field], undefined, field);
    }
    assert.deepEqual([ours.optionalDependencies, ours.bundleDependencies], [{ [PLATFORM]: version }, [PLATFORM]]);
    assert.deepEqual([command.os, command.cpu], [[process.platform], [process.arch]]);
  });

  await t.test("name no folder of this machine", () => {
    const folders = [process.cwd(), TARGET_DIR, `${homedir()}/.`, process.env.CARGO_HOME ?? ".cargo/registry", `${output("rustc", ["--print", "sysroot"])}/lib/rustlib`];
    for (const [name, bytes] of [...main, ...platform]) {
      for (const folder of folders) assert.ok(!bytes.includes(folder), `${name} holds ${folder}`);
    }
  });

  await t.test("hold one WASM module, without the code of the policy's warnings", () => {
    assert.deepEqual([...main.keys()].filter((name) => name.endsWith(".wasm")), ["lib/gate.wasm"]);
    const warning = "no agent is admitted";
    assert.deepEqual([main.get("lib/gate.wasm").includes(warning), platform.get("webmcp-gate").includes(warning)], [false, true]);
  });

  await t.test("hold all that the README links to", () => {
    const linked = links(String(main.get("README.md"))).filter((link) => !/^(https?:|#)/.test(link));
    assert.ok(linked.length > 5, "the links were not found");
    assert.deepEqual(linked.filter((link) => !main.has(link.split("#")[0])), []);
  });

  await t.test("hold the schema, the examples and the licences", () => {
    assert.deepEqual(main.get("policy.schema.json"), readFileSync("policies/policy.schema.json"));
    assert.match(String(main.get("lib/types/worker.d.ts")), /@example[^/]*\/worker[^]*function createWorker/);
    for (const files of [main, platform]) assert.deepEqual(files.get("LICENSE"), readFileSync("LICENSE"));
    assert.match(String(main.get("lib/THIRD-PARTY-LICENSES.txt")), /^curve25519-dalek .*BSD-3-Clause[^]*Redistribution and use in source and binary forms/m);
    assert.match(String(platform.get("THIRD-PARTY-LICENSES.txt")), /^rustls [^]*Used by uPlot/m);
  });
});
