#!/usr/bin/env node
// `webmcp-gate-check`: all that a project which `init` wrote checks before `wrangler dev` or `deploy`.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, relative, resolve } from "node:path";
import loadGlue from "#glue";
import module from "#wasm-module";
import { type Environment, printFindings, readEnvironments, type Wrangler } from "./environments.ts";

/** The file that the environment's Worker imports, so that no other can be checked in its place. */
function policyOf({ config: { main } }: Environment): string {
  const imported = main && /^\s*import\s+\w+\s+from\s+["'](\.[^"']*\.jsonc?)["']/m.exec(readFileSync(main, "utf8"))?.[1];
  return imported ? relative(".", resolve(dirname(main), imported)) : "policy.jsonc";
}

function runPolicyCommand(subcommand: "check" | "test", file: string): void {
  // On Windows npm installs the command as a batch file, which only a shell can start.
  const shell = process.platform === "win32";
  const { status, error } = spawnSync("webmcp-gate", ["policy", subcommand, shell ? `"${file}"` : file, ...process.argv.slice(2)], { stdio: "inherit", shell });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** When its build fails, wrangler prints pages after the cause. So npm runs this first, and it speaks only if it fails. */
function runAheadOf(command: string): never {
  const env = { ...process.env, WRANGLER_COMMAND: command, npm_lifecycle_event: "check" };
  const { status, stdout, stderr } = spawnSync(process.execPath, process.argv.slice(1), { env, encoding: "utf8" });
  if (status !== 0) console.error(`${stdout}${stderr}`.trimEnd());
  process.exit(status ?? 1);
}

const nextCommand = /^pre(dev|deploy)$/.exec(process.env.npm_lifecycle_event ?? "")?.[1];
if (nextCommand) runAheadOf(nextCommand);

try {
  const wrangler = createRequire(resolve("package.json"))("wrangler") as Wrangler;
  const environments = readEnvironments(wrangler);
  for (const file of new Set(environments.map(policyOf))) {
    runPolicyCommand("check", file);
    const cases = file.replace(/\.\w+$/, ".cases.jsonc");
    if (!existsSync(cases)) throw new Error(`${file} needs its test cases beside it, in ${cases}`);
    runPolicyCommand("test", file);
  }
  const gate = loadGlue(WebAssembly.Instance as never);
  gate.initSync({ module });
  if (!printFindings(environments, (environment, env) => gate.setUpProblem(readFileSync(policyOf(environment)), env))) process.exitCode = 1;
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 2;
}
