// Writes the page from the last answer, and says how old that is.

import { NOT_ANSWERING, type Traffic } from "./api.ts";
import { blockList, historyList } from "./blocks.ts";
import { Chart, type Split } from "./chart.ts";
import { chosen, periodName } from "./choices.ts";
import { byId, type Child, empty, h, show } from "./dom.ts";
import type { Feed } from "./feed.ts";
import { figures, probeNote } from "./figures.ts";
import { matrix } from "./matrix.ts";
import { observedList, refusedList } from "./refusals.ts";
import { signerList } from "./signers.ts";
import { spendingList } from "./spending.ts";
import { stateCard, unreachableCard } from "./state.ts";
import { moment, name, span, visible } from "./words.ts";

const chart = new Chart();

function isForChosenPeriod({ answer }: Feed): boolean {
  return answer?.minutes === Number(chosen("minutes"));
}

/** The counts of one period are never shown under the name of another. */
function trafficOf(feed: Feed): Traffic | null {
  return isForChosenPeriod(feed) ? feed.answer!.status.traffic : null;
}

function noTraffic(feed: Feed): Child {
  if (isForChosenPeriod(feed)) return empty("The counts cannot be read", visible(feed.answer!.status.trafficError ?? ""), " Blocks still work.");
  return empty(`No figures for the last ${periodName()} yet`, feed.trouble === undefined ? "Asking the gate…" : "This page keeps trying.");
}

function renderConnection(feed: Feed): void {
  const { answer, isStale, now } = feed;
  const status = answer?.status;
  const trouble = feed.trouble ?? (feed.isOverdue && (isStale || !status) ? NOT_ANSWERING : undefined);
  const then = status && moment(status.now, now);
  document.body.dataset.stale = String(isStale);
  show("trouble", trouble !== undefined && h("p.trouble", {},
    h("strong", {}, "No news from the gate."), then && ` This page shows how things stood at ${then}.`, " ", h("small", {}, visible(trouble))));
  show("connection",
    status && [h("span.gate", {}, new URL(status.gate).host), h("span.note.operator", {}, "as ", name(status.operator)), status.readOnly && h("span.tag.plain", {}, "Read-only")],
    isStale ? h("span.tag.refused", {}, status ? `${span(now - status.now)} old` : "Offline") : status && h("span.tag.allowed", {}, "Live"));
  for (const label of document.querySelectorAll(".as-of")) label.textContent = isStale && then ? ` as of ${then}` : "";
  if (status || isStale) show("state", status ? stateCard(status, isStale) : unreachableCard());
  document.title = `${byId("state-title").textContent} · webmcp-gate`;
}

/** All that changes as time passes, news or no news. */
export function renderTimes(feed: Feed): void {
  renderConnection(feed);
  if (!feed.answer) return;
  const [{ status }, { now }, traffic] = [feed.answer, feed, trafficOf(feed)];
  show("refused", traffic ? refusedList(traffic, now) : noTraffic(feed));
  show("observed", traffic ? observedList(traffic, now) : noTraffic(feed));
  show("signers", traffic ? signerList(traffic, now) : noTraffic(feed));
  show("blocks", blockList(status, now));
  show("history", historyList(status, now));
}

export function renderCounts(feed: Feed, showsMore: boolean): void {
  if (!feed.answer) return;
  const [{ status }, traffic] = [feed.answer, trafficOf(feed)];
  byId("details").hidden = false;
  byId("plot").hidden = !traffic?.totals.length;
  byId("block-controls").hidden = status.readOnly;
  byId("observed-card").hidden = status.mode !== "observe" && !traffic?.sums.observed;
  byId("spending-card").hidden = (status.spending ?? status.spendingError) === undefined;
  show("figures", traffic ? figures(traffic, status) : noTraffic(feed));
  if (traffic?.totals.length) chart.draw(traffic, chosen("split") as Split);
  show("probes", traffic && probeNote(traffic));
  show("matrix", traffic ? matrix(traffic, status, showsMore) : noTraffic(feed));
  show("spending", spendingList(status));
}
