// That a click on the console's page does what it was meant to, and that the page says what came of it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate, partner, POLICY, shopper } from "../support/control.js";
import { bearing, ISSUER, newIssuer, RESOURCE } from "../support/oauth.js";
import { call, signed } from "../support/sign.js";
import { assertAccessible, calls, faultyProxy, openConsole } from "../support/console.js";

const policy = {
  directory: [...POLICY.directory, { agentId: "assistant", oauth: { issuer: ISSUER, clientIds: ["claude-app"] } }],
  oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] },
  mcpPaths: ["/mcp"],
  routes: [{ method: "POST", path: "/api/checkout", tool: "checkout" }],
};

async function middleOf(locator) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

test("the console's blocks", async (t) => {
  const [gate, issuer] = [await controlledGate(t, { policy }), await newIssuer()];
  issuer.publish(gate);
  await calls(gate, shopper, { search: 2, get_product: 1 });
  await calls(gate, partner, { search: 2 });
  await gate.counted(5);
  const proxy = await faultyProxy(t, gate);
  const { url, page, toast, button, headline, section, polled, blockByName, assertSound } = await openConsole(t, proxy.url);
  const [table, dialog, inForce] = [page.getByRole("table"), page.getByRole("dialog"), section("Blocks in force")];
  const blocks = async () => (await gate.status()).blocks;
  const names = async () => (await blocks()).map(({ agentId, tool }) => agentId ?? tool);
  /** Each case starts on a new page, with these blocks alone. */
  async function startWith(...orders) {
    for (const { agentId, tool } of await blocks()) await gate.unblock({ agentId: agentId ?? undefined, tool: tool ?? undefined });
    for (const order of orders) await gate.block(order);
    await page.goto(`${url}?minutes=60`);
    await table.waitFor();
  }

  for (const [width, height] of [[320, 640], [1280, 2400], [1280, 800]]) {
    await t.test(`a block and an unblock leave the button under the pointer, at ${width} by ${height} px`, async () => {
      await page.setViewportSize({ width, height });
      await startWith();
      const spot = await middleOf(button("Block the agent partner"));
      for (const [title, next] of [["The gate is open, with 1 block", "Unblock"], ["The gate is open", "Block"]]) {
        await page.mouse.click(...spot);
        await headline(title);
        assert.equal(await page.evaluate(([x, y]) => document.elementFromPoint(x, y).ariaLabel, spot), `${next} the agent partner`);
      }
    });
  }

  await t.test("a second click on Unblock does not lift the next block", async () => {
    await startWith({ agentId: "partner" }, { agentId: "shopper" });
    const spot = await middleOf(button("Unblock the agent partner", inForce));
    await page.mouse.click(...spot);
    await inForce.getByText("This block has ended").waitFor();
    await page.clock.fastForward(3000);
    await page.mouse.click(...spot);
    assert.equal(await page.evaluate(([x, y]) => document.elementFromPoint(x, y).closest("button"), spot), null);
    assert.deepEqual(await names(), ["shopper"]);
  });

  await t.test("a button that the page has just moved under the pointer takes no click", async () => {
    await page.setViewportSize({ width: 1280, height: 2400 });
    await startWith();
    await page.clock.pauseAt(await page.evaluate(() => Date.now() + 4000));
    const spot = await middleOf(button("Block the agent partner"));
    await page.mouse.move(...spot);
    proxy.fault = ({ method }) => method === "GET" && "502";
    await polled(page.getByText("No news from the gate"));
    await page.mouse.click(...spot);
    await toast.getByText("The page moved").waitFor();
    assert.deepEqual(await names(), []);
    proxy.fault = undefined;
    await page.clock.resume();
    await page.setViewportSize({ width: 1280, height: 800 });
  });

  await t.test("rows keep their places under the pointer, and are ranked again once it leaves", async () => {
    await startWith();
    await button("Block the agent shopper").hover();
    await calls(gate, partner, { search: 3 });
    await polled(table.getByRole("rowheader", { name: /^partner 5 allowed/ }));
    assert.match(await table.getByRole("rowheader").first().innerText(), /^shopper/);
    await page.mouse.move(1, 1);
    await polled(table.getByRole("rowheader").first().getByText("partner"));
  });

  await t.test("Undo brings back the block that was replaced or removed, with its end", async () => {
    await startWith({ tool: "Search" });
    await blockByName({ Tool: "search", "The block lasts": "15 minutes" });
    await toast.getByText("That replaces a longer block").waitFor();
    await button("Undo").click();
    await toast.getByText("Blocked the tool Search.").waitFor();
    assert.deepEqual((await blocks()).map(({ until }) => until), [null]);

    await startWith({ tool: "search", seconds: 5400 });
    const [{ until }] = await blocks();
    await button("Unblock the tool search", inForce).click();
    await button("Undo").click();
    await toast.getByText("Blocked the tool search until").waitFor();
    assert.ok(Math.abs((await blocks())[0].until - until) < 30_000);
  });

  await t.test("a block of 90 minutes says so, with the time of its end", async () => {
    await startWith({ tool: "search", seconds: 5400 });
    const end = new Date((await blocks())[0].until).toISOString().slice(11, 16);
    assert.match(await inForce.innerText(), new RegExp(`${end}, for another 1 h 30 min`));
    assert.match(await section("History of blocks").getByRole("listitem").first().innerText(), new RegExp(`for 1 h 30 min, until .*${end}`));
  });

  await t.test("a block whose reply is lost is found to have been made", async () => {
    await startWith();
    proxy.fault = ({ method }) => method === "POST" && "lose";
    await button("Block the agent partner").click();
    await toast.getByText("Blocked the agent partner.").waitFor();

    proxy.fault = () => "lose";
    await button("Block the agent shopper").click();
    await toast.getByText("may have taken effect").waitFor();
    proxy.fault = undefined;
    await polled(toast.getByText("Blocked the agent shopper."));

    await page.route("**/api/block", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await button("Block the tool search").click();
    await toast.getByText("Blocked the tool search.").waitFor();
    await button("Undo").click();
    await toast.getByText("Unblocked the tool search.").waitFor();

    await page.route("**/api/block", (route) => route.abort(), { times: 1 });
    await button("Block the tool get_product").click();
    await toast.getByText("The gate does not show it yet").waitFor();
    assert.deepEqual(await names(), ["partner", "shopper"]);
  });

  await t.test("a pattern for every agent or tool is asked about, and closes the gate", async () => {
    for (const fields of [{ "Agent id": "*" }, { "Agent id": " ** " }, { Tool: "*" }]) {
      await startWith();
      await blockByName(fields);
      await dialog.getByText("This refuses every").waitFor();
      assert.deepEqual(await names(), []);
      await button("Block anyway").click();
      await headline("The gate is closed");
    }
  });

  await t.test("a misspelt tool and a list of tools are asked about, and what was meant is offered", async () => {
    await startWith();
    await blockByName({ Tool: "chekout" });
    await dialog.getByText('Did you mean "checkout"?').waitFor();
    await assertAccessible(page);
    await button("Go back").click();
    await dialog.getByLabel("Tool").fill("search, get_product");
    await button("Block", dialog).click();
    await button("Block the tool search and the tool get_product instead").click();
    await headline("The gate is open, with 2 blocks");
    for (const tool of ["search", "get_product"]) await gate.refuses(signed(shopper, { body: call(tool) }), 403, "tool_denied");
    await button("Undo").click();
    await headline("The gate is open");
  });

  await t.test("an unblock says what wider block still holds", async () => {
    await startWith({ tool: "get_product" }, { tool: "GET_*" });
    await button("Unblock the tool get_product", table).click();
    await toast.getByText("but it is still stopped by the block on the tool GET_*").waitFor();
    assert.doesNotMatch(await toast.innerText(), /Unblocked/);
  });

  await t.test("blocks one signed-in user, and not the client's others", async () => {
    await startWith();
    await blockByName({ "Signed-in user": "user-alice" });
    await headline("The gate is open, with 1 block");
    await gate.refuses(bearing(await issuer.token()), 403, "agent_denied");
    await gate.admits(bearing(await issuer.token({ sub: "user-bob" })));
    await button("Unblock the user user-alice").click();
    await headline("The gate is open");
    await gate.admits(bearing(await issuer.token()));
  });

  await t.test("warns that blocking every agent stops people's clicks, where there is no session", async () => {
    await button("Block every agent…").click();
    await dialog.getByText("People's clicks on routes will stop too").waitFor();
    await assertAccessible(page);
    await button("Block every agent").click();
    await section("The gate is closed").getByText("People's clicks on routes stop too").waitFor();
  });

  assertSound();
});
