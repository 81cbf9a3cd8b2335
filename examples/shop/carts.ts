// What the shop sells, and its carts. It is naive on purpose: it has no limits, and charges whenever it is asked to.

import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import { z } from "zod";

export interface Product {
  id: string;
  name: string;
  price: number;
}

export interface Cart {
  id: string;
  items: Record<string, number>;
  total: number;
  currency: "USD";
}

export type Failure = { error: string };

export const PRODUCTS: Product[] = [
  { id: "green-tea", name: "Green tea", price: 12 },
  { id: "black-tea", name: "Black tea", price: 9 },
  { id: "kettle", name: "Iron kettle", price: 240 },
];

export const Items = z.object({ items: z.record(z.string(), z.int().min(1).max(1000)).describe("How many of each product, by its id") });

/** Tells of each charge, in a sentence. */
export const till = new EventEmitter<{ charge: [sentence: string] }>();

const carts = new Map<string, Cart>();
const NO_CART: Failure = { error: "There is no such cart." };
/** Random, so that a gate's stored reply is never taken for that of a cart from after a restart. */
const newId = (kind: string): string => `${kind}_${randomBytes(6).toString("hex")}`;

export function search(query: string): Product[] {
  return PRODUCTS.filter((product) => product.name.toLowerCase().includes(query.toLowerCase()));
}

export function getProduct(id: string): Product | Failure {
  return PRODUCTS.find((product) => product.id === id) ?? { error: "There is no such product." };
}

function fill(id: string, items: Cart["items"]): Cart | Failure {
  const cart: Cart = { id, items, total: 0, currency: "USD" };
  for (const [productId, quantity] of Object.entries(items)) {
    const product = getProduct(productId);
    if ("error" in product) return product;
    cart.total += product.price * quantity;
  }
  carts.set(id, cart);
  return cart;
}

export const createCart = (items: Cart["items"]): Cart | Failure => fill(newId("cart"), items);
export const updateCart = (id: string, items: Cart["items"]): Cart | Failure => (carts.has(id) ? fill(id, items) : NO_CART);
export const getCart = (id: string): Cart | Failure => carts.get(id) ?? NO_CART;

/** Charges the cart's total, even if it has been paid before. */
export function checkout(id: string): { order: string; total: number; currency: string } | Failure {
  const cart = carts.get(id);
  if (!cart) return NO_CART;
  const { total, currency } = cart;
  till.emit("charge", `The shop charged ${total} ${currency} for ${id}.`);
  return { order: newId("order"), total, currency };
}
