// The example shop's page, through the gate, in Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { till } from "../../examples/shop/carts.ts";
import { startShop } from "../../examples/shop/server.ts";
import { agentIn, launch } from "../support/browser.js";
import { gatedShop } from "../support/programs.js";

const policy = readFileSync("examples/shop/policy.jsonc", "utf8");

async function visit(t, url, options) {
  const charged = [];
  till.on("charge", (sentence) => charged.push(Number(/\d+/.exec(sentence))));
  t.after(() => till.removeAllListeners());
  const page = await (await launch(t, options)).newPage();
  assert.equal((await page.goto(url)).status(), 200);
  await page.getByRole("heading", { name: "Iron kettle" }).waitFor();
  const press = (name) => page.getByRole("button", { name }).click();
  const shows = (text) => page.getByText(text).waitFor();
  async function signIn() {
    await page.getByLabel("Your name").fill("<b>Ada</b>");
    await press("Sign in");
    await shows("Signed in as <b>Ada</b>");
  }
  async function buy(product, outcome) {
    await press(`Add to cart: ${product}`);
    await press("Buy");
    await shows(outcome);
  }
  return { page, agent: agentIn(page), charged, press, shows, signIn, buy };
}

async function assertAccessible(page) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [["dark", 320], ["light", 390], ["light", 1280]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const { violations } = await page.evaluate(() => window.axe.run());
    assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target} ${node.failureSummary}`)), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  }
}

test("a person signs in and buys, the browser's agent only searches, and curl cannot buy", async (t) => {
  const gate = await gatedShop(t, undefined, { policy });
  const { page, agent, charged, press, shows, signIn, buy } = await visit(t, gate.url);
  await agent.sees(["search"]);
  await buy("Green tea", "Sign in to buy.");
  await signIn();
  await buy("Iron kettle", "This order comes to 252.00 USD, and the limit for one order is 200.00 USD. Nothing was charged.");
  await assertAccessible(page);
  await press("One less: Iron kettle");
  const [paying] = await Promise.all([page.waitForRequest("**/checkout"), buy("Black tea", "You paid $21.00")]);

  assert.deepEqual(await agent.tools(), ["search"]);
  assert.deepEqual(JSON.parse(await agent.run("search", { query: "green" })), [{ id: "green-tea", name: "Green tea", price: 12 }]);
  assert.deepEqual(await page.locator("#products h3").allTextContents(), ["Green tea"]);
  const marked = await page.evaluate(async (url) => (await import("/webmcp-gate.js")).fetch(url, { method: "POST" }).catch(({ reason }) => reason), paying.url());
  const curl = await fetch(paying.url(), { method: "POST" });
  assert.deepEqual([marked, curl.headers.get("gate-reason"), charged], ["tool_denied", "tool_denied", [21]]);

  await gate.stop();
  await press("Search");
  await shows("The shop cannot be reached.");
  assert.equal(await page.locator("#products li").count(), 0);
});

test("with BLOCK_ALL the agent has no tools, and the person goes on buying", async (t) => {
  const gate = await gatedShop(t, undefined, { policy, env: { BLOCK_ALL: "1" } });
  const { page, agent, charged, signIn, buy } = await visit(t, gate.url);
  await signIn();
  await buy("Green tea", "You paid $12.00");
  await page.evaluate(async () => (await import("/webmcp-gate.js")).refresh());
  assert.deepEqual([await agent.tools(), charged], [[], [12]]);
});

test("in a browser without WebMCP, the page shows what the polyfill offers", async (t) => {
  const { page, shows } = await visit(t, (await gatedShop(t, undefined, { policy })).url, { webMcp: false });
  await shows(/^Offered$/);
  assert.deepEqual(await page.locator("#tools .badge").allTextContents(), ["Offered", "Withheld", "Withheld"]);
});

test("with no gate, the agent has every tool, and buys the kettle", async (t) => {
  const shop = await startShop();
  t.after(shop.close);
  const { agent, charged } = await visit(t, shop.url);
  await agent.sees(["checkout", "create_cart", "search"]);
  await agent.run("checkout", JSON.parse(await agent.run("create_cart", { items: { kettle: 1 } })));
  assert.deepEqual(charged, [240]);
});
