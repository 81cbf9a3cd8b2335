// The table of agents by tools, with a block button for each agent, each tool and each pair.

import { type Caller, type Count, kindOf, OTHERS, type Scope, type Status, type Stop, type Stopped, type Sums, type Traffic } from "./api.ts";
import { acting, isForAll } from "./blocks.ts";
import { type Child, empty, h } from "./dom.ts";
import { isInUse, Places } from "./steady.ts";
import { callerName, calls, counted, isNamed, listed, meanLatency, number, stopWords, textOf, toolName } from "./words.ts";

/** With "Other tools" and "No tool", as many as a wide window has room for. */
const TOOLS_SHOWN = 6;
const AGENTS_SHOWN = 20;
/** Strangers choose names, so even the larger table has a limit. */
const MOST = 100;

const [rowPlaces, columnPlaces] = [new Places(), new Places()];

/** The sum of what has no row of its own. */
const OTHER_CALLERS = callerKey({ agentId: OTHERS, pageAgent: false });

function callerKey({ agentId, pageAgent }: Caller): string {
  return JSON.stringify({ agentId, pageAgent });
}

/** Takes the most refused and the most allowed by turns, so that neither kind can crowd out the other. It keeps their order. */
function notable<T extends Sums>(all: T[], most: number): T[] {
  const ranked = (score: (sums: T) => number): T[] => all.filter((sums) => score(sums) > 0).toSorted((a, b) => score(b) - score(a));
  const [refused, allowed] = [ranked((sums) => sums.refused + sums.observed), ranked((sums) => sums.allowed)];
  const byTurns = all.flatMap((_, at) => [refused[at], allowed[at]]).filter((sums) => sums !== undefined);
  const kept = new Set([...new Set([...byTurns, ...all])].slice(0, most));
  return all.filter((sums) => kept.has(sums));
}

function sumLines(counts: Count[]): Child {
  const { handshakes, ...groups } = Object.groupBy(counts, kindOf);
  const lines = (["allowed", "observed", "refused"] as const).map((outcome) =>
    groups[outcome] && h(`span.${outcome}`, {}, h("b", {}, number(calls(groups[outcome]))), ` ${outcome}`));
  return [handshakes && h("span.note", {}, counted(calls(handshakes), "handshake")), lines];
}

function stopMark(stops: Stop[]): Child {
  if (stops.length === 0) return null;
  const cause = textOf(["by ", listed(stops.map(stopWords))]);
  return h("span.stop", { title: `Blocked ${cause}` }, "Blocked", h("span.unseen", {}, ` ${cause}`));
}

/**
 * It unblocks only a block on exactly this, in whatever letter case, and what a wider block stops has no button.
 * A closed gate is the exception, so that a culprit can be blocked before it is opened again.
 */
function toggle(scope: Scope, stops: Stop[], isCompact = false): Child {
  const isLike = (mine: string | null, its: string | null): boolean => (mine === null ? its === null : its !== null && !its.includes("*"));
  const own = stops.find(({ block }) => block && isLike(scope.agentId, block.agentId) && isLike(scope.tool, block.tool))?.block;
  if (!own && !stops.every(({ rule, block }) => rule === "BLOCK_ALL" || (block && isForAll(block)))) return null;
  const attributes = acting(own ? "unblock" : "block", own ?? scope);
  return isCompact ? h("button.toggle.compact", { ...attributes, title: attributes["aria-label"]! }) : h("button.toggle", attributes, own ? "Unblock" : "Block");
}

/** A cell's shade. Handshakes outnumber calls, so they stay grey, and do not set the scale. */
function heat(tool: string | null, counts: Count[], most: number): string {
  const { allowed = [], refused = [], observed = [] } = Object.groupBy(counts, (count) => count.outcome);
  if (calls(allowed) < calls(refused) + calls(observed)) return refused.length > 0 ? "refused" : "observed";
  return tool === null ? "plain" : String(Math.min(3, Math.ceil(3 * Math.sqrt(calls(allowed) / most))));
}

function cell(scope: Scope, counts: Stopped<Count>[], mayBlock: boolean, most: number): HTMLElement {
  const key = { "data-key": JSON.stringify(scope.tool) };
  if (counts.length === 0) return h("td.none", key, "–");
  const forwarded = counts.filter((count) => count.outcome !== "refused");
  // A cell of several agents or tools is blocked only if all of them are.
  const stops = counts.every(({ stoppedBy }) => stoppedBy.length > 0) ? counts[0]!.stoppedBy : [];
  return h("td", key,
    h("div.cell", { "data-heat": heat(scope.tool, counts, most), "data-blocked": String(stops.length > 0) },
      h("div.cell-tool", {}, toolName(scope.tool)),
      h("div.sums", {}, sumLines(counts), stopMark(stops) ?? (forwarded.length > 0 && h("span.note", {}, meanLatency(forwarded)))),
      mayBlock && isNamed(scope.tool) && toggle(scope, stops, true)));
}

