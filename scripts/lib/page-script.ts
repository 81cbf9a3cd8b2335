// Bundles the script that the gate serves at `pagePath`. The result is committed, so that the crate builds without Node.

import { build, type OutputFile } from "esbuild";
import { ROOT } from "./shell.ts";

/** `src/answer/page-script.js`, as it should be. */
export async function bundlePageScript(): Promise<OutputFile[]> {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["js/page/served.ts"],
    outfile: "src/answer/page-script.js",
    bundle: true,
    format: "esm",
    target: "es2022",
    minify: true,
    write: false,
  });
  return outputFiles;
}
