// What the console's page tells an operator about traffic and about one refusal.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate, operator, partner, shopper } from "../support/control.js";
import { cli } from "../support/programs.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";
import { assertAccessible, calls, openConsole } from "../support/console.js";

const [monitor, rogue] = [newKey(), newKey()];
const policy = {
  directory: [["shopper", shopper], ["partner", partner], ["rogue", rogue]].map(([agentId, key]) => ({ agentId, keys: [key.jwk] })),
  operators: [{ name: "on-call", keys: [operator.jwk] }, { name: "monitor", keys: [monitor.jwk], readOnly: true }],
  defaultPolicy: { denyTools: ["checkout", "admin_*"] },
  agents: [{ agentId: "partner", argumentRules: [{ tool: "tip", pointer: "/to", oneOf: ["staff"] }, { tool: "tip", pointer: "/amount", max: 20 }] }],
};
const numbered = (prefix, count, times) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`${prefix}_${n}`, times]));

test("the console's answers", async (t) => {
  const gate = await controlledGate(t, { policy, env: { DENY_AGENTS: "ROG*" } });
  await calls(gate, shopper, { ...numbered("get", 10, 4), search: 5, checkout: 3 });
  await calls(gate, partner, numbered("admin", 6, 1));
  await calls(gate, rogue, { search: 1 });
  for (let sent = 0; sent < 50; sent++) await gate.send(signed(partner, { body: rpc("ping") }));
  await gate.send(request({ body: call("search") }));
  const overTipped = await gate.send(signed(partner, { body: call("tip", { to: "staff", amount: 21 }) }));
  const misTipped = await gate.send(signed(partner, { body: call("tip", { to: "me", amount: 1 }) }));
  await gate.counted(108);

  const { url, page, button, section, polled, assertSound } = await openConsole(t, gate.url);
  const [table, found, search] = [page.getByRole("table"), section("Find a refusal"), page.getByRole("searchbox")];
  const column = (name) => table.getByRole("columnheader", { name });
  await page.goto(`${url}?minutes=60`);
  await table.waitFor();

  await t.test("names the busiest agent and the most refused tool, and counts handshakes apart", async () => {
    const figures = await page.locator("#figures").innerText();
    assert.match(figures, /Allowed\s+45\s+plus 50 handshakes\s+Refused\s+13\s/);
    assert.match(figures, /Busiest agent\s+shopper\s+48 calls\s+Most refused tool\s+checkout\s+3 refusals/);
  });

  await t.test("the table puts them first, has totals, and leaves no call out", async () => {
    const rows = await table.getByRole("rowheader").allInnerTexts();
    assert.match(rows.join("|"), /^shopper\s+45 allowed\s+3 refused[^|]*\|partner\s+8 refused[^]*anonymous/);
    const columns = await table.getByRole("columnheader").allInnerTexts();
    assert.match(columns[1], /^checkout\s+3 refused/);
    const sum = (word) => [...columns.join().matchAll(new RegExp(String.raw`(\d+) ${word}`, "g"))].reduce((total, [, count]) => total + Number(count), 0);
    assert.deepEqual([sum("allowed"), sum("refused")], [45, 13]);
    await assertAccessible(page);
    assert.equal(await table.evaluate((element) => element.scrollWidth - element.parentElement.clientWidth), 0, "some columns are out of view");
    await page.getByRole("button", { name: /^Show \d+ more tools$/ }).click();
    await column(/^get_9/).waitFor();
    assert.equal(await column("Other tools").count(), 0);
  });

  await t.test("the rest of a reason's callers open", async () => {
    const callers = section("Who is refused").locator(".callers > li:visible").filter({ hasText: /checkout|admin_|tip/ });
    assert.equal(await callers.count(), 4);
    await page.getByText("and 4 more").click();
    assert.equal(await callers.count(), 8);
  });

  await t.test("a pasted request id shows the very rule, and what to change", async () => {
    const [id, otherId] = [overTipped, misTipped].map(({ headers }) => headers["gate-request-id"]);
    await search.fill(`Gate-Request-Id: ${id}`);
    await found.getByText("1 refusal among").waitFor();
    assert.match(await found.innerText(), /partner → tip[^]*\/agents\/0\/argumentRules\/1[^]*"max": ?20[^]*argument/i);
    await assertAccessible(page);
    await search.fill(otherId);
    await found.getByText("/agents/0/argumentRules/0").waitFor();
    await page.reload();
    await found.getByText("/agents/0/argumentRules/0").waitFor();
  });

  await t.test("refusals are found by agent and by tool, and one that is on its way when it comes", async () => {
    for (const [text, count, rule] of [["CHECKOUT", 3, "/defaultPolicy/denyTools/0"], ["partner admin_", 6, "/defaultPolicy/denyTools/1"], ["rogue", 1, "DENY_AGENTS"], ["anonymous", 1, "did not sign"]]) {
      await search.fill(text);
      await found.getByText(`: ${count} refusal`).waitFor();
      assert.match(await found.getByRole("listitem").first().innerText(), new RegExp(rule));
    }
    await search.fill("admin_late");
    await found.getByText("No recent refusal matches").waitFor();
    await calls(gate, shopper, { admin_late: 1 });
    await polled(found.getByText("shopper → admin_late"));
    await search.fill("");
  });

  await t.test("the table marks what a pattern, another letter case or DENY_AGENTS stops", async () => {
    await page.getByRole("button", { name: /^Show \d+ more tools$/ }).click();
    for (const tool of ["get_*", "Search"]) await gate.block({ tool });
    await polled(column(/^search .*Blocked by the block on the tool Search/));
    assert.equal(await column(/^get_\d .*Blocked by the block on the tool get_\*/).count(), 10);
    assert.equal(await table.getByRole("row", { name: /^shopper/ }).getByRole("cell", { name: /Blocked/ }).count(), 11);
    await table.getByRole("rowheader", { name: /^rogue .*Blocked by DENY_AGENTS/ }).waitFor();
    assert.equal(await column(/^checkout .*Blocked/).count(), 0);
    assert.equal(await table.getByRole("button", { name: /^Block the (agent rogue|tool get_)/ }).count(), 0);
    await assertAccessible(page);
    await button("Unblock the tool Search", table).click();
    await button("Block the tool search").waitFor();
    assert.deepEqual((await gate.status()).blocks.map(({ tool }) => tool), ["get_*"]);
  });

  await t.test("doctor's probes are no refusals, and its key is no stranger", async () => {
    const refused = async () => /Refused\s+(\d+)/.exec(await page.locator("#figures").innerText())[1];
    const before = await refused();
    await cli(["doctor", `${gate.url}/mcp`]);
    await polled(page.getByText(/Not counted on this page: \d+ probes? from/));
    assert.equal(await refused(), before);
    await page.getByText("No strangers have knocked").waitFor();
  });

  await t.test("a read-only operator sees the blocks, and no button that would change one", async () => {
    const watcher = await openConsole(t, gate.url, { key: monitor });
    await watcher.page.goto(watcher.url);
    await watcher.page.getByRole("table").waitFor();
    await watcher.page.getByText("Read-only").waitFor();
    await watcher.section("Blocks in force").getByText("get_*").waitFor();
    assert.equal(await watcher.page.getByRole("button", { name: /block|undo/i }).or(watcher.page.getByRole("combobox")).count(), 0);
    await assertAccessible(watcher.page);
  });

  await t.test("many refused names leave room for the tools that are allowed", async () => {
    await calls(gate, partner, numbered("admin", 8, 6));
    await page.reload();
    await polled(table.getByRole("rowheader", { name: /^partner 56 refused/ }));
    assert.deepEqual([await column(/^admin_/).count(), await column(/^(search|get_)/).count()], [3, 3]);
  });

  assertSound();
});
