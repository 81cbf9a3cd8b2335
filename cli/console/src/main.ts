// Keeps the page up to date, and acts on its buttons.

import type { Action, Order, Scope, Status } from "./api.ts";
import { Changes } from "./changes.ts";
import { choose, chosen, followChoices, wasChosen } from "./choices.ts";
import { askIfPeople, askToBlockAll, askToBlockByName } from "./dialogs.ts";
import { byId, show } from "./dom.ts";
import { Feed } from "./feed.ts";
import { renderCounts, renderTimes } from "./render.ts";
import { Search } from "./search.ts";
import { hasJustMovedIn, steadily } from "./steady.ts";
import { toast } from "./toast.ts";

const TICK_MS = 1000;
const SHORTEST_MINUTES = 15;
const DURATIONS = [["until it is undone", ""], ["15 minutes", "900"], ["1 hour", "3600"], ["1 day", "86400"]];

const feed = new Feed(() => Number(chosen("minutes")), onNews);
const changes = new Changes(feed);
const search = new Search(() => render({ counts: false }));
const pressed = new Set<HTMLElement>();
let showsMore = false;
let isFirstAnswer = true;

function render({ counts } = { counts: true }): void {
  steadily(() => {
    if (counts) renderCounts(feed, showsMore);
    renderTimes(feed);
    search.render(feed.now);
  });
}

/** Whether all the traffic is so recent that it would be a sliver of the chart. */
function hasJustBegun({ traffic }: Status): boolean {
  const first = traffic?.periods[0];
  return first !== undefined && traffic!.to - first.at <= SHORTEST_MINUTES * 60_000;
}

function onNews(): void {
  const status = feed.trouble === undefined && feed.answer?.status;
  if (status) {
    if (isFirstAnswer && !wasChosen("minutes") && hasJustBegun(status)) {
      choose("minutes", String(SHORTEST_MINUTES));
      void feed.poll();
    }
    isFirstAnswer = false;
    changes.statusCame(status);
    search.statusCame(status);
  }
  render();
}

/** The button that was pressed may be gone afterwards. */
async function keepingFocus(work: Promise<void>): Promise<void> {
  await work;
  if (document.activeElement === document.body) byId("state-title").focus({ preventScroll: true });
}

async function make(orders: Order[]): Promise<void> {
  if (orders.length > 0) await keepingFocus(changes.make(orders));
}

/** Until the page has caught up, a second click would replace the block with itself, and Undo would keep it. */
async function press(button: HTMLElement, action: Action, seconds?: number): Promise<void> {
  if (pressed.has(button)) return;
  pressed.add(button);
  const order = { action, scope: JSON.parse(button.dataset.scope!) as Scope, seconds };
  await make(action === "block" ? await askIfPeople(order, feed.answer!.status) : [order]);
  pressed.delete(button);
}

const ACTIONS: Record<string, (button: HTMLElement) => unknown> = {
  block: (button) => press(button, "block", Number(chosen("lasts")) || undefined),
  unblock: (button) => press(button, "unblock"),
  undo: () => keepingFocus(changes.undo()),
  "ask-all": async () => make(await askToBlockAll(feed.answer!.status)),
  "ask-name": async () => make(await askToBlockByName(feed.answer!.status)),
  cancel: (button) => button.closest("dialog")!.close(),
  dismiss: () => {
    changes.forget();
    show("toast");
  },
  copy: ({ dataset }) => navigator.clipboard.writeText(dataset.text!).then(
    () => toast("done", "Copied. Paste it into the policy's directory, and deploy."),
    () => toast("problem", "The browser did not allow copying. Select the entry, and copy it by hand.")),
  "show-more": () => {
    showsMore = !showsMore;
    render();
  },
};

document.addEventListener("click", (event) => {
  const button = (event.target as Element).closest("button");
  if (!button) return;
  // The second click of a double click would undo the first, or answer a question that nobody has read.
  if (event.detail > 1) return event.preventDefault();
  if (event.detail === 1 && hasJustMovedIn(button)) return toast("problem", "The page moved just as you clicked, so nothing was changed.");
  ACTIONS[button.dataset.action ?? ""]?.(button);
});

byId("find").addEventListener("submit", (event) => {
  event.preventDefault();
  void search.run();
});
document.addEventListener("visibilitychange", () => render({ counts: false }));
setInterval(() => render({ counts: false }), TICK_MS);

for (const select of document.querySelectorAll("select")) {
  select.append(...DURATIONS.map(([label, seconds]) => new Option(label, seconds)));
}
followChoices((choice) => {
  if (choice === "minutes") void feed.poll();
  if (choice === "find") search.textChanged();
  else render();
});
search.textChanged();
void feed.poll();
