// The demo's `wrangler dev`. The two end together, unless it is being started again.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { offlineWrangler } from "./wrangler.ts";

/** Gives a function that starts wrangler with these flags, in place of any that is running, and waits until it serves. */
export function runWrangler(onLine: (line: string) => void): (flags: string[]) => Promise<void> {
  let running: ChildProcess | undefined;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => running?.kill() || process.exit());
  process.on("exit", () => running?.kill());

  return async (flags) => {
    const replaced = running;
    running = undefined;
    if (replaced?.kill()) await once(replaced, "close");
    const wrangler = spawn("wrangler", ["dev", ...flags], { env: offlineWrangler(), stdio: ["ignore", "pipe", "inherit"] });
    running = wrangler.on("exit", (code) => running === wrangler && process.exit(code ?? 0));
    await new Promise<void>((ready) => {
      createInterface(wrangler.stdout).on("line", (line) => (line.includes("Ready on") ? ready() : onLine(line)));
    });
  };
}
