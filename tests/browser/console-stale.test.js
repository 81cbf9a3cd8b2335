// That no figure on the console's page looks newer than it is.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate, shopper } from "../support/control.js";
import { assertAccessible, calls, faultyProxy, openConsole } from "../support/console.js";

test("the console without news", async (t) => {
  const gate = await controlledGate(t);
  await gate.block({ tool: "refund", seconds: 300 });
  await calls(gate, shopper, { search: 2, refund: 1 });
  await gate.counted(3);
  const proxy = await faultyProxy(t, gate);
  const { url, command, page, headline, section, polled, assertSound } = await openConsole(t, proxy.url);
  const [radio, live, alert] = [(name) => page.getByRole("radio", { name }), page.getByText("Live", { exact: true }), page.getByRole("alert")];
  await page.goto(url);
  await page.getByRole("table").waitFor();

  await t.test("keeps the reader's choices over a reload, and ignores those that are not on offer", async () => {
    await radio("1 hour").check();
    await radio("Tool").check();
    await page.getByLabel("A block lasts").selectOption("1 day");
    await page.reload();
    await page.getByRole("table").waitFor();
    assert.deepEqual([await radio("1 hour").isChecked(), await radio("Tool").isChecked(), await page.getByLabel("A block lasts").inputValue()], [true, true, "86400"]);
    await page.goto(`${url}?minutes=7&split=%3Cb%3E&lasts=1`);
    await page.getByRole("table").waitFor();
    assert.deepEqual([await radio("1 hour").isChecked(), await radio("Outcome").isChecked(), await page.getByLabel("A block lasts").inputValue()], [true, true, ""]);
  });

  await t.test("a 502 is an outage, every card says how old it is, and times go on", async () => {
    proxy.fault = () => "502";
    await polled(alert.getByText("answered 502"));
    assert.doesNotMatch(await alert.innerText(), /operator API/);
    await page.clock.fastForward("10:00");
    await page.getByText(/^1\d min old$/).waitFor();
    for (const title of await page.locator(".card-head h2:visible").allInnerTexts()) assert.match(title, /as of .*\d\d:\d\d$/);
    assert.match(await section("Blocks in force").innerText(), /1\d min ago, until .*, which has passed/);
    await assertAccessible(page);
    await section("History of blocks").scrollIntoViewIfNeeded();
    assert.ok((await page.getByText("min old").boundingBox()).y >= 0, "the age is out of view");
  });

  await t.test("one period's figures are not shown under another's name", async () => {
    await radio("7 days").check();
    await section("Traffic").getByText("No figures for the last 7 days").waitFor();
    assert.equal(await page.locator("table:visible, .figures:visible, #chart:visible, .callers:visible").count(), 0);
    proxy.fault = undefined;
    await polled(page.getByText("Calls per hour"));
    await live.waitFor();
    assert.equal(await page.getByText("as of").count(), 0);
  });

  await t.test("with the command suspended, it stops saying Live within 15 s", { skip: process.platform === "win32" }, async () => {
    command.kill("SIGSTOP");
    await gate.block();
    await page.clock.runFor(15_000);
    assert.equal(await live.count(), 0);
    assert.match(await page.title(), /^The gate was open/);
    await alert.getByText("If it is suspended, resume it.").waitFor();
    command.kill("SIGCONT");
    await polled(live);
    await headline("The gate is closed");
  });

  await t.test("after the computer has slept, it is old until the gate answers", async () => {
    const held = Promise.withResolvers();
    await page.route("**/api/status*", async (route) => held.promise.then(() => route.continue()));
    await page.clock.setSystemTime(await page.evaluate(() => Date.now() + 7_200_000));
    await page.getByText("2 h old").waitFor();
    held.resolve();
    await polled(live);
  });

  await t.test("a gate that has stopped is named in plain words", async () => {
    proxy.fault = () => "lose";
    await polled(alert.getByText(/^The connection to .* broke off/));
    proxy.close();
    await polled(alert.getByText("nothing is listening there"));
    assert.doesNotMatch(await alert.innerText(), /os error|tcp/);
  });

  assertSound();
});
