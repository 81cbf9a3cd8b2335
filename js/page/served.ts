// The script as the gate serves it. Unlike a bundled copy, it can tell `pagePath` from its own URL.

import { configure } from "./index.ts";

export * from "./index.ts";

configure({ pagePath: new URL(import.meta.url).pathname });
