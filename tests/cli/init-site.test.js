// init, before an origin that serves pages too.

import assert from "node:assert/strict";
import { test } from "node:test";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler } from "@modelcontextprotocol/server";
import express from "express";
import session from "express-session";
import { createShop } from "../../examples/shop/catalog.ts";
import { blocks } from "../docs/markdown.js";
import { LEDGER, listen, startGate } from "../support/gate.js";
import { cli } from "../support/programs.js";
import { startLenientOrigin, startOlderOrigin } from "./older-origin.js";
import { init } from "./project.js";

/** An Express site with a sign-in, an upload and a checkout. `more` adds to it, ahead of all that. */
async function startSite(t, more = (app) => app.all("/mcp", mcp())) {
  const app = express();
  more(app);
  app.use(session({ secret: "test", resave: false, saveUninitialized: false }));
  app.get("/", (_, response) => response.redirect("/en/"));
  app.get("/en/", (_, response) => response.send("<h1>Tea</h1>"));
  app.post("/upload", express.raw({ type: () => true, limit: "10mb" }), (request, response) => response.json(request.body.length));
  app.post("/login", (request, response) => response.json((request.session.user = "alice")));
  app.get("/api/session", ({ session: { user } }, response) => (user ? response.json({ id: user }) : response.sendStatus(401)));
  app.all(["/api/search", "/api/checkout"], (request, response) => response.json(request.get("gate-agent-id") ?? null));
  const site = await listen(app);
  t.after(site.close);
  return site;
}

function mcp() {
  const handle = toNodeHandler(createMcpHandler(createShop));
  return (request, response) => handle(request, response);
}

const originUrl = (project) => /'(.*)'/.exec(project.read(".dev.vars"))[1];
const mcpPaths = (project) => JSON.parse(/"mcpPaths": (.*),/.exec(project.read("policy.jsonc"))[1]);
const start = (t, project, site) => startGate(t, { policy: project.read("policy.jsonc"), upstream: site.url, env: { MCP_ORIGIN_URL: originUrl(project) }, worker: { durableObjects: LEDGER } });

test("a site's pages, forms and uploads work through the gate that init writes, and its tools are gated", async (t) => {
  const site = await startSite(t);
  const project = await init(t, `${site.url}/mcp`);
  assert.doesNotMatch(project.checked.stdout, /warning/);
  const gate = await start(t, project, site);
  assert.equal(await (await fetch(gate.url)).text(), "<h1>Tea</h1>");
  assert.equal(await (await fetch(`${gate.url}/upload`, { method: "POST", body: Buffer.alloc(5 << 20) })).json(), 5 << 20);
  assert.equal((await cli(["call", `${gate.url}/mcp`, "search", '{"query":"tea"}', "--key", project.path("agent.key")])).code, 0);
  const { stdout } = await cli(["doctor", `${gate.url}/mcp`, "--key", project.path("agent.key")]);
  assert.doesNotMatch(stdout, /failed|warning/);
});

test("with the README's routes and session, a person buys, and neither their page's agent nor a stranger can", async (t) => {
  const site = await startSite(t);
  const project = await init(t, site.url);
  const [entry, fields, cases] = blocks(project.read("README.md")).filter(({ language }) => language === "jsonc").map(({ code }) => code);
  project.edit("policy.jsonc", (policy) => policy.replace('"directory": [', `$&\n${entry}`).replace('"publicPaths"', `${fields}$&`));
  project.edit("policy.cases.jsonc", (text) => text.replace(/.*\n\]\n$/, `${cases}]`));
  const checked = await project.check();
  assert.deepEqual([checked.code, /warning/.test(checked.stdout)], [0, false], checked.stdout);

  const gate = await start(t, project, site);
  const post = (path, headers) => fetch(gate.url + path, { method: "POST", headers });
  const cookie = (await post("/login")).headers.get("set-cookie").split(";")[0];
  assert.equal(await (await post("/api/checkout", { cookie })).json(), "customers");
  for (const headers of [{}, { cookie, "gate-page-agent": "1" }]) assert.equal((await post("/api/checkout", headers)).headers.get("gate-reason"), "tool_denied");
  for (const path of ["/api/search", "/webmcp-gate.js"]) assert.equal((await fetch(gate.url + path)).status, 200);
});

test("a site is found from any of its URLs, and every endpoint that it has stays gated", async (t) => {
  const site = await startSite(t);
  for (const path of ["", "/en/", "/mcp/"]) {
    const project = await init(t, site.url + path);
    assert.deepEqual([project.site, originUrl(project), mcpPaths(project), project.allowed.includes("search")], [true, `${site.url}/`, ["/mcp"], true], path);
  }
  const forbids = (_, response) => response.sendStatus(403);
  const two = await startSite(t, (app) => app.post("/", forbids).all(["/api/mcp", "/v1/tools"], mcp()).all("/failing", (_, response) => response.sendStatus(500)));
  assert.deepEqual(mcpPaths(await init(t, two.url)), ["/api/mcp", "/mcp"]);
  for (const path of ["/v1/tools", "/failing"]) assert.deepEqual(mcpPaths(await init(t, two.url + path)), [path, "/api/mcp", "/mcp"]);

  for (const [older, messages] of [[await startOlderOrigin(t), "/messages"], [await startLenientOrigin(t), "/messages/*"]]) {
    const both = await startSite(t, (app) => app.all("/mcp", mcp()).all(["/sse", "/messages{/:id}"], older.server.listeners("request")[0]));
    assert.deepEqual(mcpPaths(await init(t, both.url)), ["/mcp", "/sse", messages]);
  }
  const announces = (_, response) => response.type("text/event-stream").write("event: endpoint\ndata: /inbox?sessionId=1\n\n");
  const halfOpen = await startSite(t, (app) => app.all("/mcp", mcp()).get("/sse", announces).post("/inbox", forbids));
  assert.deepEqual(mcpPaths(await init(t, halfOpen.url)), ["/mcp", "/sse", "/inbox"]);
  const shut = await startSite(t, (app) => app.all("/mcp", mcp()).all("/sse", forbids));
  assert.deepEqual(mcpPaths(await init(t, shut.url)), ["/mcp", "/sse", "/messages", "/message"]);
  const pagesOnly = await init(t, (await startSite(t, () => {})).url);
  assert.deepEqual([pagesOnly.site, mcpPaths(pagesOnly)], [true, ["/mcp"]]);
  assert.match(pagesOnly.warnings[0], /no MCP server was found/);
});

test("nothing is public where the pages cannot be told from the tools, or are another host's", async (t) => {
  const site = await startSite(t);
  const atRoot = await startSite(t, (app) => app.post("/", mcp()));
  const elsewhere = await startSite(t, (app) => app.all("/mcp", mcp()).get("/", (_, response) => response.redirect(site.url)));
  const staging = await startSite(t, (app) => app.all("/mcp", mcp()).use((request, response, next) => (request.get("authorization") ? next() : response.status(401).send("<h1>Who?</h1>"))));
  assert.equal((await init(t, staging.url, ["-H", "Authorization: Basic YTpi"])).site, true);
  for (const [url, isWarned] of [[staging.url, true], [`${site.url}/mcp?key=k`, true], [atRoot.url, true], [elsewhere.url, false]]) {
    const project = await init(t, url);
    assert.deepEqual([project.site, project.read("policy.jsonc").includes("publicPaths"), project.stderr.includes("serves pages too")], [false, false, isWarned], url);
  }
});
