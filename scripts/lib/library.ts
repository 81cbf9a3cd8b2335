// Builds the npm package's JavaScript into lib/, where `exports` in package.json finds it.

import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { writeDeclarations } from "./declarations.ts";
import { ROOT } from "./shell.ts";
import { compileWasm, wasmBuild } from "./wasm.ts";
import { gateModules } from "./worker.ts";
import { script, type WorkerModule } from "./workerd.ts";

export const LIB: string = join(ROOT, "lib");
const ESM = { absWorkingDir: ROOT, bundle: true, format: "esm", target: "es2024" } as const;

/** `compileWasm` must have run. */
export async function buildLibrary(): Promise<void> {
  rmSync(LIB, { recursive: true, force: true });
  mkdirSync(LIB);
  copyFileSync(wasmBuild().wasm, join(LIB, "gate.wasm"));
  copyFileSync(join(ROOT, "policies/policy.schema.json"), join(ROOT, "policy.schema.json"));
  await buildFor("workerd", { index: "index", hono: "hono", worker: "worker" }, "cloudflare:*", []);
  await buildFor("node", { index: "node", hono: "hono", http: "node-http" }, "node:*", [WASM_FROM_FILE]);
  await build({ ...ESM, entryPoints: ["js/page/index.ts"], outfile: join(LIB, "browser/page.js"), target: "es2022" });
  for (const name of ["node/index", "node/hono", "node/http", "workerd/worker", "browser/page"]) {
    writeFileSync(join(LIB, `${name}.cjs`), `module.exports = require("../${name}.js");\n`);
  }
  await build({ ...ESM, entryPoints: ["js/command.ts"], outfile: join(LIB, "command.js"), platform: "node" });
  const withWasm = [WASM_FROM_FILE, gateModules("../gate.wasm")];
  await build({ ...ESM, entryPoints: ["js/check/index.ts"], outfile: join(LIB, "node/check.js"), platform: "node", plugins: withWasm });
  for (const program of ["command.js", "node/check.js"]) chmodSync(join(LIB, program), 0o755);
  writeDeclarations("js", ["index", "node", "node-http", "hono", "worker"].map((name) => `src/${name}`), join(LIB, "types"));
  writeDeclarations("js/page", ["index"], join(LIB, "types/page"));
}

/** For the example shop. It leaves a lib/ that is there, since a project may be linked to it, and deploy its WASM. */
export async function ensureLibrary(): Promise<void> {
  if (existsSync(join(LIB, "node/index.js"))) return;
  compileWasm();
  await buildLibrary();
}

/** The entries of one runtime share their chunks, and so one WASM instance. */
async function buildFor(runtime: string, entries: { index: string } & Record<string, string>, builtIns: string, plugins: Plugin[]): Promise<void> {
  const source = (name: string): string => join(ROOT, `js/src/${name}.ts`);
  const mainEntry: Plugin = {
    name: "main-entry",
    setup: (plugin) => plugin.onResolve({ filter: /^webmcp-gate$/ }, () => ({ path: source(entries.index) })),
  };
  await build({
    ...ESM,
    entryPoints: Object.entries(entries).map(([out, name]) => ({ in: source(name), out })),
    outdir: join(LIB, runtime),
    splitting: true,
    external: [builtIns],
    plugins: [mainEntry, ...plugins, gateModules("../gate.wasm")],
  });
}

/** workerd imports WASM as a module. Node has to read it. */
const WASM_FROM_FILE: Plugin = {
  name: "wasm-from-file",
  setup: (plugin) => plugin.onResolve({ filter: /^#wasm-module$/ }, () => ({ path: join(ROOT, "js/node-wasm.ts") })),
};

/** The modules of a Worker whose source imports the package, as wrangler would bundle it. `buildLibrary` must have run. */
export async function bundleWorker(source: string): Promise<WorkerModule[]> {
  const wasmBeside: Plugin = {
    name: "wasm-beside",
    setup: (plugin) => plugin.onResolve({ filter: /\/gate\.wasm$/ }, () => ({ path: "./gate.wasm", external: true })),
  };
  const { outputFiles } = await build({
    ...ESM,
    stdin: { contents: source, resolveDir: ROOT, loader: "ts" },
    conditions: ["workerd", "worker", "browser"],
    external: ["cloudflare:*"],
    plugins: [wasmBeside],
    write: false,
  });
  return [script("index.js", outputFiles[0]!.text), { type: "CompiledWasm", path: join(ROOT, "gate.wasm"), contents: readFileSync(join(LIB, "gate.wasm")) }];
}
