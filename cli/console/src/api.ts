// What the page asks of `webmcp-gate console`, which signs each request and passes it to the gate.

export type Action = "block" | "unblock";
export type Outcome = "allowed" | "refused" | "observed";

/** What a block covers. With no name at all, it is every agent. */
export interface Scope {
  agentId: string | null;
  tool: string | null;
  user?: string | null;
}

export interface Block extends Scope {
  by: string;
  at: number;
  until: number | null;
}

/** One thing that stops a caller or a tool now. Its block may be wider than what it stops. */
export interface Stop {
  rule: "block" | "DENY_AGENTS" | "BLOCK_ALL";
  block?: Block;
}

export interface Caller {
  /** Null for a caller who is not identified. */
  agentId: string | null;
  /** Whether it is the agent in a visitor's browser, which has the visitor's agent id. */
  pageAgent: boolean;
}

export interface Count extends Caller {
  tool: string | null;
  outcome: Outcome;
  reason: string | null;
  calls: number;
  totalMs: number;
  maxMs: number;
}

/** An allowed request that calls no tool is one of `handshakes`, and not of `allowed`. */
export type Sums = Record<Outcome | "handshakes", number>;

export type Stopped<T> = T & { stoppedBy: Stop[] };

export interface Refusal extends Caller {
  at: number;
  tool: string | null;
  outcome: Outcome;
  reason: string;
  method: string;
  path: string;
  detail: string | null;
  requestId: string | null;
  /** A JSON Pointer into the policy, or `block`, or a variable's name. */
  rule: string | null;
  ruleText: string | null;
  ruleLine: number | null;
  advice: string;
}

export interface Signer {
  keyid: string | null;
  url: string | null;
  verified: boolean;
  requests: number;
  at: number;
  entry: { agentId: string; signatureAgent?: string };
  advice: string;
}

export interface Traffic {
  from: number;
  to: number;
  stepMs: number;
  periods: { at: number; counts: Count[] }[];
  totals: Stopped<Count>[];
  sums: Sums;
  /** The busiest first. */
  agents: Stopped<Sums & Caller>[];
  /** The most refused first, and then the busiest. */
  tools: Stopped<Sums & { tool: string }>[];
  busiestAgent: (Caller & { calls: number }) | null;
  mostRefusedTool: { tool: string; calls: number } | null;
  probes: number;
  refusals: Refusal[];
  signers: Signer[];
  remedies: Record<string, string>;
}

/** One budget of one agent. Each amount is written as `499.99 USD`. */
export interface Spent {
  agentId: string | null;
  spent: string;
  limit: string;
  /** Null if the limit holds for each user alone. */
  left: string | null;
  per: string;
}

export interface Status {
  gate: string;
  now: number;
  operator: string;
  readOnly: boolean;
  state: { name: "open" | "limited" | "observing" | "closed"; text: string; people: string | null };
  /** `sessionAgents` are the ids under which people who are signed in to the site call. */
  policy: { agents: string[]; tools: string[]; hasRoutes: boolean; sessionAgents: string[] } | null;
  mode: "enforce" | "observe";
  blockAll: boolean;
  deniedAgents: string[];
  blocks: Block[];
  history: (Block & { action: Action })[];
  traffic: Traffic | null;
  trafficError: string | null;
  /** Both are absent unless the policy has budgets. */
  spending?: Spent[];
  spendingError?: string;
}

/** With no `seconds`, a block lasts until it is undone. */
export interface Order {
  action: Action;
  scope: Scope;
  seconds?: number | undefined;
}

export interface Changed {
  outcome: "done" | "unknown";
  now: number;
  changed: boolean;
  warning: string | null;
  blocks: Block[];
  /** The block with the same names that this change replaced or removed. */
  replaced: Block | null;
  stillStoppedBy: Stop[];
}

/** Something to consider before a block, and what was perhaps meant instead. */
export interface Question {
  text: string;
  instead: Scope[];
}

export interface Found {
  now: number;
  refusals: Refusal[];
  note: string | null;
}

/** The name under which the gate counts the agents or tools that it has no room to name. */
export const OTHERS = "*";

/** Which of the sums a count is part of. */
export function kindOf({ outcome, tool }: Count): keyof Sums {
  return outcome === "allowed" && tool === null ? "handshakes" : outcome;
}

/** Longer than the command waits for the gate, so that its own account comes first. */
const TIMEOUT_MS = 25_000;

/** The command's answer did not arrive, so what it did is not known. */
export class NoAnswer extends Error {}

export const NOT_ANSWERING = "The webmcp-gate console command does not answer. If it is suspended, resume it.";

async function ask<T>(path: string, init?: RequestInit): Promise<T> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const lost = (): never => {
    throw new NoAnswer(signal.aborted ? NOT_ANSWERING : "The webmcp-gate console command has stopped. Start it again.");
  };
  const reply = await fetch(path, { ...init, signal }).catch(lost);
  const body = (await reply.json().catch(lost)) as T & { detail?: string };
  // The command's sentences are written to follow "error:". A URL keeps its first letter.
  if (!reply.ok) throw new Error(body.detail?.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()));
  return body;
}

function post<T>(path: string, { scope: { agentId, tool, user }, seconds }: Order): Promise<T> {
  const body = JSON.stringify({ agentId, tool, user, seconds }, (_, value: unknown) => value ?? undefined);
  return ask(path, { method: "POST", headers: { "content-type": "application/json" }, body });
}

export function readStatus(minutes: number): Promise<Status> {
  return ask(`/api/status?minutes=${minutes}`);
}

export function findRefusals(text: string): Promise<Found> {
  return ask(`/api/refusals?${new URLSearchParams({ q: text })}`);
}

/** Changes nothing. */
export function check(order: Order): Promise<{ questions: Question[] }> {
  return post("/api/check", order);
}

export function change(order: Order): Promise<Changed> {
  return post(`/api/${order.action}`, order);
}
