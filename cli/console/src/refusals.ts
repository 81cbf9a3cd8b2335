// Refusals by reason, each with the rules that made them and what to change.

import type { Count, Outcome, Refusal, Traffic } from "./api.ts";
import { type Child, empty, folded, h } from "./dom.ts";
import { ago, callerName, calls, counted, listed, moment, number, textOf, toolName, visible, withCode } from "./words.ts";

const REASONS_SHOWN = 4;
const CALLERS_SHOWN = 4;
const RULES_SHOWN = 2;
const NAMES_IN_A_RULE = 3;

function caller(call: Count | Refusal): Child {
  return [callerName(call), call.tool !== null && [" → ", toolName(call.tool)]];
}

function ruleName({ rule, ruleLine }: Refusal): Child {
  if (rule === null) return null;
  if (rule === "block") return h("b", {}, "An operator's block");
  return [h("b", {}, h("code", {}, visible(rule))), ruleLine !== null && h("span.note", {}, ` on line ${ruleLine} of the policy`)];
}

/** The very rule, and what to change. */
function ruleParts(refusal: Refusal): Child {
  return [ruleName(refusal), refusal.ruleText !== null && h("code", {}, visible(refusal.ruleText)), h("p", {}, withCode(refusal.advice))];
}

function requestLine({ method, path, detail, requestId }: Refusal): Child {
  return [visible(`${method} ${path}`), requestId !== null && [" · ", h("code", {}, visible(requestId))], detail !== null && ` · ${visible(detail)}`];
}

/** One refusal in full. */
export function explained(refusal: Refusal, now: number): HTMLElement {
  const { at, outcome, reason } = refusal;
  return h("li", {},
    h("div.reason-head", {}, h("h3", {}, caller(refusal)), h(`span.tag.${outcome}`, {}, outcome === "observed" && "would be ", visible(reason))),
    h("span.note.request", {}, `${moment(at, now)}, `, ago(at, now), " · ", requestLine(refusal)),
    h("div.rule", {}, ruleParts(refusal)));
}

function recent(refusal: Refusal, now: number): HTMLElement {
  return h("li", {},
    h("div", {}, caller(refusal), h("span.note", {}, requestLine(refusal), refusal.rule !== null && ` · ${visible(refusal.rule)}`)),
    h("span.note", {}, ago(refusal.at, now)));
}

/** The gate counts by reason, and names the rule only in the refusals that it keeps. So a rule has callers here, and no number. */
function rules(latest: Refusal[]): Child {
  const groups = [...Map.groupBy(latest, ({ rule, advice }) => `${rule} ${advice}`)].toSorted(([, a], [, b]) => b.length - a.length);
  const items = groups.map(([key, refusals]) => {
    const callers = [...new Map(refusals.map(caller).map((words) => [textOf(words), words])).values()];
    const named = callers.length > NAMES_IN_A_RULE ? [...callers.slice(0, NAMES_IN_A_RULE), "others"] : callers;
    return h("li.rule", { "data-key": key }, ruleParts(refusals[0]!), groups.length > 1 && h("div.note", {}, "For ", listed(named)));
  });
  return folded("ul", items, RULES_SHOWN, (rest) => counted(rest, "more rule"));
}

function byReason(traffic: Traffic, outcome: Outcome, now: number): Child {
  const groups = Map.groupBy(traffic.totals.filter((count) => count.outcome === outcome), (count) => count.reason ?? "");
  if (groups.size === 0) return null;
  const items = [...groups].toSorted(([, a], [, b]) => calls(b) - calls(a)).map(([reason, counts]) => {
    const latest = traffic.refusals.filter((refusal) => refusal.outcome === outcome && refusal.reason === reason).toReversed();
    const callers = counts.map((count) => h("li", {}, caller(count), " ", h("b", {}, number(count.calls))));
    return h("li", { "data-key": reason },
      h("div.reason-head", {}, h("h3", {}, h("code", {}, visible(reason))), h(`span.tag.${outcome}`, {}, counted(calls(counts), "call"))),
      h("div", {}, folded("ul.callers", callers, CALLERS_SHOWN, (rest) => `and ${rest} more`)),
      h("div", {}, latest.some(({ rule }) => rule !== null) ? rules(latest) : h("p", {}, withCode(traffic.remedies[reason]))),
      latest.length > 0 && h("details", {}, h("summary", {}, `Latest requests (${latest.length})`), h("ul.rows", {}, latest.map((refusal) => recent(refusal, now)))));
  });
  return folded("ul.entries", items, REASONS_SHOWN, (rest) => counted(rest, "more reason"));
}

export function refusedList(traffic: Traffic, now: number): Child {
  return byReason(traffic, "refused", now) ?? empty("Nobody was refused", "A refusal appears here with its rule, and what to change.");
}

export function observedList(traffic: Traffic, now: number): Child {
  return byReason(traffic, "observed", now) ?? empty("Nothing would have been refused", "The policy would have allowed every call that was let through in this period.");
}
