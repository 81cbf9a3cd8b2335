// Tools that are forms: hiding them from the agent, and marking what it submits.

import { asSentence, isOwn, markedFetch, refusal, urlOf } from "./requests.ts";
import type { ToolSubmitEvent } from "./webmcp.ts";

/** A form with no description is no tool. Its `toolname` stays, since pages find their forms by it. */
export function offerForm(form: Element, offered?: boolean): void {
  const [from, to] = offered ? ["data-tooldescription", "tooldescription"] : ["tooldescription", "data-tooldescription"];
  const description = form.getAttribute(from);
  if (!description) return;
  form.removeAttribute(from);
  form.setAttribute(to, description);
}

/** A navigation can carry no mark, so this sends the form as the browser would have. */
function sendInPlace(event: ToolSubmitEvent): void {
  const form = event.target as HTMLFormElement;
  // Attributes, since a control named `action` hides the property.
  const setting = (name: string): string => event.submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? "";
  const url = urlOf(setting("action") || location.href);
  const method = setting("method");
  if (event.defaultPrevented || /dialog/i.test(method) || !isOwn(url)) return;

  const fields = new FormData(form, event.submitter);
  const pairs = new URLSearchParams(fields as never);
  const posts = /post/i.test(method);
  if (!posts) url.search = `${pairs}`;
  event.preventDefault();
  event.respondWith(
    markedFetch(url, posts ? { method, body: /multi/i.test(setting("enctype")) ? fields : pairs } : {}).then(async (reply) => {
      const text = await reply.text();
      // The person sees the page that the form leads to, wherever a GET can show it.
      if ((reply.redirected || !posts) && /html/.test(reply.headers.get("Content-Type")!)) setTimeout(() => (location.href = reply.url));
      return reply.ok ? text : refusal(`${reply.status}`, text).message;
    }),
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
