// Finds, before a deploy, a wrangler configuration under which the gate could serve no request.
//
// Wrangler does not tell a build which environment it is for, so each one is checked.

import { basename } from "node:path";
import type { Unstable_Config as Config, unstable_getVarsForDev, unstable_readConfig } from "wrangler";

export interface Wrangler {
  unstable_readConfig: typeof unstable_readConfig;
  unstable_getVarsForDev: typeof unstable_getVarsForDev;
}

export interface Environment {
  /** The file, and the environment's table in it. */
  label: string;
  config: Config;
  /** The top level, for an environment under it. */
  parent: Config | undefined;
  vars: Record<string, unknown>;
  /** What `wrangler dev` would read from `.dev.vars` or `.env`. */
  devVars: Record<string, unknown>;
}

/** The gate's own answer: why it would refuse every request, given this `env`. */
export type ProblemWith = (environment: Environment, env: object) => string | undefined;

interface Finding {
  level: "error" | "warning";
  text: string;
}

const isDev = (): boolean => process.env.WRANGLER_COMMAND === "dev";

/** `only` names one environment, and "" is the top level. `path` is the file, if wrangler would not find it. */
export function readEnvironments(wrangler: Wrangler, only: string | undefined = process.env.CLOUDFLARE_ENV, path?: string): Environment[] {
  const read = (env: string): Config => wrangler.unstable_readConfig({ config: path, env }, { hideWarnings: true });
  const top = read("");
  return (only === undefined ? ["", ...(top.definedEnvironments ?? [])] : [only]).map((name) => {
    const config = name ? read(name) : top;
    const local = Object.entries(wrangler.unstable_getVarsForDev(config.configPath, undefined, {}, name || undefined, true));
    const file = basename(config.configPath ?? "wrangler.toml");
    return {
      label: name ? `${file} [env.${name}]` : file,
      config,
      parent: name ? top : undefined,
      vars: { ...config.vars },
      devVars: Object.fromEntries(local.map(([key, { value }]) => [key, value])),
    };
  });
}

/** Returns whether there was no error. */
export function printFindings(environments: Environment[], problemWith: ProblemWith): boolean {
  const findings = environments.flatMap((environment) => {
    const found = [...checkStart(environment, (env) => problemWith(environment, env)), ...checkVars(environment), ...checkInheritance(environment)];
    for (const { level, text } of found) console.error(`${level}: ${environment.label}: ${text}`);
    return found;
  });
  return findings.every(({ level }) => level !== "error");
}

function* checkStart({ config, vars, devVars }: Environment, problemWith: (env: object) => string | undefined): Generator<Finding> {
  // `npm run dev` sets this with a flag, which a build cannot see.
  const local = isDev() ? { ...devVars, LOCAL_DEVELOPMENT: "true" } : {};
  // A switch that is on would hide what else is wrong.
  const env: Record<string, unknown> = { ...vars, ...local, ...standIns(config), BLOCK_ALL: "", BLOCK_AGENTS: "" };
  const isBound = config.services?.some(({ binding }: Binding) => binding === "ORIGIN");
  // A secret cannot be read, and the best guess at it is its local twin.
  const isGuessed = !("MCP_ORIGIN_URL" in env) && !isBound && "MCP_ORIGIN_URL" in devVars;
  if (isGuessed) env.MCP_ORIGIN_URL = devVars.MCP_ORIGIN_URL;
  const isUnknown = !("MCP_ORIGIN_URL" in env);

  const problem = problemWith(isUnknown ? { ...env, MCP_ORIGIN_URL: "https://origin.example" } : env) ?? (isBound || isDev() ? undefined : loop(config, env.MCP_ORIGIN_URL));
  if (problem) {
    yield { level: "error", text: `every request would get 500${isGuessed ? ", with MCP_ORIGIN_URL as .dev.vars has it" : ""}. ${problem}` };
  } else if (isUnknown && !isDev()) {
    const needsNoPath = problemWith({ ...env, MCP_ORIGIN_URL: "https://origin.example/mcp" }) !== undefined;
    const kept = `the Worker keeps any that it has, ${config.keep_vars ? "as a secret or from an earlier deploy" : "as a secret"}`;
    const advice = isBound ? 'To be rid of it, set it to "" in vars.' : `Without one${needsNoPath ? ", or if it has a path such as /mcp" : ""}, every request gets 500.`;
    yield { level: "warning", text: `MCP_ORIGIN_URL is not in vars, so it is not checked, and ${kept}. ${advice}` };
  }
}

