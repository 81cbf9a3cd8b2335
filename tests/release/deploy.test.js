// What this repository's own `npm run deploy` refuses to deploy.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { offlineWrangler } from "../../scripts/lib/wrangler.ts";
import { exec, scratch } from "../support/programs.js";

test("a policy with pages is not deployed before an origin's URL that has a path, wherever that is set", async (t) => {
  const url = "https://origin.shop.example/mcp";
  const shipped = readFileSync("wrangler.toml", "utf8").replace('"npm run build"', '"npm run build -- --policy policies/public-site.jsonc"').replace("build/index.js", resolve("build/index.js"));
  const places = [
    [shipped.replace(/^# vars = .*/m, `vars = { MCP_ORIGIN_URL = "${url}" }`), "", []],
    [`${shipped}\n[env.staging]\nvars = { MCP_ORIGIN_URL = "${url}" }`, "", ["--env", "staging"]],
    [shipped, "", ["--var", "BLOCK_ALL:false", `MCP_ORIGIN_URL:${url}`]],
    [shipped, `MCP_ORIGIN_URL=${url}`, []],
  ];
  for (const [toml, devVars, flags] of places) {
    const file = scratch(t);
    file(".dev.vars", devVars);
    const run = await exec("npm", ["run", "deploy", "--", "--dry-run", "--config", file("wrangler.toml", toml), ...flags], { env: offlineWrangler() });
    assert.match(run.stderr, /every request would get 500.*remove the path[^]*nothing was deployed/);
    assert.equal(run.code, 1);
  }
});
