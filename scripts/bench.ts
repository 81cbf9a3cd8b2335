// npm run bench [-- PART... --rounds N --against REF --commit REF]. docs/internals/performance.md has the method.

import { cpus } from "node:os";
import { against } from "../bench/against.ts";
import { GROUPS } from "../bench/cases.ts";
import { coldStart } from "../bench/cold-start.ts";
import { compare } from "../bench/compare.ts";
import { firstStart } from "../bench/first-start.ts";
import { memory, size } from "../bench/footprint.ts";
import { newUser } from "../bench/new-user.ts";
import { reports } from "../bench/reports.ts";
import { roundTrips } from "../bench/round-trips.ts";
import { workerOf } from "./lib/commits.ts";
import { readFlags } from "./lib/flags.ts";
import { buildLibrary } from "./lib/library.ts";
import { fail, output } from "./lib/shell.ts";
import { useFullBuild } from "./lib/wasm.ts";
import { bundle, compileWasm } from "./lib/worker.ts";

const options = {
  rounds: { type: "string", default: "41" },
  against: { type: "string", multiple: true },
  commit: { type: "string", default: "HEAD" },
} as const;
const MEMORY_REQUESTS = 100_000;

const { values, positionals } = readFlags({ allowPositionals: true, options });
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1) fail("--rounds must be a positive whole number");

const commits = values.against ?? [];
if (commits.length > 0 && (positionals.length === 0 || positionals.some((name) => !Object.hasOwn(GROUPS, name)))) {
  fail(`with --against, name some of these parts: ${Object.keys(GROUPS).join(", ")}`);
}

const parts = new Map<string, () => void | Promise<void>>([
  ...Object.entries(GROUPS).map(([name, group]) => [name, () => compare(commits.length > 0 ? against(group, commits) : group, rounds)] as const),
  ["size", size],
  ["cold-start", () => coldStart(Math.min(rounds, 15))],
  ["round-trips", roundTrips],
  ["reports", reports],
  ["memory", () => memory(MEMORY_REQUESTS, false)],
  ["memory-operators", () => memory(MEMORY_REQUESTS, true)],
  ["new-user", newUser],
  ["first-start", () => firstStart(values.commit)],
]);
// first-start builds a clone of its own, for minutes, so it runs only when it is named.
const chosen = positionals.length > 0 ? positionals : [...parts.keys()].filter((name) => name !== "first-start");
const steps = chosen.map((name) => parts.get(name) ?? fail(`the parts are ${[...parts.keys()].join(", ")}`));

useFullBuild();
for (const commit of commits) workerOf(commit);
if (chosen.some((name) => name !== "first-start")) {
  compileWasm();
  await bundle();
  await buildLibrary();
}
console.log(`${cpus().length} x ${cpus()[0]?.model}, ${output("workerd", ["--version"])}, ${rounds} rounds\n`);
for (const step of steps) await step();
