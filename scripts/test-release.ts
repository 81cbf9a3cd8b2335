// npm run test:release [-- PATH...]: every JavaScript test but the browser's, against the full build that ships.

import { runNpm } from "./lib/shell.ts";
import { provide } from "./lib/test-needs.ts";
import { nodeTest, ordinaryTests, runNamed, testsIn } from "./lib/tests.ts";
import { useFullBuild } from "./lib/wasm.ts";

const TARBALLS = "target/tarballs";

useFullBuild();
const paths = process.argv.slice(2);
if (paths.length > 0) {
  await runNamed(paths);
} else {
  await provide(["command", "gate", "example", "python"]);
  nodeTest(ordinaryTests());
  // These write build/ and lib/ anew, so they go last.
  nodeTest(testsIn("tests/release"));
  runNpm(["run", "package", "--", `--out=${TARBALLS}`]);
  process.env.WEBMCP_GATE_TARBALLS = TARBALLS;
  nodeTest(testsIn("tests/package"));
}
