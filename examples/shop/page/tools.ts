// The page's WebMCP tools. It registers them all, and the gate's script offers those that the agent may call.

import { checkout, createCart, type Items } from "./api.ts";
import { find, fromTemplate } from "./dom.ts";
import { search } from "./shelf.ts";

interface Tool {
  name: string;
  description: string;
  inputSchema: object;
  execute(input: never): Promise<unknown>;
}

interface ModelContext extends EventTarget {
  registerTool(tool: Tool): Promise<void>;
  getTools(): Promise<Tool[]>;
}

const PAGE_PATH: string = "/webmcp-gate.js";
/** The gate's `fetch` marks a request as the agent's. The shop also runs with no gate, and so with no script. */
const agentFetch: typeof fetch = await import(PAGE_PATH).then((script) => script.fetch, () => fetch);

const TOOLS: Tool[] = [
  {
    name: "search",
    description: "Find products by name",
    inputSchema: { type: "object", properties: { query: { type: "string" } } },
    execute: ({ query = "" }: { query?: string }) => search(query, agentFetch),
  },
  {
    name: "create_cart",
    description: "Start a cart: how many of each product, by its id",
    inputSchema: { type: "object", properties: { items: { type: "object", additionalProperties: { type: "integer" } } }, required: ["items"] },
    execute: ({ items }: { items: Items }) => createCart(items, agentFetch),
  },
  {
    name: "checkout",
    description: "Pay for a cart",
    inputSchema: { type: "object", properties: { id: { type: "string" } }, required: ["id"] },
    execute: ({ id }: { id: string }) => checkout(id, agentFetch),
  },
];

/** Shows the browser's own list, which is what its agent reads. */
async function showOffers(context: ModelContext): Promise<void> {
  const offered = new Set((await context.getTools()).map(({ name }) => name));
  const rows = TOOLS.map(({ name, description }) => {
    const row = fromTemplate("tool");
    find("code", row).textContent = name;
    find("span", row).textContent = description;
    find("b", row).textContent = offered.has(name) ? "Offered" : "Withheld";
    find("b", row).classList.toggle("offered", offered.has(name));
    return row;
  });
  find("#tools").replaceChildren(...rows);
}

export async function registerTools(): Promise<void> {
  const context = (document as { modelContext?: unknown }).modelContext as ModelContext | undefined;
  find("#agent").hidden = !context;
  if (!context) return;
  context.addEventListener("toolchange", () => void showOffers(context));
  await Promise.all(TOOLS.map((tool) => context.registerTool(tool)));
  await showOffers(context);
}
