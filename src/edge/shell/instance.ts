// The WASM instance, and the gate in it that matches the current environment.

import policy from "#policy";
import * as wasm from "#wasm";
import module from "#wasm-module";

export interface Env {
  ORIGIN?: Fetcher;
  [name: string]: unknown;
}

export interface Limits {
  maxBodyBytes: number;
  bodyTimeoutMs: number;
  originTimeoutMs: number;
}

/** An isolate can outlive a change of these, so they are compared on every request. */
const VARIABLES = [
  "BLOCK_ALL",
  "BLOCK_AGENTS",
  "DENY_AGENTS",
  "POLICY",
  "MCP_ORIGIN_URL",
  "NONCE_BACKEND",
  "SESSION_SECRET",
  "BOT_AUTH_SIGNING_KEY_SEED",
  "BOT_AUTH_AGENT_FQDN",
  "BOT_AUTH_VALIDITY_SECS",
];

wasm.initSync({ module });

let current: { env: Env; values: unknown[]; limits: Limits } | undefined;

export function limitsFor(env: Env): Limits {
  const known = current;
  if (known?.env === env && wasm.isConfigured() && VARIABLES.every((name, at) => env[name] === known.values[at])) return known.limits;
  const [maxBodyBytes = 0, bodyTimeoutMs = 0, originTimeoutMs = 0] = wasm.configure(env, policy);
  current = { env, values: VARIABLES.map((name) => env[name]), limits: { maxBodyBytes, bodyTimeoutMs, originTimeoutMs } };
  return current.limits;
}

/** After a trap, nothing in the instance's memory can be trusted. */
export function restart(): void {
  wasm.__wbg_reset_state();
}
