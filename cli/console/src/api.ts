// What the page asks of `webmcp-gate console`, which signs each request and passes it to the gate.

export type Outcome = "allowed" | "refused" | "observed";

/** What a block covers. With neither name, it is every agent. */
export interface Scope {
  agentId: string | null;
  tool: string | null;
}

export interface Block extends Scope {
  by: string;
  at: number;
  until: number | null;
}

export interface Count extends Scope {
  outcome: Outcome;
  reason: string | null;
  calls: number;
  totalMs: number;
  maxMs: number;
}

export interface Refusal extends Scope {
  at: number;
  outcome: Outcome;
  reason: string;
  method: string;
  path: string;
  detail: string | null;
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
  totals: Count[];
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
  mode: "enforce" | "observe";
  blockAll: boolean;
  deniedAgents: string[];
  blocks: Block[];
  history: (Block & { action: "block" | "unblock" })[];
  traffic: Traffic | null;
  trafficError: string | null;
  /** Both are absent unless the policy has budgets. */
  spending?: Spent[];
  spendingError?: string;
}

export interface Changed {
  changed: boolean;
  warning: string | null;
}

/** The name under which the gate counts the agents or tools that it has no room to name. */
export const OTHERS = "*";

async function ask<T>(path: string, init?: RequestInit): Promise<T> {
  const reply = await fetch(path, init).catch(() => {
    throw new Error("The webmcp-gate console command has stopped. Start it again.");
  });
  const body = (await reply.json()) as T & { detail?: string };
  if (!reply.ok) throw new Error(body.detail);
  return body;
}

export function readStatus(minutes: number): Promise<Status> {
  return ask(`/api/status?minutes=${minutes}`);
}

export function change(action: "block" | "unblock", { agentId, tool }: Scope, seconds?: number): Promise<Changed> {
  const body = JSON.stringify({ agentId: agentId ?? undefined, tool: tool ?? undefined, seconds });
  return ask(`/api/${action}`, { method: "POST", headers: { "content-type": "application/json" }, body });
}
