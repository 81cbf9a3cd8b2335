// Reads a verdict in the form that src/edge/exports/verdict.rs writes.

import type * as Wasm from "#wasm";

/** What a host must know to finish an admitted request without WASM. */
export interface Admitted {
  /** Whether the reply may hold something that the caller must not see as it is. */
  replyNeedsEditing: boolean;
  /** Whether a 200 that has none of `headersToPlanFor` passes as it is. If not, Rust must see every reply. */
  replyMayPass: boolean;
  /** The audit line, without its duration, its status and its closing brace. */
  audit: string;
}

export const readVerdict = (verdict: Wasm.PackedVerdict): Wasm.Verdict => (typeof verdict === "string" ? forwardIn(verdict.split("\n"), 0) : verdict);

export function readSent(packed: string): { admitted: Admitted; forward: Wasm.Forward } {
  const lines = packed.split("\n");
  return { admitted: { replyNeedsEditing: Boolean(lines[0]), replyMayPass: Boolean(lines[1]), audit: lines[2]! }, forward: forwardIn(lines, 3) };
}

/** It crosses as lines, which cost less than JSON does. */
function forwardIn(lines: string[], start: number): Wasm.Forward {
  const set: Wasm.Forward["set"] = [];
  for (let at = start + 3; at < lines.length; at += 2) set.push([lines[at]!, lines[at + 1]!]);
  const remove = lines[start + 2];
  return { kind: "forward", url: lines[start]!, remove: remove ? remove.split(" ") : [], set, skipsCache: Boolean(lines[start + 1]) };
}
