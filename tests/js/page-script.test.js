// The page script's bundle. tests/browser has what it does.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { bundlePageScript } from "../../scripts/lib/page-script.ts";

test("the committed page script is what its source builds, and under 3 KiB gzipped", async () => {
  const [{ path, text }] = await bundlePageScript();
  assert.ok(readFileSync(path, "utf8").replaceAll("\r\n", "\n") === text, `${path} is out of date: run npm run build:console`);
  assert.ok(gzipSync(text).length < 3072, `it is ${gzipSync(text).length} bytes`);
});

test("a server that renders a page can import the script and call it", async () => {
  const script = await import("../../js/page/index.ts");
  assert.deepEqual(Object.keys(script), ["bridge", "configure", "fetch", "refresh"]);
  assert.deepEqual([script.configure({ pagePath: "/gate.js" }), await script.refresh(), await script.bridge("/mcp")], [undefined, undefined, undefined]);
});
