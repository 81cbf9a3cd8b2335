// Finds out what some JavaScript tests need, and builds just that.

import { buildSync } from "esbuild";
import { buildLibrary } from "./library.ts";
import { ROOT } from "./shell.ts";
import { buildCli, ensureChromium, ensurePython } from "./toolchain.ts";
import { buildExampleWorker, bundle, compileWasm } from "./worker.ts";

/** The text by which a test's code reaches each thing that has to be built or installed. */
const SIGNS = {
  command: /debug\/webmcp-gate/,
  gate: /(?:index_bg|gate|gate_bg)\.wasm|node_modules\/webmcp-gate|(?:from |import\(|require\()["']webmcp-gate["'/]/,
  example: /examples\/worker\/build/,
  python: /\.venv\/bin\/python/,
  chromium: /process\.env\.CHROMIUM/,
};

export type Need = keyof typeof SIGNS;

/** It looks at the files with all that they import from this repository, less the functions that they never use. */
export function needsOf(files: string[]): Need[] {
  const { outputFiles } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: files,
    outdir: "unwritten",
    write: false,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    // Code that a test runs in the browser imports this from the gate.
    external: ["/webmcp-gate.js"],
    minifySyntax: true,
    logLevel: "error",
  });
  return (Object.keys(SIGNS) as Need[]).filter((need) => outputFiles.some(({ text }) => SIGNS[need].test(text)));
}

export async function provide(needs: Need[]): Promise<void> {
  if (needs.includes("command")) buildCli();
  if (needs.includes("gate")) {
    compileWasm();
    await bundle();
    await buildLibrary();
  }
  if (needs.includes("example")) buildExampleWorker();
  if (needs.includes("python")) ensurePython();
  if (needs.includes("chromium")) process.env.CHROMIUM = ensureChromium();
}
