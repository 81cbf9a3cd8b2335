// The one message at the foot of the window.

import { type Child, h, show } from "./dom.ts";

const SHOWN_MS = 10_000;

let timer: number | undefined;

/** Only news that all went well goes away by itself. */
export function toast(tone: "done" | "busy" | "problem", message: Child, button?: Child): void {
  clearTimeout(timer);
  show("toast", h("div.toast", { "data-tone": tone }, h("span", {}, message), button, h("button", { type: "button", "data-action": "dismiss", "data-key": "close" }, "Close")));
  if (tone === "done") timer = setTimeout(() => show("toast"), SHOWN_MS);
}
