// npm run build:console: the committed bundles, which are the console's page and the page script.

import { writeFileSync } from "node:fs";
import { bundleConsole } from "./lib/console.ts";
import { bundlePageScript } from "./lib/page-script.ts";

for (const { path, contents } of [...(await bundleConsole()), ...(await bundlePageScript())]) writeFileSync(path, contents);
