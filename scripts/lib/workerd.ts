// Runs Workers in local workerd, for the tests and the benchmark.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare, type V4MiniflareOptions } from "miniflare";
import { ROOT } from "./shell.ts";

export interface WorkerModule {
  type: "ESModule" | "CompiledWasm";
  path: string;
  contents: string | Uint8Array<ArrayBuffer>;
}

const config = readFileSync(join(ROOT, "wrangler.toml"), "utf8");

/** What every Worker here shares: the deployed compatibility date, and a socket of its own. */
export const COMMON = {
  compatibilityDate: /^compatibility_date = "(.+)"/m.exec(config)![1]!,
  modulesRoot: ROOT,
  unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
};

export function script(name: string, contents: string): WorkerModule {
  return { type: "ESModule", path: join(ROOT, name), contents };
}

/** A built Worker. Modules in front of it can import it as `./index.js`. */
export function builtWorker(folder: string = join(ROOT, "build")): WorkerModule[] {
  return [
    script("index.js", readFileSync(join(folder, "index.js"), "utf8")),
    { type: "CompiledWasm", path: join(ROOT, "index_bg.wasm"), contents: readFileSync(join(folder, "index_bg.wasm")) },
  ];
}

export async function startWorkerd(options: object): Promise<Miniflare> {
  const workerd = new Miniflare(convertV4MiniflareOptions({ cf: false, host: "127.0.0.1", port: 0, ...options } as V4MiniflareOptions));
  await workerd.ready;
  return workerd;
}
