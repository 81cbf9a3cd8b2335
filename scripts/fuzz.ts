// npm run fuzz [-- TARGET... --seconds N]: each target for five minutes, unless told otherwise.

import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { run } from "./lib/shell.ts";
import { cargoTool, ensureRust } from "./lib/toolchain.ts";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { seconds: { type: "string", default: "300" } } });
ensureRust();
const cargoFuzz = cargoTool("cargo-fuzz", "cargo-fuzz", "0.13.2");

for (const target of positionals.length > 0 ? positionals : readdirSync("fuzz/targets").map((file) => file.replace(".rs", ""))) {
  mkdirSync(`fuzz/corpus/${target}`, { recursive: true });
  copyFileSync(target === "policy" ? "tests/fixtures/every-field.json" : `fuzz/seeds/${target}`, `fuzz/corpus/${target}/seed`);
  // The crate has no unsafe code, and without a sanitizer stable Rust will do.
  run(cargoFuzz, ["run", "--sanitizer=none", target, "--", `-max_total_time=${values.seconds}`, "-timeout=10", "-verbosity=0", "-print_final_stats=1"]);
}
