// The questions that come before a block on every agent, and before one by name.

import { check, type Order, type Question, type Scope, type Status } from "./api.ts";
import { isForAll } from "./blocks.ts";
import { chosen } from "./choices.ts";
import { byId, type Child, h, show } from "./dom.ts";
import { toast } from "./toast.ts";
import { isNamed, listed, scopeWords, visible, withCode } from "./words.ts";

/** Resolves to the value of the button that closes it, which is empty if it is cancelled. */
function answerTo(dialog: HTMLDialogElement): Promise<string> {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

function freshForm(dialog: HTMLDialogElement): HTMLFormElement {
  const form = dialog.querySelector("form")!;
  form.reset();
  form.querySelector("select")!.value = chosen("lasts");
  return form;
}

function orderIn(form: HTMLFormElement): Order {
  const field = (key: string): string | null => (new FormData(form).get(key) as string | null)?.trim() || null;
  return { action: "block", scope: { agentId: field("agentId"), tool: field("tool"), user: field("user") }, seconds: Number(field("seconds")) || undefined };
}

function whatPeopleMeet({ policy }: Status): Child {
  if (!policy?.hasRoutes) return null;
  if (policy.sessionAgents.length > 0) return h("p", {}, "People who are signed in to the site can still use it. The agents in their browsers are stopped.");
  return h("p.caution", {}, "People's clicks on ", h("code", {}, "routes"), " will stop too. The policy has no ", h("code", {}, "session"), " entry, so the gate cannot tell a person from an agent.");
}

export async function askToBlockAll(status: Status): Promise<Order[]> {
  const dialog = byId<HTMLDialogElement>("ask-all");
  const form = freshForm(dialog);
  show("people", whatPeopleMeet(status));
  return (await answerTo(dialog)) ? [orderIn(form)] : [];
}

/** The scopes to block: the one that was typed, or those that were meant, or none. */
async function askAgain(scope: Scope, questions: Question[]): Promise<Scope[]> {
  const offers = [...questions.map(({ instead }) => instead).filter((scopes) => scopes.length > 0), [scope]];
  const dialog = byId<HTMLDialogElement>("ask-again");
  dialog.replaceChildren(h("form", { method: "dialog" },
    h("h2", { id: "ask-again-title" }, "Block ", scopeWords(scope), "?"),
    questions.map(({ text }) => h("p.caution", {}, withCode(text))),
    offers.slice(0, -1).map((scopes, at) => h("button", { value: String(at) }, "Block ", listed(scopes.map(scopeWords)), " instead")),
    h("div.buttons", {},
      h("button", { type: "button", "data-action": "cancel", autofocus: "" }, "Go back"),
      h("button.danger", { value: String(offers.length - 1) }, "Block anyway"))));
  return offers[Number.parseInt(await answerTo(dialog))] ?? [];
}

/** A click in the table needs no question, unless the row is the site's own people. */
export async function askIfPeople(order: Order, { policy }: Status): Promise<Order[]> {
  const { agentId, tool } = order.scope;
  if (tool !== null || !policy?.sessionAgents.some((id) => id === agentId)) return [order];
  const text = "These are the people who are signed in to the site, and their clicks will stop. Blocking every agent stops the agents in their browsers, and spares them.";
  return (await askAgain(order.scope, [{ text, instead: [] }])).map(() => order);
}

function suggest(id: string, names: (string | null)[]): void {
  show(id, [...new Set(names)].filter(isNamed).filter((name) => name === visible(name)).map((value) => h("option", { value })));
}

export async function askToBlockByName({ policy, traffic }: Status): Promise<Order[]> {
  const dialog = byId<HTMLDialogElement>("ask-name");
  const form = freshForm(dialog);
  suggest("agent-names", [...(traffic?.agents.map(({ agentId }) => agentId) ?? []), ...(policy?.agents ?? [])]);
  suggest("tool-names", [...(traffic?.tools.map(({ tool }) => tool) ?? []), ...(policy?.tools ?? [])]);
  requireName();
  while (await answerTo(dialog)) {
    const order = orderIn(form);
    toast("busy", "Checking the names…");
    const { questions } = await check(order).catch((error: Error) => ({ questions: [{ text: `The names could not be checked. ${error.message}`, instead: [] }] }));
    show("toast");
    const scopes = questions.length > 0 ? await askAgain(order.scope, questions) : [order.scope];
    if (scopes.length > 0) return scopes.map((scope) => ({ ...order, scope }));
  }
  return [];
}

/** With no name, the form would block every agent. */
function requireName(): void {
  const form = byId("ask-name").querySelector("form")!;
  form.querySelector("input")!.setCustomValidity(isForAll(orderIn(form).scope) ? "Name an agent, a tool or a user." : "");
}

byId("ask-name").addEventListener("input", requireName);
