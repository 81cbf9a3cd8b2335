// Bundle size and memory.

import { gzipSync } from "node:zlib";
import { builtWorker, startWorkerd } from "../scripts/lib/workerd.ts";
import { workers } from "./contenders.ts";
import { fire, workerdPid } from "./load.ts";
import { judged, table } from "./report.ts";
import { newKey, type Shot, shot, textCall } from "./traffic.ts";

const BODY = textCall(1024);
const ADMITTED = { status: 200, text: '"bytes":1024}' };
const quiet = { handleStructuredLogs: (): void => {} };

export function size(): void {
  const kib = builtWorker().reduce((sum, { contents }) => sum + gzipSync(contents).length / 1024, 0);
  table([["Size", "KiB", "Must", "Aim"], ["Bundle, gzipped", kib.toFixed(0), ...judged(kib, 900, 400)]]);
}

/** A request from a key and a host that no other request has. With `callsNewTool`, its tool is new too, and so refused. */
function stranger(callsNewTool: boolean): Shot {
  const key = newKey();
  const hex = Buffer.from(key.jwk.x, "base64url").toString("hex");
  const body = callsNewTool ? Buffer.from(BODY.toString().replace('"search"', `"${hex}"`)) : BODY;
  return shot(key, body, { agent: `https://${hex.slice(0, 32)}.${hex.slice(32)}.example` });
}

/** With operators, each of those names is counted, and each refusal is kept. */
export async function memory(requests: number, hasOperators: boolean): Promise<void> {
  const name = hasOperators ? "gate-open-operators" : "gate-open";
  const expected = hasOperators ? { status: 403, text: "tool_denied" } : ADMITTED;
  const workerd = await startWorkerd({ ...quiet, workers: await workers([name]) });
  const [url, pid] = [await workerd.unsafeGetDirectURL(name), workerdPid()];
  const rows = [[`Requests from ever new ${hasOperators ? "keys, hosts and tools, with operators" : "keys and hosts"}`, "WASM memory, MiB", "Must", ""]];
  const step = Math.ceil(requests / 5);
  for (let sent = step; sent <= 5 * step; sent += step) {
    await fire(pid, Number(url.port), Array.from({ length: step }, () => stranger(hasOperators)), expected);
    const mib = Number(await (await fetch(new URL("/memory", url))).text()) / 2 ** 20;
    rows.push([sent.toLocaleString("en"), mib.toFixed(1), ...judged(mib, 32)]);
  }
  await workerd.dispose();
  table(rows);
}
