// Other commits of this repository: their files, and their built Workers. Both are kept in target/commits.

import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { fail, output, ROOT, run } from "./shell.ts";
import { ensureRust, EXE, wasmBindgen } from "./toolchain.ts";

/** The released commits, oldest first. */
export const RELEASES: string[] = ["0d5159b", "7ef4f88"];

const COMMITS = join(ROOT, "target/commits");

function folderOf(ref: string): string {
  const commit = output("git", ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`]);
  return join(COMMITS, commit ?? fail(`"${ref}" is not a commit of this clone. If the clone is shallow: git fetch --unshallow`));
}

function emptied(folder: string): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** Returns `folder`, which exists only once `fill` has finished. */
function cached(folder: string, fill: (unfinished: string) => void): string {
  if (existsSync(folder)) return folder;
  const unfinished = emptied(`${folder}.unfinished`);
  fill(unfinished);
  renameSync(unfinished, folder);
  return folder;
}

/** The files get the time of now, so cargo takes none of them for one that it has compiled. */
function extract(ref: string, folder: string): void {
  const archive = `${folder}.tar`;
  run("git", ["archive", `--output=${archive}`, ref]);
  run("tar", ["-xmf", archive, "-C", folder]);
  rmSync(archive);
}

/** The folder that holds the commit's files. */
export function sourceOf(ref: string): string {
  return cached(join(folderOf(ref), "source"), (folder) => extract(ref, folder));
}

/** The folder that holds the commit's full build. Its own scripts make it, with this checkout's tools. */
export function workerOf(ref: string): string {
  return cached(join(folderOf(ref), "build"), (folder) => {
    console.error(`setup: building the Worker of ${ref}`);
    ensureRust();
    const [checkout, tools] = [emptied(join(COMMITS, "checkout")), emptied(join(COMMITS, "bin"))];
    extract(ref, checkout);
    symlinkSync(join(ROOT, "node_modules"), join(checkout, "node_modules"), "junction");
    // The commit's scripts use this one if its version is theirs.
    const bindgen = wasmBindgen();
    if (isAbsolute(bindgen)) copyFileSync(bindgen, join(tools, `wasm-bindgen${EXE}`));
    // Commits share compiled dependencies with each other, and not with this checkout:
    // cargo goes by the files' times, so it would then take their gate for today's.
    const env = { ...process.env, CARGO_TARGET_DIR: join(COMMITS, "cargo"), PATH: tools + delimiter + process.env.PATH, WEBMCP_GATE_QUICK: "" };
    run(process.execPath, ["scripts/build.ts", `--out=${folder}`], { cwd: checkout, env });
  });
}
