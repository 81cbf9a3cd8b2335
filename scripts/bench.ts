// npm run bench [-- PART... --rounds N]. docs/performance.md has the method.

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { GROUPS } from "../bench/cases.ts";
import { compare } from "../bench/compare.ts";
import { coldStart, memory, size } from "../bench/footprint.ts";
import { fail, output } from "./lib/shell.ts";
import { bundle, compileWasm } from "./lib/worker.ts";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { rounds: { type: "string", default: "41" } } });
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1) fail("--rounds must be a positive whole number");

const parts = new Map<string, () => void | Promise<void>>([
  ...Object.entries(GROUPS).map(([name, group]) => [name, () => compare(group, rounds)] as const),
  ["size", size],
  ["cold-start", () => coldStart(Math.min(rounds, 11))],
  ["memory", memory],
]);
const chosen = positionals.length > 0 ? positionals : [...parts.keys()];
const steps = chosen.map((name) => parts.get(name) ?? fail(`the parts are ${[...parts.keys()].join(", ")}`));

compileWasm();
await bundle();
console.log(`${cpus().length} x ${cpus()[0]?.model}, ${output("workerd", ["--version"])}, ${rounds} rounds\n`);
for (const step of steps) await step();
