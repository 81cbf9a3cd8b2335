// A project that init wrote.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cli, scratch } from "../support/programs.js";

/** Runs init in a new folder, and asserts that its policy passes its cases. */
export async function init(t, origin, flags = [], env = {}, name = "My Shop") {
  const folder = scratch(t)(name);
  const run = await cli(["init", folder, "--origin", origin, "--json", ...flags], { env: { WEBMCP_GATE_PACKAGE_DIR: "", ...env } });
  assert.equal(run.code, 0, run.stderr);
  const [path, read] = [(file) => join(folder, file), (file) => readFileSync(join(folder, file), "utf8")];
  const edit = (file, change) => writeFileSync(path(file), change(read(file)));
  const check = async () => {
    const runs = await Promise.all(["check", "test"].map((command) => cli(["policy", command, "policy.jsonc"], { cwd: folder })));
    return { code: Math.max(...runs.map(({ code }) => code)), stdout: runs.map(({ stdout, stderr }) => stdout + stderr).join("") };
  };
  const checked = await check();
  assert.equal(checked.code, 0, checked.stdout);
  return { ...run.json(), folder, path, read, edit, manifest: JSON.parse(read("package.json")), check, checked, stderr: run.stderr };
}
