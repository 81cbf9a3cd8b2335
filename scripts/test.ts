// npm test [-- PATH...]: the quick tests, against the quick build. With paths, all the tests there and no others.

import { readFileSync } from "node:fs";
import { provide } from "./lib/test-needs.ts";
import { cargoTest, nodeTest, ordinaryTests, runNamed } from "./lib/tests.ts";
import { useQuickBuild } from "./lib/wasm.ts";

/** Tests with such names are left to `npm run test:release`. The crash sweeps' begin with "wherever". */
const SLOW = /\b(Python|Flask|FastMCP|a Rust Worker)\b|^wherever |\(slow\)/;

useQuickBuild();
const paths = process.argv.slice(2);
if (paths.length > 0) {
  await runNamed(paths);
} else {
  await provide(["command", "gate"]);
  cargoTest();
  process.env.WEBMCP_GATE_SKIPS_SLOW = "1";
  const isOfTheExample = (file: string): boolean => readFileSync(file, "utf8").includes("examples/worker/build");
  nodeTest(ordinaryTests().filter((file) => !isOfTheExample(file)), [`--test-skip-pattern=${SLOW.source}`]);
}
