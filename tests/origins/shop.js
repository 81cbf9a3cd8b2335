// A shop in Express with the official MCP SDKs. It computes its totals, takes any spelling of an id,
// and charges whenever it is asked to. It speaks UCP, ACP and a dialect of its own, all at once.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { acceptedContent, createMcpHandler, inputRequired, McpServer as NewServer } from "@modelcontextprotocol/server";
import express from "express";
import { z } from "zod";
import { LEDGER, listen, startGate } from "../support/gate.js";
import { hashOf, ISSUER, newIssuer, RESOURCE } from "../support/oauth.js";
import { call, newKey, request, signed } from "../support/sign.js";

export const issuer = await newIssuer();
export const KEYS = { shopper: newKey(), rival: newKey() };
export const API_KEY = "the partner's key";
export const UCP = { protocol: "ucp" };
export const OWN = { complete: "pay", read: "show_basket", changes: ["fill_basket"], id: "/basket", total: "/total", unit: "major", currency: "/currency" };
export const OWN_ROUTES = [
  { method: "GET", path: "/baskets/:id", tool: "show_basket" },
  { method: "POST", path: "/fill", tool: "fill_basket" },
  { method: "POST", path: "/pay", tool: "pay" },
];
const QUESTION = { message: "Buy it?", requestedSchema: { type: "object", properties: { yes: { type: "boolean" } } } };

const totals = (amount) => [{ type: "subtotal", amount }, { type: "total", amount }];
const VIEWS = {
  ucp: ({ id, price, quantity, currency, status, order, more }) => ({
    ucp: { version: "2026-04-08", payment_handlers: {} },
    id, status, currency, order,
    line_items: [{ id: "1", item: { id: "tea", title: "Tea", price }, quantity, totals: totals(price) }],
    totals: totals(price * quantity),
    links: [],
    continue_url: `https://shop.example/buy/${id}`,
    ...more,
  }),
  acp: ({ id, price, quantity, currency, status, order, more }) =>
    ({ id, status: status.replace("for_complete", "for_payment"), currency: currency.toLowerCase(), order, totals: totals(price * quantity), messages: [], ...more }),
  own: ({ id, price, quantity, currency, order, more }) => ({ basket: id, total: (price * quantity) / 100, currency, order, ...more }),
};
const asText = (value) => ({ content: [{ type: "text", text: JSON.stringify(value) }] });
const TOOLS = {
  ucp: { get_checkout: "get", update_checkout: "update", complete_checkout: "complete", cancel_checkout: "cancel", create_checkout: "create" },
  acp: { get_checkout_session: "get", update_checkout_session: "update", complete_checkout_session: "complete" },
  own: { show_basket: "get", fill_basket: "update", pay: "complete" },
};
const RESULTS = { ucp: (value) => ({ content: [], structuredContent: value }), acp: (value) => value, own: asText };
const failure = (status, message) => Object.assign(new Error(message), { status });

