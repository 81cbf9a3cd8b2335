// The console's page in Chromium, on a real gate.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate, HOSTILE_TOOLS, partner, shopper } from "../support/control.js";
import { listen } from "../support/gate.js";
import { call, newKey, request, signed } from "../support/sign.js";
import { gateWithBudgets } from "../support/spending.js";
import { assertAccessible, openConsole } from "../support/console.js";

test("the console", async (t) => {
  const gate = await controlledGate(t, { policy: { mode: "observe", defaultPolicy: { denyTools: "refund" } } });
  const { url, command, page, button, headline, section, polled, blockByName, assertSound } = await openConsole(t, gate.url, { permissions: ["clipboard-read", "clipboard-write"] });

  await t.test("says that it is loading, and then that nothing has happened", async () => {
    const held = Promise.withResolvers();
    await page.route("**/api/status*", (route) => held.resolve(route), { times: 1 });
    await page.goto(url);
    await headline("Asking the gate…");
    await assertAccessible(page);
    await (await held.promise).continue();
    await headline("The gate is open");
    await page.getByText("No calls in this period").waitFor();
    assert.equal(await section("Spending").count(), 0);
    await assertAccessible(page);
  });

  await t.test("counts a call, blocks its tool on a click, and undoes that", async () => {
    await gate.admits(signed(shopper));
    await polled(page.getByRole("row", { name: /shopper.*1 allowed/ }));
    await button("Block the tool search").click();
    await headline("The gate is open, with 1 block");
    await gate.refuses(signed(shopper), 403, "tool_denied");
    await polled(section("Who is refused").getByText("The block on the tool search, set by on-call, still holds."));
    await button("Unblock the tool search", section("Blocks in force")).click();
    await headline("The gate is open");
    await gate.admits(signed(shopper));
    assert.match(await section("History of blocks").innerText(), /on-call unblocked the tool search[^]*on-call blocked the tool search/);
  });

  await t.test("blocks an agent for a time by keyboard, and keeps the focus", async () => {
    await page.getByLabel("A block lasts").selectOption("1 hour");
    await button("Block the agent shopper").press("Enter");
    await section("Blocks in force").getByText("for another 1 h").waitFor();
    await gate.refuses(signed(shopper), 403, "agent_denied");
    await page.keyboard.press("Enter");
    await headline("The gate is open");
    await gate.admits(signed(shopper));
  });

  await t.test("asks before it blocks every agent", async () => {
    await button("Block every agent…").click();
    await assertAccessible(page);
    await page.keyboard.press("Enter");
    await button("Block by name…").click();
    await button("Block").click();
    await button("Cancel").click();
    assert.deepEqual((await gate.status()).blocks, []);

    await button("Block every agent…").click();
    await button("Block every agent").click();
    await headline("The gate is closed");
    await gate.refuses(signed(partner), 403, "blocked_by_policy");
    await assertAccessible(page);
    await button("Unblock every agent", section("The gate is closed")).click();
    await headline("The gate is open");
  });

  await t.test("blocks by name what has not been called", async () => {
    await blockByName({ "Agent id": "partner", Tool: "delete_*" });
    await button("Block anyway").click();
    await headline("The gate is open, with 1 block");
    await gate.refuses(signed(partner, { body: call("delete_order") }), 403, "tool_denied");
  });

  await t.test("shows what observe mode would refuse, strangers with their entry, and names as text", async () => {
    for (const tool of [...HOSTILE_TOOLS, "refund"]) await gate.admits(signed(partner, { body: call(tool) }));
    await gate.send(request({ url: "/<b>path</b>" }));
    await gate.send(signed(newKey(), { agent: '"https://new.example"' }));
    await polled(section("Signers who are not listed").getByText("Unverified"));
    assert.match(await section("What observe mode would refuse").innerText(), /tool_denied[^]*partner → refund/);
    await page.getByRole("button", { name: /^Copy the entry/ }).click();
    await page.getByText("Copied.").waitFor();
    assert.deepEqual(JSON.parse((await page.evaluate(() => navigator.clipboard.readText())).slice(0, -1)), { agentId: "new.example", signatureAgent: "https://new.example" });

    await button("Show 1 more tool").click();
    await button(`Block the tool ${HOSTILE_TOOLS[0]}`).click();
    await button(String.raw`Block the tool evil\u{202e}txt.exe for partner`).click();
    await headline("The gate is open, with 3 blocks");
    await gate.refuses(signed(partner, { body: call(HOSTILE_TOOLS[2]) }), 403, "tool_denied");
    assert.equal(await page.locator("main img").count(), 0);
    assert.doesNotMatch((await page.locator("main").textContent()).replaceAll("\n", ""), /\p{C}/u);
    await assertAccessible(page);
  });

  await t.test("the chart opens on 15 minutes for new traffic, splits by agent, and reads out a bar by keyboard", async () => {
    await page.reload();
    await page.getByText("Calls per minute").waitFor();
    assert.equal(await page.getByRole("radio", { name: "15 min" }).isChecked(), true);
    await page.getByRole("radio", { name: "7 days" }).check();
    await page.getByText("Calls per hour").waitFor();
    await page.getByRole("radio", { name: "Agent" }).check();
    await page.getByRole("img", { name: /Calls over time/ }).press("ArrowLeft");
    assert.match(await page.locator("#legend").innerText(), /partner\s+\d+\s+shopper\s+\d+/);
  });

  await t.test("another page can neither post to it nor frame it", async () => {
    const other = await listen((_, response) => response.writeHead(200, { "content-type": "text/html" }).end(`<iframe src="${url}"></iframe>`));
    t.after(other.close);
    const tab = await page.context().newPage();
    await tab.goto(other.url);
    assert.equal(await tab.frameLocator("iframe").locator("#state").count(), 0);
    await tab.evaluate((url) => Promise.allSettled([
      fetch(url, { method: "POST", mode: "no-cors", body: "{}" }),
      fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body: "{}" }),
    ]), `${url}api/block`);
    await tab.close();
    await gate.admits(signed(shopper));
  });

  await t.test("says so when the gate is out of reach, and when a block fails", async () => {
    await gate.stop();
    await polled(page.getByRole("heading", { name: "The gate was open, with 3 blocks" }));
    await button("Block the agent shopper").click();
    await page.getByText("Could not block").waitFor();
    await assertAccessible(page);
    await page.reload();
    await headline("The gate's state is unknown");
    await assertAccessible(page);
    command.kill();
    await polled(page.getByText("The webmcp-gate console command has stopped"));
  });

  assertSound();
});

