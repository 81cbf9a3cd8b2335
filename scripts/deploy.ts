// npm run deploy [-- --dry-run]. wrangler.toml has wrangler run the build.

import { run } from "./lib/shell.ts";

run("wrangler", ["deploy", ...process.argv.slice(2)]);