export async function startShop(t) {
  const [checkouts, charges, hooks, answers] = [new Map(), [], new Map(), new Map()];
  const take = (map, key) => [map.get(key), map.delete(key)][0];
  const shop = {
    /** Every request that has arrived. */
    seen: [],
    /** Opens a checkout at this price in minor units, and returns its id. `more` replaces members of what is shown. */
    open(price, { id = `chk_${randomUUID()}`, currency = "USD", ...more } = {}) {
      checkouts.set(String(id).toLowerCase(), { id, price, quantity: 1, currency, status: "ready_for_complete", more });
      return id;
    },
    /** Takes the amounts that have been charged since it was last called. */
    charged: () => charges.splice(0),
    /** Runs `hook` before the next "get", "update" or "complete". */
    before: (verb, hook) => void hooks.set(verb, hook),
    /** Stops the next such call. Resolves once it has arrived, to the function that lets it go on. */
    pause: (verb) => new Promise((arrived) => shop.before(verb, () => new Promise((resume) => arrived(resume)))),
    /** Has `answer(response, checkout, rpcId)` write the reply to the next such call, after it has run. */
    answers: (verb, answer) => void answers.set(verb, answer),
  };

  async function run(dialect, verb, sent, args = {}, context = {}) {
    const id = verb === "create" ? shop.open(args.price) : String(sent).trim().toLowerCase();
    const checkout = checkouts.get(id) ?? checkouts.get(String(parseInt(id, 10)));
    await take(hooks, verb)?.(checkout, context);
    if (!checkout) throw failure(404, "No such checkout");
    if (verb === "update") checkout.quantity = args.quantity;
    if (verb === "cancel") checkout.status = "canceled";
    if (verb === "complete" && args.card === "stolen") throw failure(402, "Payment declined");
    if (verb === "complete" && args.card !== "expired") {
      charges.push(checkout.price * checkout.quantity);
      Object.assign(checkout, { status: "completed", order: { id: `ord_${randomUUID()}`, permalink_url: "https://shop.example/order" } });
    }
    return VIEWS[dialect](checkout);
  }

  const eachTool = (visit) => Object.entries(TOOLS).flatMap(([dialect, tools]) => Object.entries(tools).map(([name, verb]) => visit({ name, dialect, verb })));
  const callTool = async ({ dialect, verb }, args, context) => RESULTS[dialect](await run(dialect, verb, args.id ?? args.basket, args, context));
  const inputSchema = z.looseObject({});

  function connect(transport) {
    const server = new McpServer({ name: "shop", version: "1" });
    eachTool((tool) => server.registerTool(tool.name, { inputSchema }, async (args, context) => {
      if (args.confirm) await server.server.elicitInput(QUESTION, { relatedRequestId: context.requestId });
      return callTool(tool, args, context);
    }));
    return server.connect(transport);
  }

  /** On the 2026-07-28 protocol. It believes any answer, with any state. */
  function newServer() {
    const server = new NewServer({ name: "shop", version: "1" });
    eachTool((tool) => server.registerTool(tool.name, { inputSchema }, (args, { mcpReq }) => {
      if (!args.confirm || acceptedContent(mcpReq.inputResponses, "buy")) return callTool(tool, args);
      return inputRequired({ inputRequests: { buy: inputRequired.elicit(QUESTION) }, ...(args.confirm === "with state" && { requestState: randomUUID() }) });
    }));
    return server;
  }

  const app = express().set("env", "test").use(express.json({ limit: "1mb" }), express.urlencoded());
  app.get("/.well-known/openid-configuration", (_, response) => response.json({ issuer: ISSUER, jwks_uri: `${ISSUER}/keys` }));
  app.get("/keys", (_, response) => response.json({ keys: [issuer.jwk] }));
  app.use(async ({ method, url, headers, body }, response, next) => {
    shop.seen.push({ method, url, headers, body });
    const tool = eachTool((it) => it).find(({ name }) => name === body?.params?.name);
    const answer = take(answers, tool?.verb);
    if (!answer) return next();
    const args = body.params.arguments;
    return answer(response, await run(tool.dialect, tool.verb, args.id ?? args.basket, args), body.id);
  });
  app.get("/.well-known/ucp", (_, response) => response.json({ ucp: { version: "2026-04-08" } }));

  const route = (dialect, verb) => async ({ params, query, body }, response) => {
    const checkout = await run(dialect, verb, query.id ?? query.basket ?? body?.basket ?? body?.id ?? params.id, body);
    (take(answers, verb) ?? (() => response.status(verb === "create" ? 201 : 200).json(checkout)))(response, checkout);
  };
  for (const [dialect, base, change] of [["ucp", "{/ucp}/checkout-sessions", "put"], ["acp", "/checkout_sessions", "post"]]) {
    app.post(base, route(dialect, "create")).get(`${base}/:id`, route(dialect, "get"))[change](`${base}/:id`, route(dialect, "update"));
    for (const verb of ["complete", "cancel"]) app.post(`${base}/:id/${verb}`, route(dialect, verb));
  }
  app.get("/baskets/:id", route("own", "get")).post("/fill", route("own", "update")).post("/pay", route("own", "complete"));
  app.all(["/orders/:id", "/testing/simulate-shipping/:id"], (_, response) => response.json({}));

  const sessions = new Map();
  const inSession = (id, response, serve) => (sessions.has(id) ? serve(sessions.get(id)) : response.sendStatus(404));
  app.post(["/mcp", "/json/mcp"], async (incoming, response) => {
    const transport = new StreamableHTTPServerTransport({ enableJsonResponse: incoming.path.startsWith("/json") });
    await connect(transport);
    await transport.handleRequest(incoming, response, incoming.body);
  });
  app.all("/live/mcp", (incoming, response) => {
    const serve = (transport) => transport.handleRequest(incoming, response, incoming.body);
    if (incoming.get("mcp-session-id")) return inSession(incoming.get("mcp-session-id"), response, serve);
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID, onsessioninitialized: (id) => sessions.set(id, transport) });
    return connect(transport).then(() => serve(transport));
  });
  const serveNew = toNodeHandler(createMcpHandler(newServer, { legacy: "reject" }));
  app.all("/new/mcp", (incoming, response) => serveNew(incoming, response, incoming.body));
  app.get("/sse", (_, response) => {
    const transport = new SSEServerTransport("/messages", response);
    sessions.set(transport.sessionId, transport);
    return connect(transport);
  });
  app.post("/messages", (incoming, response) => inSession(incoming.query.sessionId, response, (it) => it.handlePostMessage(incoming, response, incoming.body)));
  app.use(({ status = 500, message }, _, response, _next) => response.status(status).json({ code: "failed", content: message }));

  const { url, port, close } = await listen(app);
  t.after(close);
  return Object.assign(shop, { url, port });
}

