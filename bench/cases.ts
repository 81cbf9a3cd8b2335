// What is measured, and which ratios are held to a target.

import { type Contender, KEYS, MANY_KEYS, THOUSAND_KEYS } from "./contenders.ts";
import type { Expected } from "./load.ts";
import { newToken } from "./tokens.ts";
import { batch, type Key, LIST, type Options, structuredCall, textCall } from "./traffic.ts";

export interface Case {
  worker: Contender;
  body: Buffer;
  /** Requests in each round. */
  requests: number;
  keys: Key[];
  expected: Expected;
  options?: Options;
  /** Another commit, whose build runs in place of today's. */
  commit?: string;
}

export interface Ratio {
  title: string;
  of: string;
  to: string;
  must?: number;
  aim?: number;
}

export interface Group {
  cases: Record<string, Case>;
  ratios: Ratio[];
}

const MIB = 1 << 20;
const [SMALL, TEXT, OBJECTS] = [textCall(1024), textCall(MIB), structuredCall(MIB)];

function admit(worker: Contender, body: Buffer, requests: number, keys: Key[] = KEYS): Case {
  return { worker, body, requests, keys, expected: { status: 200, text: `"bytes":${body.length}}` } };
}

function refuse(reason: string, options: Options): Case {
  return { ...admit("gate", SMALL, 500), options, expected: { status: 401, text: reason } };
}

function list(tools: number, requests: number): Case {
  return { ...admit("gate", LIST, requests), options: { query: `?tools=${tools}` }, expected: { status: 200, text: '"cacheScope":"private"' } };
}

const keptTokens = new Map(KEYS.map((key) => [key, newToken()]));

function bearer(token: (key: Key) => string, requests: number): Case {
  return { ...admit("gate-oauth", SMALL, requests), options: { unsigned: true, token } };
}

export const GROUPS: Record<string, Group> = {
  small: {
    cases: {
      floor: admit("floor", SMALL, 500),
      "verify only": admit("verify-only", SMALL, 500),
      "equal work": admit("equal-work", SMALL, 500),
      gate: admit("gate", SMALL, 500),
      authorize: admit("authorize", SMALL, 500),
      "gate, unsigned": refuse("missing_signature_headers", { unsigned: true }),
      "gate, expired": refuse("signature_expired", { age: 1000 }),
      "gate, large policy": admit("gate-large", SMALL, 500),
    },
    ratios: [
      { title: "1 KB call, against equal work", of: "gate", to: "equal work", must: 0.95, aim: 0.85 },
      { title: "authorize, against equal work", of: "authorize", to: "equal work", must: 0.95, aim: 0.85 },
      { title: "1 KB call, against verify only", of: "gate", to: "verify only" },
      { title: "1 KB call, against the floor", of: "gate", to: "floor" },
      { title: "Refusing unsigned, against admitting", of: "gate, unsigned", to: "gate", must: 0.5 },
      { title: "Refusing expired, against admitting", of: "gate, expired", to: "gate", must: 0.5 },
      { title: "10,000 agents and 1,000 patterns, against 10 of each", of: "gate, large policy", to: "gate", must: 1.1 },
    ],
  },
  stock: {
    cases: { "equal work": admit("stock-equal-work", SMALL, 500), gate: admit("stock-gate", SMALL, 500) },
    ratios: [{ title: "1 KB call with KV and the rate limiter, against equal work with the same", of: "gate", to: "equal work", must: 1, aim: 0.9 }],
  },
  operators: {
    cases: { gate: admit("gate", SMALL, 500), "gate, operators": admit("gate-operators", SMALL, 500) },
    ratios: [{ title: "1 KB call with operators, against none", of: "gate, operators", to: "gate", must: 1.05 }],
  },
  tokens: {
    cases: {
      "gate, signed": admit("gate-oauth", SMALL, 500),
      "gate, repeated token": bearer((key) => keptTokens.get(key)!, 500),
      "gate, new token": bearer(newToken, 100),
    },
    ratios: [
      { title: "A repeated token, against a signed call", of: "gate, repeated token", to: "gate, signed", must: 1 },
      { title: "A new RS256 token, against a signed call", of: "gate, new token", to: "gate, signed" },
    ],
  },
  "rare-keys": {
    cases: {
      "equal work, 1,000 keys": admit("equal-work-1000", SMALL, 500, THOUSAND_KEYS),
      "gate, 1,000 keys": admit("gate-1000", SMALL, 500, THOUSAND_KEYS),
      "gate, 10,000 keys in turn": admit("gate-large", SMALL, 500, MANY_KEYS),
      "gate, 10 keys": admit("gate", SMALL, 500),
    },
    ratios: [
      { title: "1 KB call from one of 1,000 keys, against equal work", of: "gate, 1,000 keys", to: "equal work, 1,000 keys", must: 1.15, aim: 1 },
      { title: "1 KB call from a key that must be imported, against equal work", of: "gate, 10,000 keys in turn", to: "equal work, 1,000 keys" },
      { title: "A busy key, against one of 1,000", of: "gate, 10 keys", to: "gate, 1,000 keys" },
    ],
  },
  large: {
    cases: {
      "equal work, text": admit("equal-work", TEXT, 24),
      "gate, text": admit("gate", TEXT, 24),
      "equal work, objects": admit("equal-work", OBJECTS, 16),
      "gate, objects": admit("gate", OBJECTS, 16),
      "gate, a tenth of the text": admit("gate", textCall(Math.round(MIB / 10)), 100),
      "gate, a tenth of the objects": admit("gate", structuredCall(MIB / 10), 100),
    },
    ratios: [
      { title: "1 MiB of text, against equal work", of: "gate, text", to: "equal work, text", must: 0.95, aim: 0.7 },
      { title: "1 MiB of objects, against equal work", of: "gate, objects", to: "equal work, objects", must: 0.95, aim: 0.7 },
      { title: "Ten times the text", of: "gate, text", to: "gate, a tenth of the text", must: 11 },
      { title: "Ten times the objects", of: "gate, objects", to: "gate, a tenth of the objects", must: 11 },
    ],
  },
  rules: {
    cases: { "1 rule": admit("gate-1-rule", OBJECTS, 16), "40 rules": admit("gate-40-rules", OBJECTS, 16) },
    ratios: [{ title: "1 MiB under 40 argument rules, against one", of: "40 rules", to: "1 rule", must: 1.5, aim: 1.1 }],
  },
  growth: {
    cases: {
      "batch of 10": admit("gate", batch(10), 200),
      "batch of 100": admit("gate", batch(100), 64),
      "list of 200": list(200, 80),
      "list of 2,000": list(2000, 16),
    },
    ratios: [
      { title: "Ten times the batch", of: "batch of 100", to: "batch of 10", must: 11 },
      { title: "Ten times the list", of: "list of 2,000", to: "list of 200", must: 11 },
    ],
  },
  stores: {
    cases: { gate: admit("gate", SMALL, 250), "gate, KV": admit("gate-kv", SMALL, 80), "gate, ledger": admit("gate-ledger", SMALL, 80) },
    ratios: [
      { title: "With the local KV simulator, against no store", of: "gate, KV", to: "gate" },
      { title: "With the local ledger, against no store", of: "gate, ledger", to: "gate" },
    ],
  },
};
