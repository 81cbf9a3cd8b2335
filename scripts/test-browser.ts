// npm run test:browser

import { runNamed } from "./lib/tests.ts";

await runNamed(["tests/browser"]);
