// Sets other commits' builds beside today's.

import type { Case, Group, Ratio } from "./cases.ts";
import { isStockWorker } from "./contenders.ts";

const at = (name: string, commit: string): string => `${name}, at ${commit}`;

/** The group's cases of the stock Worker, for today's build and for each commit's, and those of the JavaScript peer. */
export function against(group: Group, commits: string[]): Group {
  const all = Object.entries(group.cases);
  const ours = all.filter(([, { worker }]) => isStockWorker(worker));
  const withPeer = group.ratios.filter(({ of, to }) => isStockWorker(group.cases[of]!.worker) && group.cases[to]!.worker.endsWith("equal-work"));
  const theirs = ours.flatMap(([name, each]) => commits.map((commit): [string, Case] => [at(name, commit), { ...each, commit }]));
  const peers = all.filter(([name]) => withPeer.some(({ to }) => to === name));
  const ratios: Ratio[] = [
    ...withPeer.flatMap((ratio) => [ratio, ...commits.map((commit) => ({ title: at(ratio.title, commit), of: at(ratio.of, commit), to: ratio.to }))]),
    ...ours.flatMap(([name]) => commits.map((commit) => ({ title: `${name}: today, against ${commit}`, of: name, to: at(name, commit) }))),
  ];
  return { cases: Object.fromEntries([...peers, ...ours, ...theirs]), ratios };
}
