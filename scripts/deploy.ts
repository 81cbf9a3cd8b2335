// npm run deploy [-- --strict --dry-run]. wrangler.toml has wrangler run the build.

import { checkDeploy } from "./lib/check-policy.ts";
import { run } from "./lib/shell.ts";
import { useFullBuild } from "./lib/wasm.ts";
import { STOCK_POLICY } from "./lib/worker.ts";

const flags = process.argv.slice(2);
await checkDeploy(flags, STOCK_POLICY);
useFullBuild();
// wrangler has a --strict of its own, which stops a deploy that would undo a change made in the dashboard. It gets the flag too.
if (flags.includes("--strict")) process.env.WEBMCP_GATE_STRICT = "1";
run("wrangler", ["deploy", ...flags]);
