// How many reports a second the one object that keeps the counts can take.

import { setTimeout } from "node:timers/promises";
import { builtWorker, startWorkerd } from "../scripts/lib/workerd.ts";
import { gate, KEYS, LEDGER, OPERATORS, policy, source, workers } from "./contenders.ts";
import { fire, quantile, workerdPid } from "./load.ts";
import { table } from "./report.ts";
import { newKey, type Shot, shot, textCall } from "./traffic.ts";

const BODY = textCall(1024);
const REPEAT: Shot = { head: Buffer.from("GET /repeat HTTP/1.1\r\nhost: shop.example\r\n\r\n"), body: Buffer.alloc(0) };
const [WARM_UP_ROUNDS, ROUNDS, REPORTS_PER_ROUND] = [4, 9, 500];

/** The first fills the lists of refusals and of unlisted signers, which the others then find full. */
const REPORTS = [
  { title: undefined, strangers: 300 },
  { title: "Ten agents' calls", strangers: 0 },
  { title: "The same, and five refusals of unlisted signers", strangers: 5 },
];

export async function reports(): Promise<void> {
  const options = { modules: [source("repeated-report"), ...builtWorker()], ...LEDGER };
  const reporter = gate("reporter", { POLICY: policy(KEYS, 10, "ignore", OPERATORS) }, options);
  const workerd = await startWorkerd({ handleStructuredLogs: (): void => {}, workers: [...(await workers([])), reporter] });
  try {
    const [url, pid] = [await workerd.unsafeGetDirectURL("reporter"), workerdPid()];
    const last = async (): Promise<{ report: string; count: number }> => (await (await fetch(new URL("/last", url))).json()) as { report: string; count: number };
    const rows = [["A report of", "Bytes", "Reports a second", "CPU µs"]];
    for (const { title, strangers } of REPORTS) {
      const { count } = await last();
      await fire(pid, Number(url.port), KEYS.map((key) => shot(key, BODY)), { status: 200, text: '"bytes"' });
      await fire(pid, Number(url.port), Array.from({ length: strangers }, () => shot(newKey(), BODY)), { status: 401, text: "unknown_keyid" });
      while ((await last()).count === count) await setTimeout(100);
      if (title === undefined) continue;

      const samples = [];
      for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
        const sample = await fire(pid, Number(url.port), Array.from({ length: REPORTS_PER_ROUND }, () => REPEAT), { status: 200, text: "{}" });
        if (round >= WARM_UP_ROUNDS) samples.push(sample);
      }
      const medians = [samples.map(({ perSecond }) => perSecond), samples.map(({ cpuMicros }) => cpuMicros)].map((values) => quantile(values, 0.5).toFixed(0));
      rows.push([title, String((await last()).report.length), ...medians]);
    }
    table(rows);
  } finally {
    await workerd.dispose();
  }
}