test("the console shows what each agent spent, what is left, and what to do about a refused order", async (t) => {
  const gate = await gateWithBudgets(t);
  const { url, page, polled } = await openConsole(t, gate.url);
  const spending = page.getByRole("region", { name: "Spending" });
  const row = (name) => spending.getByRole("listitem").filter({ hasText: name });
  await page.goto(url);
  await row("shopper").getByText("900.00 USD left").waitFor();

  for (const id of ["c45000", "c45000", "c50001", "c45001"]) await gate.buy(shopper, id);
  await gate.buy(partner, "c1250");
  assert.deepEqual(gate.charged, ["c45000", "c1250"]);
  await polled(row("partner").getByText("12.50 USD spent in the last 7 days, by all its users"));
  await row("anonymous").getByText("50000 JPY left").waitFor();
  assert.match(await row("partner").innerText(), /Each user may spend 2000\.00 USD/);
  assert.match(await row("shopper").innerText(), /450\.00 USD spent in the last day\s+450\.00 USD left of 900\.00 USD/);
  assert.equal(await row("shopper").locator("progress").getAttribute("value"), "0.5");
  for (const advice of ["raise the agent's maxOrder", "raise the limit in the agent's budgets"]) await polled(page.getByText(advice));
  await assertAccessible(page);

  await gate.breakPurchases();
  await polled(spending.getByText("Spending cannot be read"));
  await page.getByRole("heading", { name: "The gate is open" }).waitFor();
});
