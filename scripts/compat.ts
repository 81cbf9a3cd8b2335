// npm run compat [-- PART...]: checks that what each released commit gave still works.
//
//   stored   what its Worker stored holds with today's (`npm test` runs this too)
//   example  its example Worker compiles against today's crate
//   api      cargo-semver-checks finds no break, natively or on wasm32
//   record   writes tests/compat/stored/COMMIT.json from its Worker, if that file is missing; only when named

import { copyFileSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RELEASES, sourceOf, workerOf } from "./lib/commits.ts";
import { fail, ROOT, run } from "./lib/shell.ts";
import { cargoTool, ensureRust, TARGET_DIR, WASM_TARGET } from "./lib/toolchain.ts";
import { bundle, compileWasm } from "./lib/worker.ts";

async function stored(): Promise<void> {
  compileWasm();
  await bundle();
  run(process.execPath, ["--test", "--test-reporter=spec", "tests/compat/*.test.js"]);
}

function example(release: string): void {
  ensureRust();
  const folder = join(ROOT, "target/compat/example");
  const manifest = join(folder, "Cargo.toml");
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(sourceOf(release), "examples/worker"), folder, { recursive: true });
  writeFileSync(manifest, readFileSync(manifest, "utf8").replace('path = "../.."', `path = ${JSON.stringify(ROOT)}`));
  // Today's lock file has the versions that today's crate needs.
  copyFileSync(join(ROOT, "examples/worker/Cargo.lock"), join(folder, "Cargo.lock"));
  run("cargo", ["check", `--manifest-path=${manifest}`, `--target=${WASM_TARGET}`, `--target-dir=${TARGET_DIR}`]);
}

function api(release: string): void {
  ensureRust();
  const semverChecks = cargoTool("cargo-semver-checks", "cargo-semver-checks", "0.51.0", ["--locked"]);
  // As a minor release, whatever the version says: additions pass, and no break does.
  const check = ["semver-checks", "--package=webmcp-gate", `--baseline-root=${sourceOf(release)}`, "--release-type=minor", "--default-features"];
  run(semverChecks, check);
  // The tool adds --cap-lints=allow, which hides a warning that cargo must read on this target. The first cap wins.
  run(semverChecks, [...check, `--target=${WASM_TARGET}`], { env: { ...process.env, RUSTFLAGS: "--cap-lints=warn" } });
}

function record(release: string): void {
  if (existsSync(join(ROOT, `tests/compat/stored/${release}.json`))) return;
  run(process.execPath, ["tests/compat/record.js", release, workerOf(release)]);
}

const eachRelease = (check: (release: string) => void) => (): void => {
  for (const release of RELEASES) {
    console.error(`compat: ${check.name}, of ${release}`);
    check(release);
  }
};

const PARTS = new Map<string, () => void | Promise<void>>(Object.entries({ stored, example: eachRelease(example), api: eachRelease(api), record: eachRelease(record) }));
const names = process.argv.length > 2 ? process.argv.slice(2) : ["stored", "example", "api"];
const parts = names.map((name) => PARTS.get(name) ?? fail(`"${name}" is not a part. Name any of: ${[...PARTS.keys()].join(", ")}`));
for (const part of parts) await part();
