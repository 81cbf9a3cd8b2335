// Checks a policy with the gate's own code, so that the build and the Worker cannot disagree.

import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { printFindings, readEnvironments } from "../../js/check/environments.ts";
import { fail, ROOT } from "./shell.ts";
import { compileWasm } from "./wasm.ts";

interface Glue {
  initSync(options: { module: Uint8Array }): void;
  policyWarnings(bytes: Uint8Array): string[];
  setUpProblem(policy: Uint8Array, env: object): string | undefined;
}

async function loadGate(): Promise<Glue> {
  const quick = compileWasm(true);
  const { default: loadGlue } = (await import(pathToFileURL(quick.glue).href)) as { default(instance: typeof WebAssembly.Instance): Glue };
  const glue = loadGlue(WebAssembly.Instance);
  glue.initSync({ module: readFileSync(quick.wasm) });
  return glue;
}

/** It ends this process for an error. */
export async function policyWarnings(file: string): Promise<string[]> {
  if (!existsSync(file)) fail(`${file} does not exist`);
  if (statSync(file).isDirectory()) fail(`${file} is a folder, not a policy file`);
  const glue = await loadGate();
  try {
    return glue.policyWarnings(readFileSync(file));
  } catch (error) {
    return fail(`${file}: ${inert((error as Error).message)}`);
  }
}

/** Prints the warnings. It ends this process for an error, and under `strict` for a warning. */
export async function checkPolicy(file: string, strict: boolean): Promise<void> {
  const warnings = await policyWarnings(file);
  for (const warning of warnings) console.error(`warning: ${file}: ${inert(warning)}`);
  if (strict && warnings.length > 0) fail(`${file}: --strict makes a warning fail`);
}

/** Ends this process if `wrangler deploy` with these flags would give a gate that can serve no request. */
export async function checkDeploy(flags: string[], stockPolicy: string): Promise<void> {
  const options = { env: { type: "string", short: "e" }, config: { type: "string", short: "c" }, var: { type: "string" } } as const;
  const { values, tokens } = parseArgs({ args: flags, options, strict: false, tokens: true });
  const { env = process.env.CLOUDFLARE_ENV ?? "", config } = values as { env?: string; config?: string };
  const environments = readEnvironments(await import("wrangler"), env, resolve(ROOT, config ?? "wrangler.toml"));
  // One --var may be followed by several pairs.
  for (const token of tokens) {
    const [, name, value] = /^(\w+):(.*)$/s.exec(token.kind === "positional" || (token.kind === "option" && token.name === "var") ? (token.value ?? "") : "") ?? [];
    if (name) for (const { vars } of environments) vars[name] = value;
  }
  const glue = await loadGate();
  const passed = printFindings(environments, ({ config: { build } }, bindings) => {
    const file = resolve(ROOT, /--policy[= ]+(["']?)(.+?)\1(?: |$)/.exec(build.command ?? "")?.[2] ?? stockPolicy);
    if (!existsSync(file)) fail(`${file} does not exist`);
    const problem = glue.setUpProblem(readFileSync(file), bindings);
    return problem && inert(problem);
  });
  if (!passed) fail("nothing was deployed");
}

/** A policy's text must not drive the terminal. */
function inert(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}
