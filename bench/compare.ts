// Runs one group's cases in one workerd, interleaved round by round.

import { workerOf } from "../scripts/lib/commits.ts";
import { startWorkerd } from "../scripts/lib/workerd.ts";
import type { Case, Group } from "./cases.ts";
import { builtIn, workers } from "./contenders.ts";
import { fire, quantile, type Sample, workerdPid } from "./load.ts";
import { judged, table } from "./report.ts";
import { shot } from "./traffic.ts";

/** V8 needs a few thousand requests to finish optimising, in JavaScript and in WASM. */
const WARM_UP_ROUNDS = 20;

/** Garbage is collected in a few rounds only, so a median would leave its cost out. */
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
const spread = (values: number[], digits: number): string => [0.1, 0.9].map((at) => quantile(values, at).toFixed(digits)).join(" to ");

const shuffled = (names: string[]): string[] => names.map((name) => ({ name, place: Math.random() })).toSorted((a, b) => a.place - b.place).map(({ name }) => name);

/** Half the width of the 95% confidence interval of the ratio of two means, whose samples are paired by round. */
function margin(of: number[], to: number[]): number {
  const ratio = mean(of) / mean(to);
  const variance = mean(of.map((value, round) => (value - ratio * to[round]!) ** 2)) / (of.length - 1);
  return (2 * Math.sqrt(variance)) / mean(to);
}

const nameOf = ({ worker, commit }: Case): string => (commit === undefined ? worker : `${worker}-${Buffer.from(commit).toString("hex")}`);

async function workersFor(cases: Case[]): Promise<object[]> {
  const distinct = [...new Map(cases.map((each) => [nameOf(each), each])).values()];
  const others = distinct.flatMap((each) => (each.commit === undefined ? [] : builtIn(workerOf(each.commit), each.worker, nameOf(each))));
  return [...(await workers(distinct.filter(({ commit }) => commit === undefined).map(({ worker }) => worker))), ...(await Promise.all(others))];
}

export async function compare({ cases, ratios }: Group, rounds: number): Promise<void> {
  const workerd = await startWorkerd({ handleStructuredLogs: (): void => {}, workers: await workersFor(Object.values(cases)) });
  const [pid, names] = [workerdPid(), Object.keys(cases)];
  const samples = new Map<string, Sample[]>(names.map((name) => [name, []]));
  const measure = async (measured: Case, round: number): Promise<Sample> => {
    const { body, requests, keys, expected, options } = measured;
    const shots = Array.from({ length: requests }, (_, n) => shot(keys[(round * requests + n) % keys.length]!, body, options));
    return fire(pid, Number((await workerd.unsafeGetDirectURL(nameOf(measured))).port), shots, expected);
  };
  try {
    for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
      // So that no case always inherits the same neighbour's garbage, or its warm caches.
      for (const name of shuffled(names)) {
        const sample = await measure(cases[name]!, round);
        if (round >= WARM_UP_ROUNDS) samples.get(name)!.push(sample);
      }
    }
  } finally {
    await workerd.dispose();
  }

  const cpu = (name: string): number[] => samples.get(name)!.map(({ cpuMicros }) => cpuMicros);
  const caseRow = ([name, all]: [string, Sample[]]): string[] => {
    const latencies = all.flatMap((sample) => sample.latencies);
    const perSecond = quantile(all.map((sample) => sample.perSecond), 0.5);
    return [name, mean(cpu(name)).toFixed(0), spread(cpu(name), 0), perSecond.toFixed(0), ...[0.5, 0.99].map((at) => quantile(latencies, at).toFixed(1))];
  };
  table([["Case", "CPU µs", "Middle 80% of rounds", "Requests/s", "p50 ms", "p99 ms"], ...[...samples].map(caseRow)]);
  const ratioRows = ratios.map(({ title, of, to, must, aim }) => {
    const byRound = cpu(of).map((micros, round) => micros / cpu(to)[round]!);
    const overall = mean(cpu(of)) / mean(cpu(to));
    return [title, overall.toFixed(2), margin(cpu(of), cpu(to)).toFixed(2), quantile(byRound, 0.5).toFixed(2), spread(byRound, 2), ...judged(overall, must, aim)];
  });
  table([["CPU ratio", "Over all rounds", "Give or take", "Median round", "Middle 80% of rounds", "Must", "Aim"], ...ratioRows]);
}
