// Holds the page's tools, asks the gate about them, and offers the agent those that it may call.
// This only keeps the agent's list honest. The gate judges each request, whatever is offered.

import { markSubmission, offerForm } from "./forms.ts";
import { FIRST_GAP_MS, NAMES_PER_QUESTION, POLL_MS, SIGN_IN_MS, STALE_MS, TIMEOUT_MS } from "./limits.ts";
import { mcpClient } from "./mcp.ts";
import { asSentence, isOwn, postJson, refusal, settings, urlOf } from "./requests.ts";
import { type ModelContext, modelContext, type Registration, type Tool, type ToolSubmitEvent } from "./webmcp.ts";

/** Each tool, and a function that offers or withdraws it. */
const held = new Map<string, (offered?: boolean) => void>();
/** Each bridge's URL, and a function that reads its list again. */
const bridges = new Map<string, () => Promise<void>>();
/** The names in the last question, and those of them that the gate allows. */
let asked: string[] = [];
let allowed: string[] = [];
let lastWithheld: string;
let registerInBrowser: ModelContext["registerTool"] | undefined;

let asking = Promise.resolve();
let answeredAt = 0;
let dueAt = Infinity;
let timer: number;
/** The wait after a hint. It doubles while hints keep coming and nobody acts, so a page that keeps fetching adds few questions. */
let gap = FIRST_GAP_MS;
let wasHinted: boolean | undefined;
let agentIsAtWork: boolean | undefined;

const isToolName = (name: string): boolean => /^[\w.-]{1,128}$/.test(name);
const isStale = (): boolean => Date.now() - answeredAt > STALE_MS;

function askWithin(ms: number): void {
  if (Date.now() + ms >= dueAt) return;
  dueAt = Date.now() + ms;
  clearTimeout(timer);
  timer = setTimeout(() => {
    dueAt = Infinity;
    // A forgotten tab asks only about new tools. It catches up when it is shown, or before it runs a tool.
    if (!document.hidden || agentIsAtWork || !ms) void refresh();
  }, ms);
}

function askAfterHint(): void {
  wasHinted = true;
  askWithin(gap);
}

function askAfterAction(ms: number = FIRST_GAP_MS): void {
  gap = FIRST_GAP_MS;
  askWithin(ms);
}

/** Brings the browser's list into line with the gate's answer. Returns the names of all the page's tools. */
function offer(): string[] {
  const names = [...held.keys()];
  for (const form of document.querySelectorAll("form[toolname]")) {
    const name = form.getAttribute("toolname")!;
    offerForm(form, allowed.includes(name));
    if (isToolName(name)) names.push(name);
  }
  for (const [name, setOffered] of held) setOffered(allowed.includes(name));
  return [...new Set(names)];
}

function notice(): void {
  if (offer().some((name) => !asked.includes(name))) askWithin(0);
}

async function ask(): Promise<void> {
  gap = wasHinted ? gap * 2 : FIRST_GAP_MS;
  wasHinted = false;
  askWithin(POLL_MS);
  // The gate filters a server's list for whoever is signed in, so it is read again each time.
  for (const [, list] of bridges) await list().catch(console.warn);
  try {
    asked = offer();
    const answer: string[] = [];
    for (const unasked = [...asked]; unasked[0]; ) {
      const reply = await postJson(settings.pagePath, { tools: unasked.splice(0, NAMES_PER_QUESTION) }, AbortSignal.timeout(TIMEOUT_MS));
      if (reply.status !== 200) throw reply;
      answer.push(...(await reply.json()).tools);
    }
    allowed = answer;
    // A name that the policy lacks would otherwise vanish without a word.
    const withheld = asked.filter((name) => !allowed.includes(name)).join();
    if (withheld && withheld !== lastWithheld) console.info("webmcp-gate withholds", withheld);
    lastWithheld = withheld;
    answeredAt = Date.now();
  } catch (error) {
    console.warn(settings.pagePath, error);
    if (isStale()) allowed = [];
    askAfterHint();
  }
  offer();
}

/** Questions go one at a time, so that an older answer never replaces a newer. */
export async function refresh(): Promise<void> {
  if (start()) await (asking = asking.then(ask));
}

