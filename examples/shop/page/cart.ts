// The cart, which lives in the page until it is bought.

import { checkout, createCart, type Product } from "./api.ts";
import { dollars, find, fromTemplate, tell } from "./dom.ts";

const lines = new Map<string, { product: Product; quantity: number; row: HTMLElement }>();
/** The shop's id for these very items. Buying again under it is a retry, which the gate does not let charge twice. */
let cartId: string | undefined;
let isBuying = false;

function showTotal(): void {
  find("#total").textContent = dollars([...lines.values()].reduce((sum, { product, quantity }) => sum + product.price * quantity, 0));
  find("#empty").hidden = lines.size > 0;
}

function newRow(product: Product): HTMLElement {
  const row = find("#lines").appendChild(fromTemplate("line"));
  find("span", row).textContent = product.name;
  for (const [place, label, step] of [["first", "One less", -1], ["last", "One more", 1]] as const) {
    const button = find(`button:${place}-child`, row);
    button.ariaLabel = `${label}: ${product.name}`;
    button.addEventListener("click", () => addToCart(product, step));
  }
  return row;
}

export function addToCart(product: Product, step: number): void {
  if (isBuying) return;
  const line = lines.get(product.id) ?? { product, quantity: 0, row: newRow(product) };
  lines.set(product.id, line);
  line.quantity += step;
  find("b", line.row).textContent = String(line.quantity);
  find("data", line.row).textContent = dollars(product.price * line.quantity);
  if (line.quantity === 0) {
    lines.delete(product.id);
    line.row.remove();
    find("#cart-title").focus();
  }
  cartId = undefined;
  tell("#cart-note", "");
  showTotal();
}

async function pay(): Promise<string> {
  if (lines.size === 0) throw new Error("Add something to your cart first.");
  cartId ??= (await createCart(Object.fromEntries([...lines].map(([id, { quantity }]) => [id, quantity])))).id;
  const { order, total } = await checkout(cartId);
  lines.clear();
  find("#lines").replaceChildren();
  showTotal();
  return `Thank you. You paid ${dollars(total)} for ${order}.`;
}

export async function buy(): Promise<void> {
  if (isBuying) return;
  isBuying = true;
  find("#buy").ariaDisabled = "true";
  tell("#cart-note", "");
  tell("#cart-note", await pay().catch((error: Error) => error));
  find("#buy").ariaDisabled = null;
  isBuying = false;
}
