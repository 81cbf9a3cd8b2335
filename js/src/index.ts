// The package `webmcp-gate`. docs/reference/javascript.md describes it.

import { rehearse } from "./rehearsal.ts";
import { IS_WORKERS } from "./runtime.ts";

export { Authenticator } from "./authenticator.ts";
export { composeDirectories, httpDirectory, staticDirectory } from "./directories.ts";
export type * from "./options.ts";
export type * from "./policy.ts";
export type * from "./results.ts";
export { verifyGateSignature, verifyWebBotAuth } from "./verify.ts";

if (IS_WORKERS) rehearse();
