// The Workers that are compared, and the keys and policies that they are given.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { bundleWorker } from "../scripts/lib/library.ts";
import { ROOT } from "../scripts/lib/shell.ts";
import { bundle } from "../scripts/lib/worker.ts";
import { builtWorker, COMMON, script, type WorkerModule } from "../scripts/lib/workerd.ts";
import { CLIENTS, ISSUER_KEYS, OAUTH } from "./tokens.ts";
import { type Key, newKey } from "./traffic.ts";

/** The agents that send the traffic, unless a case says otherwise. */
export const KEYS: Key[] = Array.from({ length: 10 }, newKey);
export const MANY_KEYS: Key[] = Array.from({ length: 10_000 }, (_, n) => (n % 1000 === 999 ? KEYS[(n - 999) / 1000]! : newKey()));
export const THOUSAND_KEYS: Key[] = [...Array.from({ length: 990 }, newKey), ...KEYS];

const fileOf = (name: string): string => join(import.meta.dirname, `workers/${name}.ts`);

export function source(name: string): WorkerModule {
  const { outputFiles } = buildSync({ entryPoints: [fileOf(name)], external: ["./index.js"], bundle: true, format: "esm", minify: true, write: false });
  return script(`${name}.js`, outputFiles[0]!.text);
}

/** Half the patterns are wildcards. The tool that is called comes last. */
export function policy(keys: Key[], patterns: number, nonce: string, more: object = {}): string {
  const unused = Array.from({ length: patterns - 2 }, (_, n) => [`tool_${n}`, `area${n}_*`, `other_${n}`, `*_kind${n}`][n % 4]);
  return JSON.stringify({
    verify: { nonce },
    directory: keys.map(({ jwk }, n) => ({ agentId: `agent-${n}`, keys: [jwk] })),
    defaultPolicy: { allowTools: [...unused, "get_*", "search"] },
    agents: keys.map((_, n) => ({ agentId: `agent-${n}`, verify: { maxWindowSeconds: 400 } })),
    ...more,
  });
}

export const LEDGER = { durableObjects: { LEDGER: { className: "Ledger", useSQLite: true } } };
export const OPERATORS = { operators: [{ name: "on-call", keys: [newKey().jwk] }] };
const behind = { ...COMMON, serviceBindings: { ORIGIN: "origin" }, outboundService: "key-server" };
const plain = (name: string): object => ({ ...COMMON, name, modules: [source(name)] });

function javascript(name: string, agents: Key[] = KEYS): object {
  const keys = Object.fromEntries(agents.map(({ keyid, jwk }, n) => [keyid, { jwk, agent: `agent-${n}` }]));
  return { ...plain(name), ...behind, bindings: { KEYS: keys } };
}

export function gate(name: string, bindings: object, more: object = {}): object {
  return { ...behind, name, modules: builtWorker(), bindings, ...more };
}

const bundledNames = new Set<string>();

/** A gate with its policy in its bundle, where a large one must be: Cloudflare limits a variable to 5 KB. */
async function bundled(name: string, keys: Key[], patterns: number): Promise<object> {
  const folder = join(ROOT, "target/bench", name);
  if (!bundledNames.has(name)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "policy.json"), policy(keys, patterns, "ignore"));
    await bundle(join(folder, "policy.json"), folder);
    bundledNames.add(name);
  }
  return gate(name, {}, { modules: builtWorker(folder) });
}

/** Each rule has a pointer of its own. The first looks at every item, and the others at an item each, far into the body. */
function withRules(count: number): string {
  const pointer = (n: number): string => (n === 0 ? "/items/*/quantity" : `/items/${300 * n}/price`);
  const argumentRules = Array.from({ length: count }, (_, n) => ({ tool: "search", pointer: pointer(n), max: 100 }));
  return policy(KEYS, 10, "ignore", { defaultPolicy: { allowTools: ["search"], argumentRules } });
}

const CONTENDERS = {
  floor: () => javascript("floor"),
  "verify-only": () => javascript("verify-only"),
  "equal-work": () => javascript("equal-work"),
  "equal-work-1000": () => ({ ...javascript("equal-work", THOUSAND_KEYS), name: "equal-work-1000" }),
  authorize: async () =>
    gate("authorize", { OPTIONS: JSON.parse(policy(KEYS, 10, "ignore")) as object }, { modules: await bundleWorker(readFileSync(fileOf("authorize"), "utf8")) }),
  "gate-1000": () => bundled("gate-1000", THOUSAND_KEYS, 10),
  gate: () => gate("gate", { POLICY: policy(KEYS, 10, "ignore") }),
  "stock-equal-work": () => javascript("stock-equal-work"),
  "stock-gate": () => gate("stock-gate", { POLICY: policy(KEYS, 10, "required") }, { modules: [source("stock-gate"), ...builtWorker()] }),
  "gate-1-rule": () => gate("gate-1-rule", { POLICY: withRules(1) }),
  "gate-40-rules": () => gate("gate-40-rules", { POLICY: withRules(40) }),
  "gate-large": () => bundled("gate-large", MANY_KEYS, 1000),
  "gate-oauth": () => {
    const signers = JSON.parse(policy(KEYS, 10, "ignore")) as { directory: object[] };
    return gate("gate-oauth", { POLICY: JSON.stringify({ ...signers, oauth: OAUTH, directory: [...signers.directory, CLIENTS] }) });
  },
  "gate-kv": () => gate("gate-kv", { POLICY: policy(KEYS, 10, "required") }, { kvNamespaces: ["NONCE_STORE"] }),
  "gate-ledger": () => gate("gate-ledger", { POLICY: policy(KEYS, 10, "required"), NONCE_BACKEND: "durable" }, LEDGER),
  "gate-operators": () => gate("gate-operators", { POLICY: policy(KEYS, 10, "ignore", OPERATORS) }, LEDGER),
  "gate-open-operators": () =>
    gate("gate-open-operators", { POLICY: JSON.stringify({ defaultPolicy: { allowTools: ["search"] }, ...OPERATORS }) }, { modules: [source("metered"), ...builtWorker()], ...LEDGER }),
  "gate-open": () => gate("gate-open", { POLICY: '{"defaultPolicy":{"allowTools":["search"]}}' }, { modules: [source("metered"), ...builtWorker()] }),
};

export type Contender = keyof typeof CONTENDERS;

/** The contenders that are the built Worker with its policy in a variable, so that another commit's can take their place. */
export const isStockWorker = (name: Contender): boolean => ["gate", "stock-gate", "gate-1-rule", "gate-40-rules", "gate-oauth", "gate-kv", "gate-ledger", "gate-operators"].includes(name);

/** Such a contender under another name, as it is built in `folder`. */
export async function builtIn(folder: string, contender: Contender, name: string): Promise<object> {
  const ours = (await CONTENDERS[contender]()) as { modules: WorkerModule[] };
  const theirs = builtWorker(folder);
  return { ...ours, name, modules: [...ours.modules.slice(0, -theirs.length), ...theirs] };
}

export function workers(names: Contender[]): Promise<object[]> {
  return Promise.all([plain("origin"), { ...plain("key-server"), bindings: { ISSUER_KEYS } }, ...names.map((name) => CONTENDERS[name]())]);
}
