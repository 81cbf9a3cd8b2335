// Lays out and packs the npm packages: `webmcp-gate`, and one for each platform that holds the command.

import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { failIfBuildPathIn } from "./build-paths.ts";
import { LIB } from "./library.ts";
import { NOTICES, notices } from "./licences.ts";
import { ROOT, runNpm } from "./shell.ts";
import { hostTarget } from "./toolchain.ts";

type Manifest = { name: string; version: string; license: string } & Record<string, unknown>;

const STAGE = join(ROOT, "target/npm");
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")) as Manifest;

function stage(manifest: Manifest): string {
  const folder = join(STAGE, manifest.name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  copyFileSync(join(ROOT, "LICENSE"), join(folder, "LICENSE"));
  return folder;
}

/** The licences of what the command holds. */
export function commandNotices(): string {
  return notices("webmcp-gate-cli", hostTarget(), { uPlot: readFileSync(join(ROOT, "node_modules/uplot/LICENSE"), "utf8") });
}

/** Returns the folder of this platform's package, whose name js/command.ts looks for. */
export function stageCommand(program: string): string {
  const { platform, arch } = process;
  const folder = stage({
    name: `webmcp-gate-${platform}-${arch}`,
    version: MANIFEST.version,
    description: `The webmcp-gate command for ${platform} on ${arch}`,
    license: MANIFEST.license,
    repository: MANIFEST.repository,
    os: [platform],
    cpu: [arch],
    ...(platform === "linux" && { libc: [hostTarget().includes("musl") ? "musl" : "glibc"] }),
    preferUnplugged: true,
  });
  copyFileSync(program, join(folder, basename(program)));
  writeFileSync(join(folder, NOTICES), commandNotices());
  return folder;
}

function stageLibrary(commandNames: string[], more: object = {}): string {
  const { private: _private, scripts: _scripts, allowScripts: _allowScripts, devDependencies: _devDependencies, ...shipped } = MANIFEST;
  const optionalDependencies = Object.fromEntries(commandNames.map((name) => [name, MANIFEST.version]));
  const folder = stage({ ...shipped, engines: { node: ">=22.12" }, optionalDependencies, ...more });
  cpSync(LIB, join(folder, "lib"), { recursive: true });
  // The README links to the manual, and so does that of a project which `init` wrote.
  cpSync(join(ROOT, "docs"), join(folder, "docs"), { recursive: true });
  for (const name of ["README.md", "policy.schema.json"]) copyFileSync(join(ROOT, name), join(folder, name));
  return folder;
}

/**
 * `webmcp-gate`, to be installed from its file. The command's package travels inside it: npm would
 * otherwise ask a registry for that name, and install whatever anyone had published under it.
 */
export function stageStandalone(command: string): string {
  const name = basename(command);
  const folder = stageLibrary([name], { bundleDependencies: [name] });
  cpSync(command, join(folder, "node_modules", name), { recursive: true });
  return folder;
}

/** `webmcp-gate`, to be published after the packages that it names. */
export function stageForRegistry(commandNames: string[]): string {
  return stageLibrary(commandNames);
}

export function pack(folder: string, out: string): void {
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (entry.isFile()) failIfBuildPathIn(join(entry.parentPath, entry.name));
  }
  runNpm(["pack", "--loglevel=error", `--pack-destination=${out}`], { cwd: folder });
}