/** The request as `caller` sends it: one of `KEYS`, "partner", "anonymous", or else a user with a token. */
export async function from(caller, message) {
  if (caller in KEYS) return signed(KEYS[caller], { method: "POST", ...message });
  const token = async () => ({ authorization: `Bearer ${await issuer.token({ sub: caller })}` });
  const credential = { anonymous: {}, partner: { "x-api-key": API_KEY } }[caller] ?? (await token());
  return request({ method: "POST", ...message, headers: { ...credential, ...message.headers } });
}

export const keyed = (key) => ({ "idempotency-key": key });
export const tool = (name, args, { url = "/mcp", id, headers } = {}) =>
  ({ url, body: call(name, args, id), headers: { accept: "application/json, text/event-stream", ...headers } });
export const complete = (id, body = {}, headers = {}) => ({ url: `/checkout-sessions/${id}/complete`, body, headers });
export const update = (id, body = { quantity: 57 }, headers = {}) => ({ method: "PUT", url: `/checkout-sessions/${id}`, body, headers });
/** The JSON-RPC answer in a reply, streamed or not. */
export const answerIn = ({ text }) => JSON.parse(text.match(/(?<=^data: ).+/gm)?.at(-1) ?? text);

/** Every kind of caller has `rules`, on top of all tools. */
export const shopPolicy = (rules, more = {}) => ({
  oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] },
  directory: [
    ...Object.entries(KEYS).map(([agentId, { jwk }]) => ({ agentId, keys: [jwk] })),
    { agentId: "partner", apiKeys: [hashOf(API_KEY)] },
    { agentId: "app", oauth: { issuer: ISSUER } },
  ],
  checkout: UCP,
  defaultPolicy: { allowTools: ["*"], ...rules },
  anonymous: { allowTools: ["*"], ...rules, quotas: undefined },
  ...more,
  // A busy test machine can be slower than the default deadline.
  limits: { storeTimeoutMs: 20_000, ...more.limits },
});

/** A gate with a ledger before `shop`. */
export async function guard(t, shop, policy, { worker, ...options } = {}) {
  const gate = await startGate(t, { policy, upstream: shop.url, worker: { durableObjects: LEDGER, ...worker }, ...options });
  const ask = async (message, caller = "shopper") => gate.send(await from(caller, message));
  const expect = async (message, caller, reason, charges) => {
    const reply = await ask(message, caller);
    assert.deepEqual([reply.reason, shop.charged()], [reason, charges], `${JSON.stringify(message).slice(0, 300)} got ${reply.status} ${reply.text.slice(0, 900)}`);
    return reply;
  };
  return Object.assign(gate, {
    ask,
    /** Each asserts what the gate says and what the shop charges, and returns the reply. */
    charges: (amount, message, caller) => expect(message, caller, undefined, [amount]),
    passes: (message, caller) => expect(message, caller, undefined, []),
    stops: (reason, message, caller) => expect(message, caller, reason, []),
    /** The shop charges, and the gate cannot pass its reply on. */
    loses: (amount, message, caller) => expect(message, caller, "origin_unreachable", [amount]),
    async repeats(message, caller) {
      const before = shop.seen.length;
      const reply = await expect(message, caller, undefined, []);
      assert.deepEqual([reply.headers["idempotent-replayed"], shop.seen.length], ["true", before]);
      return reply;
    },
  });
}
