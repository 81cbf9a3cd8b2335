// The console's page for a site whose own visitors sign in.

import assert from "node:assert/strict";
import { test } from "node:test";
import { controlledGate } from "../support/control.js";
import { json } from "../support/gate.js";
import { request } from "../support/sign.js";
import { assertAccessible, openConsole } from "../support/console.js";

const policy = {
  directory: [{ agentId: "customers", session: { cookie: "sid", path: "/api/session", user: "/id" } }],
  agents: [{ agentId: "customers", pageTools: ["search"] }],
  mcpPaths: ["/mcp"],
  routes: ["search", "checkout"].map((tool) => ({ method: "POST", path: `/api/${tool}`, tool })),
};
const visit = (tool, headers) => request({ url: `/api/${tool}`, body: {}, headers: { cookie: "sid=1", ...headers } });

test("the console shows the page's agent apart from people, and says which of them a block stops", async (t) => {
  const gate = await controlledGate(t, { policy });
  gate.origin = json({ id: "alice" });
  for (const tool of ["search", "checkout"]) for (const headers of [{}, { "gate-page-agent": "1" }]) await gate.send(visit(tool, headers));
  await gate.counted(4);
  const { url, page, button, headline, assertSound } = await openConsole(t, gate.url);
  const [row, dialog] = [(name) => page.getByRole("rowheader", { name }), page.getByRole("dialog")];
  await page.goto(url);
  await row(/^customers 2 allowed/).waitFor();
  await row("customers page's agent 1 allowed 1 refused").waitFor();
  await page.getByText("/agents/0/pageTools").first().waitFor();
  await assertAccessible(page);

  await button("Block the agent customers").click();
  await dialog.getByText("their clicks will stop").waitFor();
  await button("Go back").click();
  await button("Block every agent…").click();
  await dialog.getByText("People who are signed in to the site can still use it").waitFor();
  await button("Block every agent").click();
  await headline("The gate is closed");
  await row(/^customers page's agent .*Blocked/).waitFor();
  assert.doesNotMatch(await row(/^customers 2 allowed/).innerText(), /Blocked/);
  assert.equal((await gate.send(visit("checkout"))).status, 200);
  assertSound();
});
