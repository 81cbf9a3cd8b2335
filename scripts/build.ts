// npm run build [-- --policy FILE --out FOLDER]

import { parseArgs } from "node:util";
import { bundle, compileWasm } from "./lib/worker.ts";

const { values } = parseArgs({ options: { policy: { type: "string" }, out: { type: "string" } } });
compileWasm();
await bundle(values.policy, values.out);
