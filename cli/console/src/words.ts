// Names, numbers and times, as the page writes them.

import { type Caller, type Count, OTHERS, type Scope, type Stop } from "./api.ts";
import { type Child, h } from "./dom.ts";

/** Spells out the characters that are invisible, or that reorder their neighbours. */
export function visible(text: string): string {
  return text.replaceAll(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

/** In a narrow place, it breaks after an underscore rather than inside a word. */
export function name(text: string): HTMLElement {
  return h("bdi.name", {}, visible(text).split(/(?<=_)/).map((part, at) => [at > 0 && h("wbr", {}), part]));
}

/** One of the command's own sentences, with the names of fields, variables and commands set as code. */
export function withCode(sentence = ""): Child {
  const code = /((?<!\S)(?:\/\w+)+|\b[a-z]+\.[a-z]\w+|\b[a-z]+[A-Z]\w+|\b[A-Z]+_[A-Z_]+|(?<=with )anonymous\b|\broutes\b|\bbudgets\b|webmcp-gate (?:directory check|keygen --api-key|\w+))/;
  return visible(sentence).split(code).map((part, at) => (at % 2 === 1 ? h("code", {}, part) : part));
}

function agentLabel(agentId: string | null): string {
  if (agentId === null) return "anonymous";
  return agentId === OTHERS ? "Other agents" : visible(agentId);
}

export function callerLabel({ agentId, pageAgent }: Caller): string {
  return agentLabel(agentId) + (pageAgent ? " (page's agent)" : "");
}

export function toolLabel(tool: string | null): string {
  if (tool === null) return "No tool";
  return tool === OTHERS ? "Other tools" : visible(tool);
}

export function isNamed(text: string | null): text is string {
  return text !== null && text !== OTHERS;
}

/** The page's own labels are set apart from names, so that no name can pass for one. */
export function agentName(agentId: string | null): HTMLElement {
  return isNamed(agentId) ? name(agentId) : h("span.unnamed", {}, agentLabel(agentId));
}

export function callerName({ agentId, pageAgent }: Caller): Child {
  return [agentName(agentId), pageAgent && [" ", h("span.tag.page", { title: "The agent in a visitor's browser" }, "page's agent")]];
}

export function toolName(tool: string | null): HTMLElement {
  return isNamed(tool) ? name(tool) : h("span.unnamed", {}, toolLabel(tool));
}

export function scopeWords({ agentId, tool, user }: Scope): Child {
  const agent = agentId !== null && name(agentId);
  const person = user && ["the user ", name(user), agent && [" of ", agent]];
  if (tool === null) return person || (agent ? ["the agent ", agent] : "every agent");
  return ["the tool ", name(tool), (person || agent) && [" for ", person || agent]];
}

export function stopWords({ rule, block }: Stop): Child {
  return block ? ["the block on ", scopeWords(block)] : h("code", {}, rule);
}

/** "a, b and c". */
export function listed(items: Child[]): Child {
  return items.map((item, at) => [at > 0 && (at === items.length - 1 ? " and " : ", "), item]);
}

export function textOf(words: Child): string {
  return h("span", {}, words).textContent;
}

export function number(value: number): string {
  return value.toLocaleString(undefined, value < 100_000 ? {} : { notation: "compact", maximumFractionDigits: 1 });
}

export function counted(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function calls(counts: Count[]): number {
  return counts.reduce((sum, count) => sum + count.calls, 0);
}

export function latency(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function meanLatency(counts: Count[]): string {
  return latency(counts.reduce((sum, count) => sum + count.totalMs, 0) / calls(counts));
}

/** In two units at most, such as "1 h 30 min". */
export function span(ms: number): string {
  const [seconds, minutes, hours] = [1000, 60_000, 3_600_000].map((unit) => Math.round(ms / unit)) as [number, number, number];
  const both = (large: string, small: number, unit: string): string => (small > 0 ? `${large} ${small} ${unit}` : large);
  if (seconds < 60) return `${Math.max(0, seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  return minutes < 1440 ? both(`${Math.floor(minutes / 60)} h`, minutes % 60, "min") : both(counted(Math.floor(hours / 24), "day"), hours % 24, "h");
}

export function ago(at: number, now: number): HTMLElement {
  const date = new Date(at);
  return h("time", { datetime: date.toISOString(), title: date.toLocaleString() }, now - at < 5000 ? "just now" : `${span(now - at)} ago`);
}

export function clock(at: number): string {
  return new Date(at).toLocaleTimeString(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
}

export function day(at: number): string {
  return new Date(at).toLocaleDateString(undefined, { month: "short", day: "numeric" });
}

/** A clock time, with its day unless that is today. */
export function moment(at: number, now: number): string {
  return new Date(at).toDateString() === new Date(now).toDateString() ? clock(at) : `${day(at)}, ${clock(at)}`;
}
