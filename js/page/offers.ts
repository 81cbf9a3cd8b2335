// Holds the page's tools, asks the gate about them, and offers the agent those that it may call.
// This only keeps the agent's list honest. The gate judges each request, whatever is offered.

import { markSubmission, offerForm, toolForms, toolName, watchForms } from "./forms.ts";
import { mcpTools } from "./mcp.ts";
import { asSentence, isOwn, postJson, Refusal, settings } from "./requests.ts";
import { type ModelContext, modelContext, type Registration, type Tool, type ToolSubmitEvent } from "./webmcp.ts";

const POLL_MS = 25_000;
const TIMEOUT_MS = 9000;
/** An answer outlasts one failed poll, and not two. */
const STALE_MS = 45_000;
const FIRST_GAP_MS = 250;
const NAMES_PER_QUESTION = 256;

interface Held {
  tool: Tool;
  registration?: Registration;
}

const registered = new Map<string, Held>();
/** By URL. `listed` is the list as JSON, by which an unchanged one is known. */
const bridges = new Map<string, { list: ReturnType<typeof mcpTools>; held: Held[]; listed?: string }>();
const offered = new Map<Held, AbortController>();
/** Every name that has been seen, and whether the gate allows it. */
let answers = new Map<string, boolean>();
let registerInBrowser: ModelContext["registerTool"] | undefined;

let asking = Promise.resolve();
let [askedAt, answeredAt, dueAt, timer] = [0, 0, Infinity, 0];
/** The least time between questions. It doubles until someone acts, so a page that keeps fetching adds few. */
let gap = FIRST_GAP_MS;
let agentIsAtWork = false;

const isToolName = (name: string): boolean => /^[\w.-]{1,128}$/.test(name);
const isStale = (): boolean => Date.now() - answeredAt > STALE_MS;

function askAt(time: number): void {
  if (time >= dueAt) return;
  dueAt = time;
  clearTimeout(timer);
  timer = setTimeout(() => {
    dueAt = Infinity;
    // A forgotten tab costs nothing. It asks when it is shown, or before it runs a tool.
    if (!document.hidden || agentIsAtWork || time === 0) void refresh();
  }, time - Date.now());
}

const askSoon = (): void => askAt(askedAt + gap);

function someoneActed(): void {
  gap = FIRST_GAP_MS;
}

function askAfterAction(): void {
  someoneActed();
  askAt(Date.now() + gap);
}

async function run(tool: Tool, ...call: Parameters<Tool["execute"]>): Promise<unknown> {
  agentIsAtWork = true;
  if (isStale()) await refresh();
  if (!answers.get(tool.name)) return "The site no longer offers this tool. Tell the user.";
  try {
    return await tool.execute(...call);
  } catch (error) {
    return asSentence(error);
  } finally {
    // It may have signed the user in or out, or have met a block.
    askAfterAction();
  }
}

/** Brings the browser's list into line with the gate's answers. Returns the names of all the page's tools. */
function offer(): string[] {
  const forms = toolForms();
  const all = new Map([...bridges.values()].flatMap(({ held }) => held.map((each) => [each.tool.name, each] as const)));
  // The page's own tools come before the server's of the same name.
  for (const form of forms) all.delete(toolName(form));
  for (const [name, held] of registered) all.set(name, held);

  for (const [held, withdrawal] of offered) {
    if (all.get(held.tool.name) === held && answers.get(held.tool.name)) continue;
    withdrawal.abort();
    offered.delete(held);
  }
  for (const form of forms) offerForm(form, answers.get(toolName(form)) === true);
  for (const [name, held] of all) {
    if (!answers.get(name) || offered.has(held)) continue;
    const withdrawal = new AbortController();
    const { signal } = withdrawal;
    offered.set(held, withdrawal);
    // Not a copy, which would lose what the tool inherits.
    const wrapped = Object.create(held.tool, { execute: { value: run.bind(null, held.tool) } });
    registerInBrowser!(wrapped, { ...held.registration, signal })?.catch((error) => signal.aborted || console.error(name, error));
  }

  const names = [...all.keys(), ...forms.map(toolName)].filter(isToolName);
  for (const name of names) {
    if (answers.has(name)) continue;
    answers.set(name, false);
    askAt(0);
  }
  return names;
}

