// The products on show.

import { findProducts, type Product } from "./api.ts";
import { addToCart } from "./cart.ts";
import { dollars, find, fromTemplate, tell } from "./dom.ts";

let latestSearch: Promise<Product[]> | undefined;

function card(product: Product): HTMLElement {
  const item = fromTemplate("product");
  find("use", item).setAttribute("href", `/assets/pictures.svg#${product.id}`);
  find("h3", item).textContent = product.name;
  find("p", item).textContent = dollars(product.price);
  find("button", item).ariaLabel = `Add to cart: ${product.name}`;
  find("button", item).addEventListener("click", () => addToCart(product, 1));
  return item;
}

/** Shows what is found, or else the error: never an earlier search's products. */
export async function search(query: string, send?: typeof fetch): Promise<Product[]> {
  find<HTMLInputElement>("#search input").value = query;
  const searching = (latestSearch = findProducts(query, send));
  const found = await searching.catch((error: Error) => error);
  if (searching === latestSearch) {
    find("#products").replaceChildren(...(found instanceof Error ? [] : found.map(card)));
    tell("#shelf-note", found instanceof Error ? found : found.length > 0 ? "" : `Nothing matches “${query}”.`);
  }
  return searching;
}
