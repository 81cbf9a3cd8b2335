// `webmcp-gate/page`: once it is loaded, a page's WebMCP tools are offered only while the gate lets the browser's agent call them.

import * as offers from "./offers.ts";
import { markedFetch, type Settings, settings } from "./requests.ts";

export type { Settings };

interface PageScript {
  fetch: typeof markedFetch;
  bridge: typeof offers.bridge;
  refresh: typeof offers.refresh;
  configure(changes?: Settings): void;
}

// A page may have both the script tag and a bundled copy. The first to load does the work of both.
const script = ((globalThis as Record<symbol, PageScript | undefined>)[Symbol.for("webmcp-gate")] ??= {
  fetch: markedFetch,
  bridge: offers.bridge,
  refresh: offers.refresh,
  configure(changes) {
    Object.assign(settings, changes);
    offers.start();
  },
});

/**
 * `fetch` for a tool's requests. To this origin it adds `Gate-Page-Agent: 1`, and follows no redirect to another.
 * If the gate refuses, it rejects with an error that has the gate's `reason`. Let that leave the tool, and the agent gets its message.
 */
export const fetch: (input: RequestInfo | URL, init?: RequestInit) => Promise<Response> = script.fetch;

/** Offers the tools of this site's MCP server in the page. Resolves once the gate has been asked about them. */
export const bridge: (url: string | URL) => Promise<void> = script.bridge;

/** Asks the gate now. It is for a sign-in that the script cannot notice, such as one over a WebSocket. */
export const refresh: () => Promise<void> = script.refresh;

/** Changes the settings. It also takes over a polyfill that was installed after this module ran. */
export const configure: (changes?: Settings) => void = script.configure;

configure();
// By then a polyfill in a later script tag has run.
globalThis.document?.addEventListener("DOMContentLoaded", () => configure());
