// Keeps the page up to date, and acts on its buttons.

import { change, readStatus, type Scope, type Status } from "./api.ts";
import { acting, historyList, stateCard, unreachableCard } from "./blocks.ts";
import { Chart, type Split } from "./chart.ts";
import { byId, type Child, empty, h, show } from "./dom.ts";
import { figures } from "./figures.ts";
import { matrix } from "./matrix.ts";
import { observedList, refusedList, signerList } from "./refusals.ts";
import { spendingList } from "./spending.ts";
import { clock, name, scopeWords, visible } from "./words.ts";

const POLL_MS = 5000;
const TOAST_MS = 10_000;
const SHORTEST_MINUTES = 15;
const DURATIONS = [["until it is undone", ""], ["15 minutes", "900"], ["1 hour", "3600"], ["1 day", "86400"]];

const chart = new Chart();
let status: Status | undefined;
let trouble: string | undefined;
let showsMore = false;
let polls = 0;
let pollTimer: number | undefined;
let toastTimer: number | undefined;

function chosen(group: string): string {
  return document.querySelector<HTMLInputElement>(`input[name=${group}]:checked`)!.value;
}

function render(): void {
  const isStale = trouble !== undefined;
  show("trouble", isStale && h("p.trouble", {},
    h("strong", {}, "No news from the gate."), status && ` This page shows how things stood at ${clock(status.now)}.`, " ", h("small", {}, visible(trouble!))));
  show("connection",
    status && [h("span.gate", {}, new URL(status.gate).host), h("span.note", {}, "as ", name(status.operator))],
    isStale ? h("span.tag.refused", {}, "Offline") : h("span.tag.allowed", {}, "Live"));
  show("state", status ? stateCard(status, isStale) : unreachableCard());
  document.title = `${byId("state-title").textContent} · webmcp-gate`;
  if (!status) return;

  const { traffic } = status;
  const unread = (): Child => empty("Not available", "The counts cannot be read.");
  byId("details").hidden = false;
  byId("plot").hidden = !traffic?.totals.length;
  show("figures", figures(status));
  if (traffic?.totals.length) chart.draw(traffic, chosen("split") as Split);
  show("matrix", traffic ? matrix(traffic.totals, status.blocks, showsMore) : unread());
  byId("spending-card").hidden = (status.spending ?? status.spendingError) === undefined;
  show("spending", spendingList(status));
  show("refused", traffic ? refusedList(traffic, status) : unread());
  show("observed", traffic ? observedList(traffic, status) : unread());
  show("signers", traffic ? signerList(traffic, status) : unread());
  show("history", historyList(status));
  balanceColumns(status);
}

/** Observe mode's card ends the left column or starts the right one, whichever is likely the shorter. The reading order stays. */
function balanceColumns({ mode }: Status): void {
  const [card, column] = [byId("observed-card"), byId(mode === "observe" ? "left" : "right")];
  if (card.parentElement !== column) column.insertBefore(card, mode === "observe" ? null : column.firstChild);
}

/** Whether all the traffic is so recent that it would be a sliver of the chart. */
function hasJustBegun({ traffic }: Status): boolean {
  const first = traffic?.periods[0];
  return first !== undefined && traffic!.to - first.at <= SHORTEST_MINUTES * 60_000;
}

/** Each poll costs the gate's owner a little, so a hidden page makes none. */
async function poll(): Promise<void> {
  clearTimeout(pollTimer);
  const turn = ++polls;
  const answer = await readStatus(Number(chosen("minutes"))).catch((error: Error) => error);
  if (turn !== polls) return;
  if (turn === 1 && !(answer instanceof Error) && hasJustBegun(answer)) {
    document.querySelector<HTMLInputElement>(`input[name=minutes][value="${SHORTEST_MINUTES}"]`)!.checked = true;
    return poll();
  }
  pollTimer = setTimeout(() => document.hidden || void poll(), POLL_MS);
  if (answer instanceof Error) trouble = answer.message;
  else [status, trouble] = [answer, undefined];
  render();
}

/** A message that reports a problem stays until it is closed. */
function toast(isProblem: boolean, message: Child, button?: Child): void {
  clearTimeout(toastTimer);
  show("toast", h("div.toast", { "data-problem": String(isProblem) }, h("span", {}, message), button, h("button", { type: "button", "data-action": "dismiss" }, "Close")));
  if (!isProblem) toastTimer = setTimeout(() => show("toast"), TOAST_MS);
}

async function act(action: "block" | "unblock", scope: Scope, seconds = ""): Promise<void> {
  try {
    const { changed, warning } = await change(action, scope, seconds ? Number(seconds) : undefined);
    const done = action === "block" ? "Blocked " : "Unblocked ";
    const undo = action === "block" && h("button", acting("unblock", scope), "Undo");
    toast(warning !== null, [changed ? done : "There was no block on ", scopeWords(scope), ". ", visible(warning ?? "")], undo);
  } catch (error) {
    toast(true, [`Could not ${action} `, scopeWords(scope), ". ", visible((error as Error).message)]);
  }
  await poll();
  // The button that was pressed may be gone.
  if (document.activeElement === document.body) byId("state-title").focus({ preventScroll: true });
}

function openDialog(id: string): void {
  const dialog = byId<HTMLDialogElement>(id);
  dialog.querySelector("form")!.reset();
  dialog.showModal();
}

const ACTIONS: Record<string, (button: HTMLElement) => unknown> = {
  block: ({ dataset }) => act("block", JSON.parse(dataset.scope!) as Scope, byId<HTMLSelectElement>("lasts").value),
  unblock: ({ dataset }) => act("unblock", JSON.parse(dataset.scope!) as Scope),
  "ask-all": () => openDialog("ask-all"),
  "ask-name": () => openDialog("ask-name"),
  cancel: (button) => button.closest("dialog")!.close(),
  dismiss: () => show("toast"),
  copy: ({ dataset }) => navigator.clipboard.writeText(dataset.text!).then(
    () => toast(false, "Copied. Paste it into the policy's directory, and deploy."),
    () => toast(true, "The browser did not allow copying. Select the entry, and copy it by hand.")),
  "show-more": () => {
    showsMore = !showsMore;
    render();
  },
};

document.addEventListener("click", (event) => {
  const button = (event.target as Element).closest<HTMLElement>("[data-action]");
  // The second click of a double click would undo the first.
  if (button && event.detail <= 1) ACTIONS[button.dataset.action!]!(button);
});

document.addEventListener("submit", (event) => {
  const form = event.target as HTMLFormElement;
  const field = (key: string): string | null => (new FormData(form).get(key) as string | null)?.trim() || null;
  const scope = { agentId: field("agentId"), tool: field("tool") };
  const firstName = form.querySelector("input");
  if (firstName && scope.agentId === null && scope.tool === null) {
    event.preventDefault();
    firstName.setCustomValidity("Name an agent, a tool, or both.");
    firstName.reportValidity();
    form.addEventListener("input", () => firstName.setCustomValidity(""), { once: true });
    form.addEventListener("reset", () => firstName.setCustomValidity(""), { once: true });
  } else {
    void act("block", scope, field("seconds") ?? "");
  }
});

document.addEventListener("change", ({ target }) => {
  const group = (target as HTMLInputElement).name;
  if (group === "minutes") void poll();
  if (group === "split") render();
});
document.addEventListener("visibilitychange", () => document.hidden || void poll());

for (const select of document.querySelectorAll("select")) {
  select.append(...DURATIONS.map(([label, seconds]) => new Option(label, seconds)));
}
void poll();
