// How long the first `npm start` of a fresh clone takes to show its calls.
//
// Nothing is compiled or installed beforehand. Cargo's and npm's downloads come from their caches.

import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fail, output, ROOT, run } from "../scripts/lib/shell.ts";
import { outsiderEnv, serveUntil } from "./outsider.ts";
import { table } from "./report.ts";

const TICKS_PER_SECOND = 100;

/** The CPU time of a process group, and of every child that it has waited for. */
function groupCpuSeconds(group: number): number {
  let ticks = 0;
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    let stat: string;
    try {
      stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    } catch {
      continue; // It has just ended.
    }
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ").map(Number);
    if (fields[2] === group) ticks += fields.slice(11, 15).reduce((sum, each) => sum + each);
  }
  return ticks / TICKS_PER_SECOND;
}

export async function firstStart(commit: string): Promise<void> {
  const hash = output("git", ["rev-parse", "--short", "--verify", "--end-of-options", `${commit}^{commit}`]) ?? fail(`${commit} is not a commit in this clone`);
  const folder = mkdtempSync(join(tmpdir(), "webmcp-gate-"));
  const clone = join(folder, "clone");
  try {
    run("git", ["clone", "--quiet", "--no-checkout", ROOT, clone]);
    run("git", ["checkout", "--quiet", "--detach", hash], { cwd: clone });
    const PATH = process.env.PATH!.split(delimiter).filter((each) => !each.includes("node_modules")).join(delimiter);
    const started = performance.now();
    const demo = await serveUntil(/Ctrl-C/, ["npm", "start", "--", "--port=0"], { cwd: clone, env: { ...outsiderEnv(), PATH, XDG_CACHE_HOME: join(folder, "cache") } });
    const [seconds, cpuSeconds] = [(performance.now() - started) / 1000, groupCpuSeconds(demo.pid)];
    await demo.stop();
    table([["First npm start", "Seconds", "CPU seconds"], [hash, seconds.toFixed(0), cpuSeconds.toFixed(0)]]);
    console.log(demo.shown.split("\n").filter((line) => /^setup:|^\s*(Finished|added) /.test(line)).map((line) => line.trim()).join("\n"), "\n");
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
