// The page's tools. They call the shop's own origin, unsigned and with cookies.

interface Tool {
  name: string;
  description: string;
  inputSchema: object;
  execute(input: Record<string, unknown>): Promise<string>;
}

type WithTools = { modelContext?: { registerTool(tool: Tool): unknown } };

async function call(path: string, init?: RequestInit): Promise<string> {
  const response = await fetch(path, init);
  const text = await response.text();
  document.querySelector("#result")!.textContent = `${response.status} ${text}`;
  return text;
}

const search: Tool = {
  name: "search",
  description: "Find products by name",
  inputSchema: { type: "object", properties: { query: { type: "string" } } },
  execute: ({ query }) => call(`/api/search?${new URLSearchParams({ query: typeof query === "string" ? query : "" })}`),
};

const checkout: Tool = {
  name: "checkout",
  description: "Buy products: how many of each, by its id",
  inputSchema: { type: "object", properties: { items: { type: "object", additionalProperties: { type: "integer" } } }, required: ["items"] },
  async execute({ items }) {
    const cart = await call("/api/carts", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ items }) });
    const { id } = JSON.parse(cart) as { id?: string };
    return id ? call(`/api/carts/${id}/checkout`, { method: "POST" }) : cart;
  },
};

const form = document.querySelector("form")!;
form.addEventListener("submit", (event) => {
  event.preventDefault();
  void search.execute(Object.fromEntries(new FormData(form)));
});
document.querySelector("#checkout")!.addEventListener("click", () => void checkout.execute({ items: { "green-tea": 1 } }));

// Early builds of WebMCP put it on navigator.
const context = (document as WithTools).modelContext ?? (navigator as WithTools).modelContext;
await Promise.all([search, checkout].map((tool) => context?.registerTool(tool)));
document.querySelector("#status")!.textContent = context
  ? "Two tools are registered with WebMCP."
  : "This browser has no WebMCP. The buttons call the same tools.";

export type { Tool };