interface Binding {
  binding?: string;
  name?: string;
}

/** An object of the right shape under each binding's name. The gate looks at them, and calls none. */
function standIns(config: Config): Record<string, object> {
  const limiters = [...config.ratelimits, ...(config.unsafe.bindings ?? []).filter(({ type }: { type: string }) => type === "ratelimit")];
  const kinds: Record<string, Binding[]> = { put: config.kv_namespaces, idFromName: config.durable_objects.bindings, limit: limiters, fetch: config.services ?? [] };
  return Object.fromEntries(Object.entries(kinds).flatMap(([method, bindings]) => bindings.map(({ binding, name }) => [binding ?? name, { [method]() {} }])));
}

/** Cloudflare sends a fetch back to the Worker if the URL is on its own domain, or under that flag on its route. */
function loop(config: Config, originUrl: unknown): string | undefined {
  const origin = URL.parse(String(originUrl));
  const isStrict = config.compatibility_flags.includes("global_fetch_strictly_public");
  for (const { pattern, custom_domain: isOwnDomain } of routesOf(config)) {
    const [, host = "", path = ""] = /^(?:https?:\/\/)?([^/]*)(.*)$/.exec(pattern) ?? [];
    if (!origin || !matches(host.toLowerCase(), origin.hostname)) continue;
    if (isOwnDomain) return "MCP_ORIGIN_URL is the gate's own domain. Give the origin a host name of its own.";
    if (isStrict && (origin.pathname === "/" || matches(path, origin.pathname))) {
      return "MCP_ORIGIN_URL is on the gate's own route. Remove global_fetch_strictly_public from compatibility_flags, or give the origin a host name of its own.";
    }
  }
  return undefined;
}

function routesOf({ routes = [], route }: Config): { pattern: string; custom_domain?: boolean }[] {
  return [...routes, ...(route ? [route] : [])].map((each) => (typeof each === "string" ? { pattern: each } : each));
}

/** A route's `*` can stand only at the start of its host, or at the end of its path. */
function matches(pattern: string, text: string): boolean {
  if (pattern.startsWith("*")) return text.endsWith(pattern.slice(1));
  return pattern.endsWith("*") ? text.startsWith(pattern.slice(0, -1)) : text === pattern;
}

/** The gate starts with each of these, and is then not the one that was checked. */
function* checkVars({ config, vars }: Environment): Generator<Finding> {
  if (vars.POLICY) yield { level: "warning", text: "POLICY in vars replaces the policy file, and its cases are not run." };
  if (isDev()) return;
  if (!/^(|false|0|no|off)$/i.test(String(vars.LOCAL_DEVELOPMENT ?? ""))) {
    yield { level: "error", text: "LOCAL_DEVELOPMENT must not be deployed. Take it out of vars: npm run dev sets it." };
  }
  if (!("ORIGIN" in standIns(config)) && /(^|\.)localhost$|^[\d.]+$|^\[/.test(URL.parse(String(vars.MCP_ORIGIN_URL))?.hostname ?? "")) {
    yield { level: "warning", text: "a deployed Worker can fetch no local name or IP address, as MCP_ORIGIN_URL is. Keep that one in .dev.vars." };
  }
}

/** The gate starts without these bindings, and so cannot say that they were meant to be there. */
function* checkInheritance({ config, parent, vars }: Environment): Generator<Finding> {
  if (!parent) return;
  const [own, above] = [standIns(config), standIns(parent)];
  const needed = ["LEDGER", "MCP_RATE", ...(String(vars.NONCE_BACKEND).toLowerCase() === "durable" ? [] : ["NONCE_STORE"])];
  const lost = needed.filter((name) => name in above && !(name in own));
  if (lost.length > 0) {
    const level = lost.includes("NONCE_STORE") ? "error" : "warning";
    yield { level, text: `an environment inherits no binding, and this one lacks ${lost.join(", ")}. Repeat each under it.` };
  }
  const taken = routesOf(config).find(({ pattern }) => routesOf(parent).some((other) => other.pattern === pattern));
  if (taken) yield { level: "warning", text: `it has the top level's route ${taken.pattern}, and would take it over. Give it routes of its own, or routes = [].` };
  if (config.ratelimits.some(({ namespace_id: id }) => parent.ratelimits.some((other) => other.namespace_id === id))) {
    yield { level: "warning", text: "it has the top level's namespace_id, so the two gates share their rate limits." };
  }
}
