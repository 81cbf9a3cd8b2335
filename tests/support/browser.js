// Chromium, and the agent in it.

import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";
import { eventually } from "./gate.js";

export async function launch(t, { webMcp = true } = {}) {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: [`--${webMcp ? "enable" : "disable"}-features=WebMCP`] });
  t.after(() => browser.close());
  return browser;
}

/** It lists and runs the page's tools through the browser, as its agent does. */
export function agentIn(page) {
  const tools = () => page.evaluate(async () => (await document.modelContext.getTools()).map(({ name }) => name).toSorted());
  return {
    tools,
    /** Waits until just these are offered. */
    async sees(names) {
      const matches = async () => isDeepStrictEqual(await tools(), names);
      await eventually(matches).catch(async () => assert.deepEqual(await tools(), names));
    },
    run: (name, input = {}) => page.evaluate(async ([wanted, args]) => {
      const context = document.modelContext;
      const tool = (await context.getTools()).find((each) => each.name === wanted);
      // The polyfill follows an earlier draft, which took JSON.
      return context.executeTool(tool, context.__isWebMCPPolyfill ? JSON.stringify(args) : args);
    }, [name, input]),
  };
}
