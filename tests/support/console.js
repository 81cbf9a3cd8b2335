// The console's page in Chromium, served by the real command, with a clock that tests can move.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { buffer } from "node:stream/consumers";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { keyFile } from "./control.js";
import { listen, send } from "./gate.js";
import { CLI } from "./programs.js";
import { call, signed } from "./sign.js";

const POLL_MS = 5000;

export async function openConsole(t, gateUrl, { key, ...contextOptions } = {}) {
  const command = spawn(CLI, ["console", gateUrl, "--key", keyFile(t, key), "--port=0", "--json"], { stdio: ["ignore", "pipe", "ignore"] });
  // A test may leave it suspended.
  t.after(() => command.kill("SIGKILL"));
  const { url } = JSON.parse((await once(createInterface(command.stdout), "line"))[0]);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
  t.after(() => browser.close());
  const context = await browser.newContext({ locale: "en-GB", timezoneId: "UTC", ...contextOptions });
  context.setDefaultTimeout(30_000);
  await context.clock.install();
  const page = await context.newPage();
  const [problems, origins] = [[], new Set()];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && problems.push(message.text()));
  page.on("request", (asked) => origins.add(new URL(asked.url()).origin));
  const section = (name) => page.getByRole("region", { name });
  const button = (name, within = page) => within.getByRole("button", { name, exact: true });

  return {
    url,
    command,
    page,
    section,
    button,
    toast: page.locator("#toast"),
    headline: (name) => page.getByRole("heading", { name, exact: true }).waitFor(),
    /** Skips to the page's next poll, as often as it takes for `locator` to appear. */
    async polled(locator) {
      for (let tries = 0; tries < 60; tries++) {
        if (await locator.waitFor({ timeout: 500 }).then(() => true, () => false)) return;
        await page.clock.fastForward(POLL_MS);
      }
      await locator.waitFor({ timeout: 1 });
    },
    /** Fills in the form's fields, by their labels, and sends it. */
    async blockByName(fields) {
      await button("Block by name…").click();
      const dialog = page.getByRole("dialog");
      for (const [label, value] of Object.entries(fields)) {
        await (label === "The block lasts" ? dialog.getByLabel(label).selectOption(value) : dialog.getByLabel(label).fill(value));
      }
      await button("Block", dialog).click();
    },
    assertSound: () => assert.deepEqual([problems, [...origins]], [[], [new URL(url).origin]]),
  };
}

/** It leaves the window at 1280 px. */
export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  for (const [colorScheme, width] of [["dark", 320], ["light", 1280]]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.setViewportSize({ width, height: 800 });
    const { violations } = await page.evaluate(() => window.axe.run());
    assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target} ${node.failureSummary}`)), []);
    const overflows = await page.evaluate(() => [document.documentElement, ...document.querySelectorAll("dialog[open]")].map((box) => box.scrollWidth - box.clientWidth));
    assert.equal(Math.max(...overflows), 0, `it scrolls sideways at ${width} px`);
  }
}

/** Sends `times` calls to each tool, and gives the last reply. */
export async function calls(gate, key, tools) {
  let reply;
  for (const [tool, times] of Object.entries(tools)) {
    for (let sent = 0; sent < times; sent++) reply = await gate.send(signed(key, { body: call(tool) }));
  }
  return reply;
}

/** A proxy before the gate. `fault(request)` may give "502", or "lose" to drop the gate's reply. */
export async function faultyProxy(t, gate) {
  const proxy = await listen(async (request, response) => {
    const { method, url, headers } = request;
    const [fault, body] = [proxy.fault?.(request), await buffer(request)];
    if (fault === "502") return void response.writeHead(502).end("Bad Gateway");
    const reply = await send(gate.port, { method, url: proxy.url + url, headers, body });
    if (fault === "lose") response.destroy();
    else response.writeHead(reply.status, reply.headers).end(reply.bytes);
  });
  t.after(proxy.close);
  return proxy;
}
