// Tools that are forms: hiding them from the agent, and marking what it submits.

import { asSentence, isOwn, markedFetch, Refusal } from "./requests.ts";
import type { ToolSubmitEvent } from "./webmcp.ts";

// A form with no description is no tool. Its `toolname` stays, since pages find their forms by it.
const DESCRIPTION = "tooldescription";
const WITHHELD = "data-tooldescription";

export const toolForms = (): Element[] => [...document.querySelectorAll("form[toolname]")];
export const toolName = (form: Element): string => form.getAttribute("toolname")!;

export function offerForm(form: Element, offered: boolean): void {
  const [from, to] = offered ? [WITHHELD, DESCRIPTION] : [DESCRIPTION, WITHHELD];
  const description = form.getAttribute(from);
  if (description === null) return;
  form.removeAttribute(from);
  if (!offered || !form.hasAttribute(to)) form.setAttribute(to, description);
}

export function watchForms(changed: () => void): void {
  new MutationObserver(changed).observe(document, { subtree: true, childList: true, attributeFilter: ["toolname", DESCRIPTION] });
}

/** A navigation can carry no mark, so this sends the form as the browser would have. */
function sendInPlace(event: ToolSubmitEvent): void {
  const form = event.target as HTMLFormElement;
  // Attributes, since a control named `action` hides the property.
  const setting = (name: string): string => event.submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? "";
  const url = new URL(setting("action") || document.URL, document.baseURI);
  const method = setting("method").toLowerCase();
  if (event.defaultPrevented || method === "dialog" || !isOwn(url.href)) return;

  const fields = new FormData(form, event.submitter);
  const pairs = new URLSearchParams([...fields].map(([name, value]) => [name, ((value as File).name ?? value).replace(/\r?\n/g, "\r\n")]));
  const posts = method === "post";
  if (!posts) url.search = `${pairs}`;
  event.preventDefault();
  event.respondWith(
    markedFetch(url, posts ? { method, body: /^multipart/i.test(setting("enctype")) ? fields : pairs } : {}).then(
      async (reply) => {
        const text = await reply.text();
        // The person sees the page that the form leads to, wherever a GET can show it.
        if ((reply.redirected || !posts) && reply.headers.get("Content-Type")?.includes("html")) setTimeout(() => location.assign(reply.url), 100);
        return reply.ok ? text : `The site answered ${reply.status}. ${text}`;
      },
      (error) => (error instanceof Refusal ? error.message : "No answer could be read, but the form may have been sent. Tell the user."),
    ),
  );
}

/** Runs before the page's own listeners. */
export function markSubmission(event: ToolSubmitEvent): void {
  const respondWith = event.respondWith.bind(event);
  event.respondWith = (result) => respondWith(Promise.resolve(result).catch(asSentence));
  // Added now, it runs after the page's listeners, even where one of them stops the event.
  for (const target of event.composedPath()) {
    target.addEventListener("submit", (seen) => seen === event && (target === window || event.cancelBubble) && sendInPlace(event), { once: true });
  }
}
