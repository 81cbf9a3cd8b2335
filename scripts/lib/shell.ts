// Runs commands from the project's root.

import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

export function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** Shows the command's output, and ends this process if it fails. */
export function run(command: string, args: string[], options: SpawnSyncOptions = {}): void {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: "inherit", ...options });
  const shown = [command, ...(args.length > 16 ? [args[0], "..."] : args)];
  if (status !== 0) fail(`${shown.join(" ")} failed${error ? `: ${error.message}` : ""}`);
}

/** The command's output, or `undefined` if it is missing or fails. */
export function output(command: string, args: string[]): string | undefined {
  const { status, stdout } = spawnSync(command, args, { cwd: ROOT, encoding: "utf8", maxBuffer: 64 << 20 });
  return status === 0 ? stdout.trim() : undefined;
}

/** Runs a script under `node_modules`. Its link in `.bin` would need a shell on Windows. */
export function runNodeTool(script: string, args: string[]): void {
  run(process.execPath, [join(ROOT, "node_modules", script), ...args]);
}

/** Runs the npm that started this task, which needs no shell on Windows. */
export function runNpm(args: string[], options: SpawnSyncOptions = {}): void {
  const npm = process.env.npm_execpath;
  if (npm?.endsWith("npm-cli.js")) run(process.execPath, [npm, ...args], options);
  else run("npm", args, options);
}
