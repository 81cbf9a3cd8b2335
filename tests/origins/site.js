// A site in Express 5 whose visitors sign in with express-session. It knows nothing of the gate, and checks nothing itself.

import { randomUUID } from "node:crypto";
import express from "express";
import session from "express-session";
import { LEDGER, listen } from "../support/gate.js";
import { operator } from "../support/control.js";
import { directory, gateBefore } from "./support.js";

export const COOKIE_SESSION = { cookie: "connect.sid", path: "/api/session", user: "/user/id" };
export const HEADER_SESSION = { header: "X-Session", path: "/api/session", user: "/user/id" };
export const CUSTOMERS = { agentId: "customers", allowTools: ["search", "orders", "review", "checkout"], pageTools: ["search", "orders", "review"] };

/**
 * `did()` takes the list of what has run since it was last called, and `seen` has those requests' headers.
 * `questions` has each request for the session's user, which `answerWith` may be set to answer.
 */
export async function startSite(t) {
  const site = { seen: [], questions: [] };
  const [did, tokens] = [[], new Map()];
  const userOf = (request) => request.session.user ?? tokens.get(request.get("x-session"));
  const note = (what, request) => {
    did.push(`${what} by ${userOf(request) ?? "a guest"}${request.get("gate-page-agent") ? "'s agent" : ""}`);
    site.seen.push(request.headers);
  };

  const app = express().set("env", "test");
  app.use(session({ secret: "a secret for the tests", resave: false, saveUninitialized: false }), express.json(), express.urlencoded());
  app.post("/visit", (request, response) => response.json((request.session.cart = [])));
  app.post("/login", (request, response) => response.json((request.session.user = request.body.name)));
  app.post("/token", (request, response) => response.json([...tokens.set(randomUUID(), request.body.name).keys()].at(-1)));
  app.post("/logout", (request, response) => request.session.destroy(() => response.clearCookie("connect.sid").end()));
  app.get("/api/session", (request, response) => {
    site.questions.push(request.headers);
    if (site.answerWith) return site.answerWith(response);
    return userOf(request) ? response.json({ user: { id: userOf(request) } }) : response.sendStatus(401);
  });
  for (const [method, tool] of [["get", "search"], ["get", "orders"], ["post", "checkout"], ["post", "review"]]) {
    app[method](`/api/${tool}`, (request, response) => {
      note(tool, request);
      return request.query.then ? response.redirect(303, request.query.then) : response.json({ ...request.query, ...request.body });
    });
  }
  const server = await listen(app);
  t.after(server.close);
  return Object.assign(site, server, { app, note, did: () => did.splice(0) });
}

/** A gate before `site`, on which guests may search, customers may buy, and their browser's agent may not. */
export const gateBeforeSite = (t, site, policy, options) => gateBefore(t, site, {
  directory: [...directory, { agentId: "customers", session: COOKIE_SESSION }],
  anonymous: { allowTools: ["search"] },
  defaultPolicy: { allowTools: ["search"] },
  agents: [CUSTOMERS],
  operators: [{ name: "on-call", keys: [operator.jwk] }],
  publicPaths: ["/*"],
  mcpPaths: ["/mcp"],
  routes: [["GET", "search"], ["GET", "orders"], ["POST", "checkout"], ["POST", "review"]].map(([method, tool]) => ({ method, path: `/api/${tool}`, tool })),
  pagePath: "/gate/page.js",
  // A busy test machine can be slower than the default deadline.
  limits: { storeTimeoutMs: 20_000 },
  ...policy,
}, { worker: { durableObjects: LEDGER }, ...options });
