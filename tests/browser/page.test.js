// The example shop's page, through the gate, in Chromium with its own WebMCP switched on.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { gatedShop } from "../support/programs.js";

const policy = readFileSync("examples/shop/page-policy.jsonc", "utf8");

/** Opens the page, and returns a function that runs one of its tools as a browser's agent would. */
async function openPage(t, env) {
  const gate = await gatedShop(t, undefined, { policy, env });
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--enable-features=WebMCP", "--enable-experimental-web-platform-features"] });
  t.after(() => browser.close());
  const page = await browser.newPage();
  assert.equal((await page.goto(gate.url)).status(), 200);
  await page.getByText("Two tools are registered with WebMCP.").waitFor();
  return async (name, input) => {
    const result = await page.evaluate(async ([wanted, args]) => {
      const tool = (await document.modelContext.getTools()).find((each) => each.name === wanted);
      return document.modelContext.executeTool(tool, args);
    }, [name, input]);
    return JSON.parse(result);
  };
}

test("search works unsigned and with cookies, and checkout is refused", async (t) => {
  const run = await openPage(t);
  assert.deepEqual(await run("search", { query: "green" }), { products: [{ id: "green-tea", name: "Green tea", price: 12 }], returning: true });
  const { reason, detail } = await run("checkout", { items: { "green-tea": 1 } });
  assert.deepEqual([reason, detail.includes('"checkout"')], ["tool_denied", true]);
});

test("with BLOCK_ALL the page still loads, and its tools stop", async (t) => {
  const run = await openPage(t, { BLOCK_ALL: "1" });
  assert.equal((await run("search", { query: "green" })).reason, "blocked_by_policy");
});
