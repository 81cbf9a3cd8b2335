// The example shop's routes, alone and behind its policy.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { till } from "../../examples/shop/carts.ts";
import { startShop } from "../../examples/shop/server.ts";
import { gatedShop } from "../support/programs.js";

const API_KEY = "the example buyer's key, long enough to be one";
const hash = Buffer.from(await crypto.subtle.digest("SHA-256", Buffer.from(API_KEY))).toString("hex");
const policy = readFileSync("examples/shop/policy.jsonc", "utf8").replace('"directory": [', `$&{ "agentId": "demo-buyer", "apiKeys": ["sha256:${hash}"] },`);

/** Tries to pay for a kettle, then twice for tea. Gives each try's reason or order, and what the shop charged. */
async function shopAt(t, url) {
  const charged = [];
  till.on("charge", (sentence) => charged.push(Number(/\d+/.exec(sentence))));
  t.after(() => till.removeAllListeners());
  const headers = { "X-API-Key": API_KEY, "Content-Type": "application/json" };
  const send = async (method, path, items) => (await fetch(`${url}/api/carts${path}`, { method, headers, body: JSON.stringify({ items }) })).json();
  const { id } = await send("POST", "", { kettle: 1 });
  const pay = () => send("POST", `/${id}/checkout`).then(({ reason, order }) => reason ?? order);
  const kettle = await pay();
  assert.equal((await send("PUT", `/${id}`, { "green-tea": 2, "black-tea": 1 })).total, 33);
  assert.ok((await send("PUT", `/${id}`, { coffee: 1 })).error && (await send("PUT", `/${id}`, { kettle: -1 })).error);
  return { tries: [kettle, await pay(), await pay()], charged };
}

test("alone, the shop charges whenever it is asked to", async (t) => {
  const shop = await startShop();
  t.after(shop.close);
  assert.deepEqual((await shopAt(t, shop.url)).charged, [240, 33, 33]);
});

test("behind its gate, it charges once, and within the cap", async (t) => {
  const { tries, charged } = await shopAt(t, (await gatedShop(t, undefined, { policy })).url);
  assert.deepEqual([tries, charged], [["order_too_large", tries[1], tries[1]], [33]]);
});
