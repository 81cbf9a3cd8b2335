// What each agent has spent of its budgets, and what is left.

import type { Spent, Status } from "./api.ts";
import { type Child, empty, folded, h } from "./dom.ts";
import { agentName, counted, visible } from "./words.ts";

const BUDGETS_SHOWN = 6;
const UNITS: Record<string, string> = { s: "second", m: "minute", h: "hour", d: "day" };

/** `1d` is "day", and `7d` is "7 days". */
function period(per: string): string {
  const [count, unit] = [Number.parseInt(per), UNITS[per.at(-1)!] ?? ""];
  return count === 1 ? unit : counted(count, unit);
}

/** The gate's own digits, so that nothing is rounded. */
function amount(money: string): HTMLElement {
  return h("span.amount", {}, visible(money));
}

/** A budget by user has no bar: the sum of all users may well be over the limit of each. */
function budget({ agentId, spent, limit, left, per }: Spent): HTMLElement {
  const [used, most] = [Number.parseFloat(spent), Number.parseFloat(limit)];
  return h("li", {},
    h("div", {},
      agentName(agentId),
      h("span.note", {}, amount(spent), ` spent in the last ${period(per)}`, left === null && ", by all its users")),
    left === null ? h("span", {}) : h("progress", { value: String(most > 0 ? used / most : 1), "aria-hidden": "true" }),
    left === null
      ? h("p.note", {}, "Each user may spend ", amount(limit))
      : h("p", {}, h("b", {}, amount(left)), " left ", h("span.note", {}, "of ", amount(limit))));
}

export function spendingList({ spending = [], spendingError }: Status): Child {
  if (spendingError !== undefined) return empty("Spending cannot be read", visible(spendingError));
  if (spending.length === 0) return empty("Nothing has been spent", "An agent that has a budget appears here with its first order.");
  return folded("ul.rows.budgets", spending.map(budget), BUDGETS_SHOWN, (rest) => counted(rest, "more budget"));
}
