// The files of the shop's page.

import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const pageFile = (name: string): string => fileURLToPath(new URL(`page/${name}`, import.meta.url));

async function bundle(name: string): Promise<string> {
  const { outputFiles } = await build({ entryPoints: [pageFile(name)], bundle: true, format: "esm", write: false });
  return outputFiles.map(({ text }) => text).join("");
}

const ASSETS = new Map<string, [type: string, read: () => Promise<string>]>([
  ["/", ["text/html", () => readFile(pageFile("index.html"), "utf8")]],
  ["/assets/shop.css", ["text/css", () => readFile(pageFile("shop.css"), "utf8")]],
  ["/assets/pictures.svg", ["image/svg+xml", () => readFile(pageFile("pictures.svg"), "utf8")]],
  ["/assets/polyfill.js", ["text/javascript", () => bundle("polyfill.ts")]],
  ["/assets/shop.js", ["text/javascript", () => bundle("shop.ts")]],
]);

export async function asset(path: string): Promise<Response | undefined> {
  const [type, read] = ASSETS.get(path) ?? [];
  return read && new Response(await read(), { headers: { "Content-Type": `${type}; charset=utf-8`, "Content-Security-Policy": "default-src 'self'" } });
}
