// Writes the package's TypeScript declarations, with their comments and examples.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fail, ROOT, runNodeTool } from "./shell.ts";

const EMITTED = join(ROOT, "target/declarations");
const RELATIVE_IMPORT = /(?<=(?:from |import\()")(\.[^"]*)\.ts(?=")/g;

/** It writes to the folder `types` only what `entries` reach, which lie in one folder of `project`. It leaves checking to the lint. */
export function writeDeclarations(project: string, entries: string[], types: string): void {
  rmSync(EMITTED, { recursive: true, force: true });
  runNodeTool("typescript/bin/tsc", ["--project", project, "--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--noCheck", "--stripInternal", "--rootDir", project, "--outDir", EMITTED]);
  const source = join(EMITTED, dirname(entries[0]!));
  const files = new Set(entries.map((name) => join(EMITTED, `${name}.d.ts`)));
  for (const file of files) {
    const text = readFileSync(file, "utf8");
    const name = relative(source, file);
    if (/(from |import\()"#/.test(text)) fail(`the public declarations reach ${join(project, relative(EMITTED, file))}, which imports a module that only the build can resolve`);
    for (const [, path] of text.matchAll(RELATIVE_IMPORT)) files.add(join(dirname(file), `${path}.d.ts`));
    for (const folder of [types, join(types, "cjs")]) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text.replace(RELATIVE_IMPORT, "$1.js"));
    }
  }
  // TypeScript lets `require()` use only declarations that are CommonJS.
  writeFileSync(join(types, "cjs/package.json"), '{ "type": "commonjs" }\n');
}