async function ask(): Promise<void> {
  const startedAt = (askedAt = Date.now());
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  gap = Math.min(gap * 2, POLL_MS);
  // The gate filters a server's list for whoever is signed in, so it is read again each time.
  for (const [url, bridge] of bridges) {
    await bridge.list(signal).then(
      (tools) => {
        const listed = JSON.stringify(tools);
        if (listed !== bridge.listed) Object.assign(bridge, { listed, held: tools.map((tool) => ({ tool })) });
      },
      (error: Refusal) => error.reason ?? console.warn(url, error),
    );
  }
  const names = offer();
  dueAt = Infinity;
  askAt(startedAt + POLL_MS);
  try {
    const allowed: string[] = [];
    for (let from = 0; from < names.length; from += NAMES_PER_QUESTION) {
      const reply = await postJson(settings.pagePath, { tools: names.slice(from, from + NAMES_PER_QUESTION) }, AbortSignal.timeout(TIMEOUT_MS));
      allowed.push(...(await (reply.ok ? reply.json() : Promise.reject(reply.status))).tools);
    }
    answers = new Map(names.map((name) => [name, allowed.includes(name)]));
    answeredAt = startedAt;
  } catch (error) {
    console.warn(settings.pagePath, error);
    if (isStale()) answers = new Map(names.map((name) => [name, false]));
    askSoon();
  }
  offer();
}

/** Questions go one at a time, so that an older answer never replaces a newer. */
export function refresh(): Promise<void> {
  return (asking = start() ? asking.then(ask) : asking);
}

export async function bridge(url: string | URL): Promise<void> {
  if (!start()) return;
  const { href } = new URL(url, document.baseURI);
  if (!isOwn(href)) throw new TypeError(`${href} is on another origin`);
  if (!bridges.has(href)) bridges.set(href, { list: mcpTools(href), held: [] });
  return refresh();
}

async function holdTool(tool: Tool, registration?: Registration): Promise<void> {
  const { name } = tool;
  const signal = registration?.signal;
  // The browser rejects these, in its own words.
  if (!name || !isToolName(name) || !tool.description || !tool.execute || signal?.aborted) return registerInBrowser!(tool, registration);
  if (registered.has(name)) throw new DOMException("Duplicate tool name", "InvalidStateError");
  registered.set(name, { tool, registration });
  signal?.addEventListener("abort", () => {
    registered.delete(name);
    offer();
  });
  offer();
}

/** Takes over `registerTool` and the forms, once. False in a browser without WebMCP. */
export function start(): boolean {
  const context = modelContext();
  if (!context || registerInBrowser) return !!context;
  registerInBrowser = context.registerTool.bind(context);
  context.registerTool = holdTool;
  offer();
  watchForms(offer);
  void context.getTools?.().then((tools) => {
    for (const { name, window: owner } of tools) if (owner === window && !answers.has(name)) console.warn(`${name} was registered before webmcp-gate's script ran`);
  });

  addEventListener("submit", (event) => {
    askAfterAction();
    if (!(event as ToolSubmitEvent).agentInvoked) return;
    agentIsAtWork = true;
    markSubmission(event as ToolSubmitEvent);
  }, true);
  addEventListener("click", someoneActed, true);
  // The sign-in may have been in another tab or a pop-up.
  for (const type of ["visibilitychange", "focus", "online"]) addEventListener(type, askAfterAction);
  // A script cannot see an HttpOnly cookie change, but it can see the request that may have changed it.
  new PerformanceObserver((entries) => {
    for (const { name, initiatorType } of entries.getEntries() as PerformanceResourceTiming[]) {
      if (/fetch|xml/.test(initiatorType) && !bridges.has(name) && name !== new URL(settings.pagePath, document.baseURI).href) askSoon();
    }
  }).observe({ type: "resource" });
  return true;
}
