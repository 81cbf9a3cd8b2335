// The shop's page: what its buttons do.

import { call } from "./api.ts";
import { buy } from "./cart.ts";
import { find, tell } from "./dom.ts";
import { search } from "./shelf.ts";
import { registerTools } from "./tools.ts";

type Session = { id?: string };

function showUser({ id }: Session): void {
  find("#user").textContent = id ?? "";
  find("#signed-in").hidden = id === undefined;
  find("#sign-in").hidden = id !== undefined;
}

async function showSession(): Promise<void> {
  const reply = await fetch("/api/session").catch(() => undefined);
  // A shop that cannot be reached has signed nobody out.
  if (reply?.ok) showUser(await reply.json());
  else if (reply?.status === 401) showUser({});
}

async function changeSession(method: "POST" | "DELETE", sent?: object): Promise<void> {
  try {
    showUser(await call<Session>(method, "/api/session", sent));
    for (const note of ["#account-note", "#cart-note"]) tell(note, "");
    find(sent ? "#sign-out" : "#sign-in input").focus();
  } catch (error) {
    tell("#account-note", error as Error);
  }
}

function onSubmit(form: string, act: (value: string) => unknown): void {
  find(form).addEventListener("submit", (event) => {
    event.preventDefault();
    act(find<HTMLInputElement>(`${form} input`).value.trim());
  });
}

/** The shelf has shown any error already. */
const showShelf = (query: string): unknown => search(query).catch(() => {});

onSubmit("#sign-in", (name) => changeSession("POST", { name }));
onSubmit("#search", showShelf);
find("#sign-out").addEventListener("click", () => void changeSession("DELETE"));
find("#buy").addEventListener("click", async () => {
  if (find("#signed-in").hidden) return tell("#cart-note", new Error("Sign in to buy. Any name will do."));
  await buy();
  // A refusal may mean that the session has ended, as each does when the shop restarts.
  await showSession();
});

await Promise.all([showSession(), showShelf(""), registerTools()]);
