// Whether the gate is open. The card's height does not grow with the blocks, so nothing below it moves.

import type { Status } from "./api.ts";
import { acting, isForAll } from "./blocks.ts";
import { type Child, h } from "./dom.ts";
import { counted, listed, scopeWords, withCode } from "./words.ts";

function card(tone: string, title: string, explanation: Child, button?: Child): HTMLElement {
  return h("div.card.state", { "data-tone": tone },
    h("div.state-head", {}, h("span.lamp", {}), h("div", {}, h("h1", { id: "state-title", tabindex: "-1" }, title), explanation), button));
}

function explain({ state, blockAll, blocks, deniedAgents, mode }: Status): Child {
  const stopped = [...blocks.toReversed(), ...deniedAgents.map((agentId) => ({ agentId, tool: null }))];
  const summary = stopped.length > 0 && h("p.one-line", {}, h("a", { href: "#blocks-card" }, "Blocked"), ": ", listed(stopped.map(scopeWords)), ".");
  if (state.name === "closed") {
    const remedy = blockAll && [" To open it, run ", h("code", {}, "npx wrangler secret delete BLOCK_ALL"), "."];
    return [h("p", {}, withCode(`It ${state.text}.`), remedy), state.people && h("p", {}, withCode(state.people)), !blocks.every(isForAll) && summary];
  }
  return [
    mode === "observe" && h("p", {}, "It is in observe mode: it lets through what the policy would refuse. Blocks still hold."),
    summary || h("p.one-line", {}, mode === "observe" ? "Nothing is blocked." : "The policy decides who gets in."),
  ];
}

export function stateCard(status: Status, isStale: boolean): HTMLElement {
  const { state, blocks, readOnly } = status;
  const isClosed = state.name === "closed";
  const title = `The gate ${isStale ? "was" : "is"} ${isClosed ? "closed" : "open"}${!isClosed && blocks.length > 0 ? `, with ${counted(blocks.length, "block")}` : ""}`;
  const forAll = blocks.find(isForAll);
  const button = forAll
    ? h("button", { ...acting("unblock", forAll), "data-key": "open" }, "Unblock every agent")
    : h("button", { type: "button", "data-action": "ask-all" }, "Block every agent…");
  return card(isStale ? "unknown" : state.name, title, explain(status), !readOnly && button);
}

export function unreachableCard(): HTMLElement {
  const advice = ["This page keeps trying. To stop every agent without it, run ", h("code", {}, "npx wrangler secret put BLOCK_ALL"), " and enter true."];
  return card("unknown", "The gate's state is unknown", h("p", {}, advice));
}
