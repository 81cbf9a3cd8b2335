// The shop's MCP tools.

import { setTimeout } from "node:timers/promises";
import { type CallToolResult, McpServer } from "@modelcontextprotocol/server";
import { z } from "zod";
import { checkout, createCart, getCart, getProduct, Items, PRODUCTS, search, updateCart } from "./carts.ts";

const Id = z.object({ id: z.string() });
const annotations = { readOnlyHint: true };

function result(value: object): CallToolResult {
  return { content: [{ type: "text", text: JSON.stringify(value) }], isError: "error" in value };
}

export function createShop(): McpServer {
  const shop = new McpServer({ name: "example-shop", version: "1.0.0" });
  shop.registerTool(
    "search",
    { description: "Find products by name", inputSchema: z.object({ query: z.string().default("") }), annotations },
    async ({ query }, { mcpReq }) => {
      const progressToken = mcpReq._meta?.progressToken;
      if (progressToken === undefined) return result(search(query));
      // A caller that asks for progress sees the shelves searched one by one.
      for (let progress = 1; progress <= PRODUCTS.length; progress++) {
        await mcpReq.notify({ method: "notifications/progress", params: { progressToken, progress, total: PRODUCTS.length } });
        await setTimeout(50);
      }
      return result(search(query));
    },
  );
  shop.registerTool("get_product", { description: "Show one product", inputSchema: Id, annotations }, ({ id }) => result(getProduct(id)));
  shop.registerTool("create_cart", { description: "Start a cart", inputSchema: Items }, ({ items }) => result(createCart(items)));
  shop.registerTool("update_cart", { description: "Replace a cart's items", inputSchema: Id.extend(Items.shape) }, ({ id, items }) => result(updateCart(id, items)));
  shop.registerTool("get_cart", { description: "Show a cart and its total", inputSchema: Id, annotations }, ({ id }) => result(getCart(id)));
  shop.registerTool("checkout", { description: "Pay for a cart", inputSchema: Id }, ({ id }) => result(checkout(id)));
  return shop;
}
