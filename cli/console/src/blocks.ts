// The blocks in force, and their history.

import type { Action, Block, Scope, Status } from "./api.ts";
import { type Child, empty, folded, h } from "./dom.ts";
import { isInUse, Places } from "./steady.ts";
import { ago, counted, moment, name, scopeWords, span, textOf } from "./words.ts";

const HISTORY_SHOWN = 6;

const places = new Places();

/** Equal for scopes that are spelt alike. It is a `Scope` in JSON. */
export function keyOf({ agentId, tool, user }: Scope): string {
  return JSON.stringify({ agentId, tool, user: user ?? null });
}

export function isForAll({ agentId, tool, user }: Scope): boolean {
  return agentId === null && tool === null && !user;
}

/** The attributes that make a button block or unblock `scope`. */
export function acting(action: Action, scope: Scope): Record<string, string> {
  const label = `${action === "block" ? "Block" : "Unblock"} ${textOf(scopeWords(scope))}`;
  return { type: "button", "data-action": action, "data-scope": keyOf(scope), "aria-label": label };
}

function ending({ until }: Block, now: number): string {
  if (until === null) return "until it is undone";
  return until > now ? `until ${moment(until, now)}, for another ${span(until - now)}` : `until ${moment(until, now)}, which has passed`;
}

function blockRow(key: string, block: Block | undefined, { readOnly }: Status, now: number): HTMLElement {
  const what = h("span.what", {}, scopeWords(JSON.parse(key) as Scope));
  if (!block) return h("li.ended", { "data-key": key }, h("div", {}, what, h("span.note", {}, "This block has ended")));
  return h("li", { "data-key": key },
    h("div", {}, what, h("span.note", {}, "Blocked by ", name(block.by), " ", ago(block.at, now), `, ${ending(block, now)}`)),
    !readOnly && h("button", acting("unblock", block), "Unblock"));
}

/** A block that ends under the pointer keeps its row, or the next one's button would take its place. */
export function blockList(status: Status, now: number): Child {
  const blocks = new Map(status.blocks.map((block) => [keyOf(block), block]));
  const rows = [
    ...status.deniedAgents.toSorted().map((agentId) =>
      h("li", {}, h("div", {}, h("span.what", {}, scopeWords({ agentId, tool: null })), h("span.note", {}, "Denied by the DENY_AGENTS secret")))),
    ...places.arrange([...blocks.keys()], isInUse("blocks")).map((key) => blockRow(key, blocks.get(key), status, now)),
  ];
  return rows.length > 0 ? h("ul.rows.active", {}, rows) : empty("No blocks", "A block acts within 10 seconds, and needs no deploy.");
}

export function historyList({ history }: Status, now: number): Child {
  if (history.length === 0) return empty("Nothing has been blocked", "Each block and each undo appears here, with who made it.");
  const rows = history.toReversed().map((entry) =>
    h("li", {},
      h("div", {}, name(entry.by), ` ${entry.action}ed `, scopeWords(entry), entry.until !== null && ` for ${span(entry.until - entry.at)}, until ${moment(entry.until, now)}`),
      h("span.note", {}, ago(entry.at, now))));
  return folded("ul.rows", rows, HISTORY_SHOWN, (rest) => counted(rest, "older change"));
}
