// Reads a verdict in the form that src/edge/exports/verdict.rs writes.

import type * as Wasm from "#wasm";

const names = (line: string): string[] => (line ? line.split(" ") : []);

export const readVerdict = (verdict: Wasm.PackedVerdict): Wasm.Verdict => (typeof verdict === "string" ? readForward(verdict) : verdict);

/** It crosses as lines, which cost less than JSON does. */
export function readForward(packed: string): Wasm.Forward {
  const [url = "", skipsCache, remove = "", ...headers] = packed.split("\n");
  const set: Wasm.Forward["set"] = [];
  for (let at = 0; at < headers.length; at += 2) set.push([headers[at]!, headers[at + 1]!]);
  return { kind: "forward", url, remove: names(remove), set, skipsCache: Boolean(skipsCache) };
}

export function readAdmitted(packed: string): Wasm.Admitted {
  const [replyNeedsEditing, passesUnless = "", audit = ""] = packed.split("\n");
  return { replyNeedsEditing: Boolean(replyNeedsEditing), passesUnless: names(passesUnless), audit };
}
