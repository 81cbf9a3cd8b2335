// How long an admitted call waits for the stores, when each answers after 20 ms.

import { setTimeout } from "node:timers/promises";
import { builtWorker, startWorkerd } from "../scripts/lib/workerd.ts";
import { gate, KEYS, LEDGER, OPERATORS, policy, source, workers } from "./contenders.ts";
import { fire, quantile, workerdPid } from "./load.ts";
import { table } from "./report.ts";
import { batch, shot, textCall } from "./traffic.ts";

const DELAY_MS = 20;
const CALLS = 21;
const QUOTA = { defaultPolicy: { allowTools: ["search"], quotas: [{ tools: "search", limit: 1_000_000, per: "1d" }] } };
const SHOP = {
  checkout: { complete: "pay", read: "get_checkout", total: "/total", unit: "minor", currency: "USD" },
  defaultPolicy: { allowTools: ["search", "pay"], maxOrder: "500 USD", budgets: [{ limit: "2000 USD", per: "1d" }], idempotentTools: ["pay"] },
};
const purchase = (call: number): Buffer => Buffer.from(JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "pay", arguments: { id: call } } }));
const DURABLE = { NONCE_BACKEND: "durable" };
const LIMITER = { ratelimits: { MCP_RATE: { namespace_id: "1", simple: { limit: 1_000_000, period: 60 } } } };

interface SetUp {
  title: string;
  policy?: object;
  variables?: object;
  body?: (call: number) => Buffer;
}

const SET_UPS: SetUp[] = [
  { title: "No nonces", policy: { verify: { nonce: "ignore" } } },
  { title: "KV" },
  { title: "KV, a batch of 10", body: () => batch(10) },
  { title: "KV and exactlyOnceTools", policy: { exactlyOnceTools: ["search"] } },
  { title: "KV and a quota", policy: QUOTA },
  { title: "KV and operators", policy: OPERATORS },
  { title: "The ledger", variables: DURABLE },
  { title: "The ledger, a quota and operators", variables: DURABLE, policy: { ...QUOTA, ...OPERATORS } },
  { title: "KV and a guarded shop, another call", policy: SHOP },
  { title: "KV and a guarded purchase, beside its read", policy: SHOP, body: purchase },
];

/** The median time of one call, and the most stores that a call asked one after another. */
async function measure({ policy: more, variables, body: bodyOf = () => textCall(1024) }: SetUp): Promise<string[]> {
  const options = { modules: [source("slow-stores"), ...builtWorker()], kvNamespaces: ["NONCE_STORE"], ...LEDGER, ...LIMITER };
  const slow = gate("slow", { POLICY: policy(KEYS, 10, "required", more), DELAY_MS, ...variables }, options);
  const workerd = await startWorkerd({ handleStructuredLogs: (): void => {}, workers: [...(await workers([])), slow] });
  try {
    const [url, pid] = [await workerd.unsafeGetDirectURL("slow"), workerdPid()];
    const [times, trips] = [[] as number[], [] as number[]];
    for (let call = 0; call < CALLS; call++) {
      const body = bodyOf(call);
      const { latencies } = await fire(pid, Number(url.port), [shot(KEYS[0]!, body)], { status: 200, text: `"bytes":${body.length}}` });
      times.push(...latencies);
      trips.push(Number(await (await fetch(new URL("/round-trips", url))).text()));
      await setTimeout(2 * DELAY_MS);
    }
    return [String(quantile(trips, 0.5)), quantile(times, 0.5).toFixed(0)];
  } finally {
    await workerd.dispose();
  }
}

export async function roundTrips(): Promise<void> {
  const rows = [[`With stores that take ${DELAY_MS} ms`, "Round trips in turn", "Median ms"]];
  for (const setUp of SET_UPS) rows.push([setUp.title, ...(await measure(setUp))]);
  table(rows);
}
