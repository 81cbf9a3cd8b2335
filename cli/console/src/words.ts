// Names, numbers and times, as the page writes them.

import { type Count, OTHERS, type Scope } from "./api.ts";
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
  const code = /(\b[a-z]+\.[a-z]\w+|\b[a-z]+[A-Z]\w+|\b[A-Z]+_[A-Z_]+|\banonymous\b|\broutes\b|\bbudgets\b|webmcp-gate (?:directory check|keygen --api-key|\w+))/;
  return sentence.split(code).map((part, at) => (at % 2 === 1 ? h("code", {}, part) : part));
}

export function agentLabel(agentId: string | null): string {
  if (agentId === null) return "Unidentified";
  return agentId === OTHERS ? "Other agents" : visible(agentId);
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

export function toolName(tool: string | null): HTMLElement {
  return isNamed(tool) ? name(tool) : h("span.unnamed", {}, toolLabel(tool));
}

export function scopeWords({ agentId, tool }: Scope): Child {
  if (tool === null) return agentId === null ? "every agent" : ["the agent ", name(agentId)];
  return ["the tool ", name(tool), agentId !== null && [" for ", name(agentId)]];
}

export function scopeText(scope: Scope): string {
  return h("span", {}, scopeWords(scope)).textContent;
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

export function span(ms: number): string {
  const minutes = Math.round(ms / 60_000);
  if (ms < 60_000) return `${Math.max(0, Math.round(ms / 1000))} s`;
  if (minutes < 60) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.round(minutes / 60)} h` : `${Math.round(minutes / 1440)} days`;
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
