// Which tests there are, and how they are run.

import { existsSync, globSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import { fail, ROOT, run } from "./shell.ts";
import { needsOf, provide } from "./test-needs.ts";

/** Folders with a command of their own, or whose tests run builds and installs and so must go one at a time. */
const APART = ["browser", "release", "package"];
/** Many tests wait for a deadline, which leaves room for one more file than there are cores. */
const FILES_AT_ONCE = availableParallelism() + 1;
/** Always the whole workspace, since fewer packages would mean other features and so a second build of the dependencies. */
const CARGO_TEST = ["test", "--locked", "--workspace", "--exclude=webmcp-gate-bindgen"];

export const testsIn = (folder: string): string[] => globSync(`${folder}/**/*.test.js`, { cwd: ROOT }).toSorted();

/** The JavaScript tests that can run side by side. */
export const ordinaryTests = (): string[] => testsIn("tests").filter((file) => !APART.includes(file.split(sep)[1]!));

export function nodeTest(files: string[], flags: string[] = []): void {
  const concurrency = files.some((file) => APART.includes(file.split(sep)[1]!)) ? 1 : FILES_AT_ONCE;
  // Each file is a process of its own, and each would compile Miniflare again.
  const env = { NODE_COMPILE_CACHE: join(ROOT, "target/node-cache"), ...process.env };
  run(process.execPath, ["--test", "--test-reporter=spec", "--test-timeout=1200000", `--test-concurrency=${concurrency}`, ...flags, ...files], { env });
}

export const cargoTest = (args: string[] = []): void => run("cargo", [...CARGO_TEST, ...args]);

/** Cargo's arguments for the tests of one Rust file. */
function selecting(file: string): string[] {
  const parts = file.slice(0, -".rs".length).split(sep);
  const inModule = (path: string[]): string[] => {
    const names = path.filter((name) => !["lib", "main", "mod"].includes(name));
    return names.length > 0 ? [`${names.join("::")}::`] : [];
  };
  if (parts[0] === "src") return ["--lib", ...inModule(parts.slice(1))];
  if (parts[0] === "cli") return ["--bins", ...inModule(parts.slice(2))];
  if (parts[0] !== "tests" || parts[1] === "common") fail(`${file} has no tests of its own`);
  return [`--test=${parts[1]}`, ...inModule(parts.slice(2))];
}

/** Runs all the tests in these files and folders, after building what they need. */
export async function runNamed(paths: string[]): Promise<void> {
  const files = paths.map((path) => relative(ROOT, resolve(path))).flatMap((path) => {
    if (!existsSync(path)) fail(`${path} does not exist. Name test files or folders, as in: npm test -- tests/cli`);
    if (!statSync(path).isDirectory()) return path;
    const inside = existsSync(join(path, "main.rs")) ? [join(path, "main.rs")] : testsIn(path);
    return inside.length > 0 ? inside : fail(`${path} holds no tests`);
  });
  for (const file of files.filter((each) => each.endsWith(".rs"))) cargoTest(selecting(file));
  const scripts = files.filter((file) => !file.endsWith(".rs"));
  if (scripts.length === 0) return;
  await provide(needsOf(scripts));
  nodeTest(scripts);
}
