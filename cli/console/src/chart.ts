// Calls over time, as stacked bars.

import uPlot from "uplot";
import { type Count, kindOf, type Traffic } from "./api.ts";
import { byId, h, show } from "./dom.ts";
import { callerLabel, calls, clock, day, number, toolLabel, visible } from "./words.ts";

export type Split = "outcome" | "agent" | "tool" | "reason";

interface Layer {
  label: string;
  /** The name of a colour in theme.css. */
  colour: string;
  values: number[];
}

const HEIGHT = 200;
const NAMED_LAYERS = 5;
const DAY_MS = 86_400_000;
const OUTCOMES = { allowed: "Allowed", observed: "Would be refused", refused: "Refused", handshakes: "Handshakes and lists" };
/** A count with no label is left out. Handshakes would outweigh the calls of every agent and tool. */
const LABELS: Record<Exclude<Split, "outcome">, (count: Count) => string | null> = {
  agent: (count) => (kindOf(count) === "handshakes" ? null : callerLabel(count)),
  tool: (count) => (kindOf(count) === "handshakes" ? null : toolLabel(count.tool)),
  reason: (count) => count.reason && visible(count.reason),
};

function layersOf(traffic: Traffic, times: number[], split: Split): Layer[] {
  const periods = new Map(traffic.periods.map(({ at, counts }) => [at, counts]));
  const layer = (label: string, colour: string, includes: (count: Count) => boolean): Layer =>
    ({ label, colour, values: times.map((at) => calls(periods.get(at)?.filter(includes) ?? [])) });
  if (split === "outcome") return Object.entries(OUTCOMES).map(([outcome, label]) => layer(label, outcome, (count) => kindOf(count) === outcome));
  const labelOf = LABELS[split];
  const ranked = [...Map.groupBy(traffic.totals, labelOf)].toSorted(([, a], [, b]) => calls(b) - calls(a));
  const named = ranked.flatMap(([label]) => label ?? []).slice(0, NAMED_LAYERS).toSorted((a, b) => a.localeCompare(b));
  const isLeftOver = (label: string | null): boolean => label !== null && !named.includes(label);
  return [
    ...named.map((label, at) => layer(label, `series-${at + 1}`, (count) => labelOf(count) === label)),
    layer("The rest", "series-rest", (count) => isLeftOver(labelOf(count))),
  ];
}

function colour(name: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export class Chart {
  readonly #host = byId("chart");
  #plot: uPlot | undefined;
  #times: number[] = [];
  #layers: Layer[] = [];
  #stepMs = 0;

  constructor() {
    new ResizeObserver(() => this.#plot?.setSize({ width: this.#host.clientWidth, height: HEIGHT })).observe(this.#host);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#plot?.redraw(false, true));
    this.#host.addEventListener("keydown", (event) => this.#step(event));
    this.#host.addEventListener("blur", () => this.#plot?.setCursor({ left: -10, top: -10 }));
  }

  draw(traffic: Traffic, split: Split): void {
    const { from, to, stepMs } = traffic;
    const colours = (): string => this.#layers.map((layer) => layer.colour).join();
    const before = colours();
    this.#stepMs = stepMs;
    this.#times = Array.from({ length: (to - from) / stepMs }, (_, at) => from + at * stepMs);
    this.#layers = layersOf(traffic, this.#times, split).filter((layer) => layer.values.some(Boolean));

    // Each layer is drawn from the floor to its own top, the tallest first.
    let tops = this.#times.map(() => 0);
    const stacked = this.#layers.map(({ values }) => (tops = tops.map((top, at) => top + values[at]!))).toReversed();
    const data: uPlot.AlignedData = [this.#times, ...stacked];
    if (this.#plot && colours() === before) {
      this.#plot.setData(data);
    } else {
      this.#plot?.destroy();
      this.#plot = new uPlot(this.#options(), data, this.#host);
    }
    this.#describe();
  }

  #options(): uPlot.Options {
    const axis = { stroke: colour("muted"), font: "12px system-ui, sans-serif", ticks: { show: false } };
    const bars = uPlot.paths.bars!({ size: [0.74, 48] });
    const wholeSteps = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();
    return {
      width: this.#host.clientWidth,
      height: HEIGHT,
      ms: 1,
      padding: [10, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { range: (_, first, last) => [first - this.#stepMs / 2, last + this.#stepMs / 2] },
        y: { range: (_, __, top) => [0, Math.max(top, 4) * 1.05] },
      },
      axes: [
        { ...axis, size: 32, gap: 8, space: 80, grid: { show: false }, values: (_, ticks, __, ___, gap) => ticks.map(gap >= DAY_MS ? day : clock) },
        { ...axis, size: 48, space: 28, incrs: wholeSteps, grid: { stroke: colour("line"), width: 1 }, values: (_, ticks) => ticks.map(number) },
      ],
      series: [{}, ...this.#layers.toReversed().map((layer) => ({ paths: bars, fill: colour(layer.colour), width: 0, points: { show: false } }))],
      hooks: { setCursor: [() => this.#describe()] },
    };
  }

  /** The legend, with the figures of the bar under the cursor. */
  #describe(): void {
    const at = this.#plot?.cursor.idx ?? -1;
    const time = this.#times[at];
    const unit = this.#stepMs === 60_000 ? "minute" : "hour";
    show("legend",
      h("span.note", {}, time === undefined ? `Calls per ${unit}` : `${day(time)}, ${clock(time)}`),
      this.#layers.map(({ label, colour, values }) =>
        h("span.key", { "data-colour": colour }, h("bdi", {}, label), time !== undefined && h("b", {}, number(values[at]!)))));
  }

  #step(event: KeyboardEvent): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || !this.#plot) return;
    event.preventDefault();
    const last = this.#times.length - 1;
    const at = Math.min(last, Math.max(0, (this.#plot.cursor.idx ?? last + 1) + by));
    this.#plot.setCursor({ left: this.#plot.valToPos(this.#times[at]!, "x"), top: 1 });
  }
}