async function hold(tool: Tool, registration?: Registration): Promise<void> {
  const { name, description } = tool;
  // It inherits the rest, since a copy would lose a class's getters.
  const wrapped = { __proto__: tool, name, description, execute };
  // The browser rejects these, in its own words.
  if (!name || !description || !isToolName(name) || registration?.signal?.aborted) return registerInBrowser!(tool, registration);
  if (held.has(name)) throw new DOMException(name, "InvalidStateError");

  async function execute(...call: Parameters<Tool["execute"]>): Promise<unknown> {
    agentIsAtWork = true;
    try {
      if (isStale()) await refresh();
      if (!allowed.includes(name)) throw refusal("tool_denied", "Tell the user.");
      return await tool.execute(...call);
    } catch (error) {
      return asSentence(error);
    } finally {
      // It may have signed the user in or out, or have met a block.
      askAfterAction();
    }
  }

  let withdrawal: AbortController | undefined;
  function setOffered(offered?: boolean): void {
    if (!offered) return withdrawal?.abort();
    if (withdrawal && !withdrawal.signal.aborted) return;
    const { signal } = (withdrawal = new AbortController());
    registerInBrowser!(wrapped, { ...registration, signal })?.catch((error) => signal.aborted || console.warn(name, error));
  }

  held.set(name, setOffered);
  registration?.signal?.addEventListener("abort", () => {
    held.delete(name);
    setOffered(false);
  });
  notice();
}

export async function bridge(path: string | URL): Promise<void> {
  if (!start()) return;
  const url = urlOf(path).href;
  if (!isOwn(url)) throw Error(`${url} is on another origin`);
  const call = mcpClient(url);
  let listed: string;
  let withdrawal: AbortController | undefined;

  async function list(): Promise<void> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const tools: Tool[] = [];
    let cursor: string | undefined;
    do {
      const page = await call("tools/list", { cursor }, signal);
      tools.push(...page.tools);
      cursor = page.nextCursor;
    } while (cursor);
    if (listed === JSON.stringify(tools)) return;
    listed = JSON.stringify(tools);
    withdrawal?.abort();
    withdrawal = new AbortController();
    for (const tool of tools) {
      tool.description ||= tool.name;
      tool.execute = (input, options) => call("tools/call", { name: tool.name, arguments: input }, options?.signal);
      hold(tool, { signal: withdrawal.signal }).catch(console.warn);
    }
  }

  if (!bridges.has(url)) bridges.set(url, list);
  await refresh();
}

/** Takes over `registerTool` and the forms, once. Gives nothing in a browser without WebMCP. */
export function start(): ModelContext | undefined {
  const context = modelContext();
  if (!context || registerInBrowser) return context;
  registerInBrowser = context.registerTool.bind(context);
  context.registerTool = hold;
  notice();
  // Nothing can withdraw these, so their author should hear of it.
  void context.getTools?.().then((tools) => {
    for (const tool of tools) if (tool.window === window && !offer().includes(tool.name)) console.warn(tool.name, "was registered before webmcp-gate");
  });
  new MutationObserver(notice).observe(document, { subtree: true, childList: true, attributeFilter: ["toolname", "tooldescription"] });

  addEventListener("submit", (event) => {
    if (!(event as ToolSubmitEvent).agentInvoked) return;
    agentIsAtWork = true;
    markSubmission(event as ToolSubmitEvent);
  }, true);
  // Some sign-ins show in no other way, such as one whose `no-store` reply the page does not read.
  for (const type of ["click", "submit"]) addEventListener(type, () => askAfterAction(SIGN_IN_MS), true);
  // The sign-in may have been in a frame, a pop-up or another tab.
  for (const type of ["visibilitychange", "focus"]) addEventListener(type, () => askAfterAction());
  // A script cannot see an HttpOnly cookie change, but it can see the request that may have changed it.
  new PerformanceObserver((entries) => {
    for (const { name, initiatorType } of entries.getEntries() as PerformanceResourceTiming[]) {
      if (/fetch|xml/.test(initiatorType) && !bridges.has(name) && name !== urlOf(settings.pagePath).href) askAfterHint();
    }
  }).observe({ type: "resource" });
  return context;
}
