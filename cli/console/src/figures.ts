// The period's first answers, above the chart.

import type { Status, Traffic } from "./api.ts";
import { type Child, empty, h } from "./dom.ts";
import { callerLabel, callerName, counted, latency, meanLatency, name, number, visible } from "./words.ts";

function figure(tone: string, label: string, value: Child, note: string, title = ""): HTMLElement {
  return h("div", { "data-tone": tone }, h("dt", {}, label), h("dd", {}, h("b", { title }, value), h("span.note", {}, note)));
}

function answers({ totals, sums, busiestAgent: agent, mostRefusedTool: tool }: Traffic): HTMLElement {
  const all = sums.allowed + sums.refused + sums.observed;
  const share = (part: number): string => `${(part / Math.max(all, 1)).toLocaleString(undefined, { style: "percent", maximumFractionDigits: 1 })} of all calls`;
  const forwarded = totals.filter((count) => count.outcome !== "refused");
  const none = h("span.unnamed", {}, "None");
  return h("dl.figures", {},
    figure("allowed", "Allowed", number(sums.allowed), sums.handshakes > 0 ? `plus ${counted(sums.handshakes, "handshake")}` : share(sums.allowed)),
    figure("refused", "Refused", number(sums.refused), share(sums.refused)),
    sums.observed > 0 && figure("observed", "Would be refused", number(sums.observed), share(sums.observed)),
    figure("plain", "Busiest agent", agent ? callerName(agent) : none, counted(agent?.calls ?? 0, "call"), agent ? callerLabel(agent) : ""),
    figure("plain", "Most refused tool", tool ? name(tool.tool) : none, counted(tool?.calls ?? 0, "refusal"), visible(tool?.tool ?? "")),
    forwarded.length > 0 && figure("plain", "Mean latency", meanLatency(forwarded), `slowest ${latency(Math.max(...forwarded.map((count) => count.maxMs)))}`));
}

export function figures(traffic: Traffic, { gate }: Status): Child {
  if (traffic.totals.length > 0) return answers(traffic);
  return empty("No calls in this period", "A call appears within seconds. Try ", h("code", {}, `webmcp-gate tools ${gate}/mcp --key agent.key`), ".");
}

export function probeNote({ probes }: Traffic): Child {
  return probes > 0 && h("p.note.aside", {}, `Not counted on this page: ${counted(probes, "probe")} from `, h("code", {}, "webmcp-gate doctor"), ".");
}
