// A gate with an operator and budgets, before a UCP shop.

import { controlledGate } from "./control.js";
import { json } from "./gate.js";
import { signed } from "./sign.js";

/** `shopper` has a budget, `partner` has one for each user, and unsigned callers share a third. */
const POLICY = {
  checkout: { protocol: "ucp" },
  defaultPolicy: { maxOrder: "500 USD", budgets: [{ limit: "900 USD", per: "1d" }], idempotentTools: ["complete_checkout"] },
  agents: [{ agentId: "partner", budgets: [{ limit: "2000 USD", per: "7d", by: "user" }] }],
  anonymous: { budgets: [{ limit: "50000 JPY", per: "1h" }] },
};

/** The checkout `c1250` costs 12.50 USD. `charged` lists each one that the shop was asked to complete. */
export async function gateWithBudgets(t, more = {}) {
  const [gate, charged] = [await controlledGate(t, { policy: { ...POLICY, ...more } }), []];
  gate.origin = (seen, response) => {
    const [id, completes] = [seen.url.split("/")[2], seen.method === "POST"];
    if (completes) charged.push(id);
    const totals = [{ type: "total", amount: Number(id.slice(1)) }];
    json({ id, status: completes ? "completed" : "ready_for_complete", currency: "USD", totals })(seen, response);
  };
  const buy = (key, id) => gate.send(signed(key, { url: `/checkout-sessions/${id}/complete`, body: {} }));
  const breakPurchases = () => gate.at("gate", { method: "GET", url: "http://gate.example/break?object=purchases:v1&how=throws" });
  return Object.assign(gate, { charged, buy, breakPurchases });
}