function heading(key: string, scope: "row" | "col", label: Child, counts: Count[], stops: Stop[], button: Child): HTMLElement {
  return h("th", { scope, "data-key": key },
    h("div.heading", {}, h("div.label", { title: textOf(label) }, label), h("div.sums", {}, sumLines(counts)), h("div.acts", {}, button ? [h("span.unseen", {}, stopMark(stops)), button] : stopMark(stops))));
}

export function matrix(traffic: Traffic, { readOnly }: Status, showsMore: boolean): Child {
  const { totals, agents, tools } = traffic;
  if (totals.length === 0) return empty("No agents yet", "Each agent gets a row here, and each tool a column.");
  const [namedAgents, namedTools] = [agents.filter(({ agentId }) => agentId !== OTHERS), tools.filter(({ tool }) => tool !== OTHERS)];
  const isHeld = isInUse("matrix-table");
  const rowKeys = rowPlaces.arrange(notable(namedAgents, showsMore ? MOST : AGENTS_SHOWN).map(callerKey), isHeld);
  const toolKeys = columnPlaces.arrange(notable(namedTools, showsMore ? MOST : TOOLS_SHOWN).map(({ tool }) => tool), isHeld);

  // What has no row or column is added up under "Other", so that no refusal is out of sight.
  const rowOf = (count: Count): string => (rowKeys.includes(callerKey(count)) ? callerKey(count) : OTHER_CALLERS);
  const columnOf = ({ tool }: Count): string | null => (tool === null || toolKeys.includes(tool) ? tool : OTHERS);
  const [byRow, byColumn] = [Map.groupBy(totals, rowOf), Map.groupBy(totals, columnOf)];
  const columns = [...toolKeys, ...[OTHERS, null].filter((tool) => byColumn.has(tool))];
  const most = Math.max(...totals.map((count) => (count.tool === null ? 0 : count.calls)));

  const head = columns.map((tool) => {
    const stops = namedTools.find((sums) => sums.tool === tool)?.stoppedBy ?? [];
    return heading(JSON.stringify(tool), "col", toolName(tool), byColumn.get(tool) ?? [], stops, !readOnly && isNamed(tool) && toggle({ agentId: null, tool }, stops));
  });
  const rows = [...rowKeys, ...(byRow.has(OTHER_CALLERS) ? [OTHER_CALLERS] : [])].map((key) => {
    const [caller, counts] = [JSON.parse(key) as Caller, byRow.get(key) ?? []];
    const { agentId } = caller;
    const stops = namedAgents.find((sums) => callerKey(sums) === key)?.stoppedBy ?? [];
    // A block on the page's agent would be one on its visitors too, so only their own row offers it.
    const mayBlock = !readOnly && isNamed(agentId) && !caller.pageAgent;
    const own = Map.groupBy(counts, columnOf);
    return h("tr", { "data-key": key },
      heading(key, "row", callerName(caller), counts.filter((count) => kindOf(count) !== "handshakes"), stops, mayBlock && toggle({ agentId, tool: null }, stops)),
      columns.map((tool) => cell({ agentId, tool }, own.get(tool) ?? [], mayBlock, most)));
  });

  const [moreAgents, moreTools] = [namedAgents.length - AGENTS_SHOWN, namedTools.length - TOOLS_SHOWN];
  const more = [moreAgents > 0 && counted(Math.min(moreAgents, MOST - AGENTS_SHOWN), "more agent"), moreTools > 0 && counted(Math.min(moreTools, MOST - TOOLS_SHOWN), "more tool")].filter(Boolean);
  return [
    h("div.scroller", { id: "matrix-table", tabindex: "0", role: "group", "aria-label": "Calls by agent and tool" },
      h("table", {}, h("thead", {}, h("tr", {}, h("th.corner", { scope: "col" }, "Agents, the busiest first"), head)), h("tbody", {}, rows))),
    more.length > 0 && h("button.more", { type: "button", "data-action": "show-more" }, showsMore ? "Show fewer" : ["Show ", listed(more)]),
  ];
}
