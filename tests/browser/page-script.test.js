// The page script in Chromium, on an Express site behind the gate. Every page has a strict CSP.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { CallToolRequestSchema, ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { createMcpHandler } from "@modelcontextprotocol/server";
import { buildSync } from "esbuild";
import { createShop } from "../../examples/shop/catalog.ts";
import { gateBeforeSite, HEADER_SESSION, startSite } from "../origins/site.js";
import { agentIn, launch } from "../support/browser.js";
import { order } from "../support/control.js";
import { eventually, listen } from "../support/gate.js";

const PAGE_PATH = "/gate/page.js";
const TAG = `<script type="module" src="${PAGE_PATH}"></script>`;
const POLYFILL = '<script src="/polyfill.js"></script>';
const REVIEW = '<form toolname="review" tooldescription="Leave a review" toolautosubmit method="post" action="/api/review"><input name="action"><button>Send</button></form>';
const REGISTER = `
  window.script = script;
  window.register = (name, method, options) => document.modelContext?.registerTool({
    name,
    description: "A tool",
    execute: async () => (await script.fetch("/api/" + name, { method })).json(),
  }, options);`;
const IMPORT = `import * as script from "${PAGE_PATH}"; ${REGISTER}`;
const TOOLS = 'register("search"); register("orders"); register("checkout", "POST");';
const bundled = (contents) => buildSync({ stdin: { contents, resolveDir: process.cwd() }, bundle: true, format: "esm", write: false }).outputFiles[0].text;

async function start(t, browser, policy) {
  const site = await startSite(t);
  const gate = await gateBeforeSite(t, site, policy, { env: { SESSION_SECRET: "sixteen or more characters" } });
  const serve = (path, type, text) => site.app.get(path, (_, response) => {
    response.type(type).set("Content-Security-Policy", "default-src 'none'; script-src 'self'; connect-src 'self' 127.0.0.1:*; img-src data:; require-trusted-types-for 'script'").send(text);
  });
  serve("/polyfill.js", "js", readFileSync("node_modules/@mcp-b/webmcp-polyfill/dist/index.iife.js", "utf8"));
  serve("/thanks", "html", "<h1>Thanks</h1>");

  /** Opens a page of this HTML and this module, for a new visitor. Its clock runs, and can be put forward. */
  async function open(t, html, code, prepare) {
    const path = `/${randomUUID()}`;
    serve(path, "html", `<!doctype html><link rel="icon" href="data:,">${html}<script type="module" src="${path}/app.js"></script>`);
    serve(`${path}/app.js`, "js", code);
    const page = await browser.newPage();
    const [questions, logs, errors] = [[], [], []];
    page.on("request", (request) => request.method() === "POST" && request.url().endsWith(PAGE_PATH) && questions.push(request.postDataJSON().tools));
    page.on("console", (message) => logs.push(message.text())).on("pageerror", (error) => errors.push(error));
    t.after(async () => {
      await page.close();
      assert.deepEqual([errors, logs.filter((line) => /Content Security|Trusted/.test(line))], [[], []]);
    });
    await page.clock.install();
    await prepare?.(page);
    await page.goto(gate.url + path);
    const post = (url, body) => page.evaluate(([to, sent]) => void fetch(to, { method: "POST", body: new URLSearchParams(sent) }), [url, body]);
    return { page, questions, logs, agent: agentIn(page), signIn: (name) => post("/login", { name }), signOut: () => post("/logout", {}) };
  }
  const operate = async (verb, scope) => assert.equal((await gate.send(order(verb, scope))).status, 200);
  return { site, gate, serve, open, operate };
}

for (const [kind, webMcp, head] of [["Chromium's own WebMCP", true, TAG], ["the polyfill", false, POLYFILL + TAG]]) {
  test(`with ${kind}`, async (t) => {
    const { site, open, operate } = await start(t, await launch(t, { webMcp }));
    async function signedIn(t, html = REVIEW, code = TOOLS) {
      const visit = await open(t, head + html, IMPORT + code);
      await visit.signIn("ada");
      await eventually(async () => (await visit.agent.tools()).includes("review"));
      return visit;
    }

    await t.test("nothing is offered until the gate answers, and then the tools follow a sign-in", async (t) => {
      const answer = Promise.withResolvers();
      const hold = (page) => page.route(`**${PAGE_PATH}`, async (route) => route.continue(route.request().method() === "POST" ? await answer.promise : undefined));
      const { agent, questions, logs, signIn, signOut } = await open(t, head + REVIEW, IMPORT + TOOLS, hold);
      await eventually(() => questions.length > 0);
      assert.deepEqual(await agent.tools(), []);
      answer.resolve();
      await agent.sees(["search"]);
      assert.match(logs.join("\n"), /webmcp-gate withholds .*checkout/);
      await signIn("ada");
      await agent.sees(["orders", "review", "search"]);
      assert.deepEqual([await agent.run("orders"), site.did()], ["{}", ["orders by ada's agent"]]);
      await signOut();
      await agent.sees(["search"]);
    });

    await t.test("a refusal is a sentence, and a block withdraws the tools until it is lifted", async (t) => {
      const { page, agent } = await signedIn(t);
      await operate("block", { tool: "orders" });
      await page.evaluate(() => document.modelContext.registerTool({ name: "search2", description: "Not allowed", execute() {} }));
      await agent.sees(["review", "search"]);
      await operate("block", {});
      assert.match(await agent.run("search"), /^The site refused this \(blocked_by_policy\)\. .+ Tell the user\.$/);
      await agent.sees([]);
      for (const scope of [{}, { tool: "orders" }]) await operate("unblock", scope);
      await page.clock.fastForward(30_000);
      await agent.sees(["orders", "review", "search"]);
      assert.deepEqual(site.did(), []);
    });

    await t.test("registerTool keeps its contract", async (t) => {
      const { page, agent } = await open(t, head, `${IMPORT} window.owner = new AbortController(); register("search", "GET", owner);`);
      await agent.sees(["search"]);
      const rejections = await page.evaluate(() => {
        const tries = [window.register("search"), window.register("no blanks"), window.register("orders", "GET", { signal: AbortSignal.abort() })];
        tries.push(document.modelContext.registerTool({ name: "review", execute() {} }));
        return Promise.all(tries.map((each) => each.catch(({ name }) => name)));
      });
      assert.deepEqual(rejections, ["InvalidStateError", "InvalidStateError", "AbortError", "TypeError"]);
      await page.evaluate(() => window.owner.abort());
      await agent.sees([]);
      await page.evaluate(() => document.modelContext.registerTool(new (class {
        name = "search";
        #result = "from a class";
        get description() { return this.#result; }
        execute() { return this.#result; }
      })()));
      await agent.sees(["search"]);
      assert.equal(await agent.run("search"), "from a class");
    });

    await t.test("forms that come later, or change their name, are held to the gate's answer", async (t) => {
      const { page, agent } = await signedIn(t, REVIEW, "");
      await page.evaluate(() => {
        for (const name of ["checkout", "orders"]) document.body.appendChild(document.forms[0].cloneNode(true)).setAttribute("toolname", name);
      });
      await agent.sees(["orders", "review"]);
      await page.evaluate(() => document.forms[0].setAttribute("toolname", "delete_account"));
      await agent.sees(["orders"]);
    });

    await t.test("the agent's submission of a form is marked, and a person's is not", async (t) => {
      const { page, agent } = await signedIn(t);
      assert.deepEqual([await agent.run("review", { action: "thé & more" }), site.did()], ['{"action":"thé & more"}', ["review by ada's agent"]]);
      await page.evaluate(() => document.forms[0].addEventListener("submit", (event) => event.stopPropagation()));
      await page.evaluate(() => document.forms[0].setAttribute("action", "/api/checkout"));
      assert.match(await agent.run("review"), /^The site refused this \(tool_denied\)/);
      await page.getByText("Send").click();
      await page.waitForURL("**/api/checkout");
      assert.deepEqual(site.did(), ["checkout by ada"]);
    });

    await t.test("the person sees the page that the agent's form leads to", async (t) => {
      const { page, agent } = await signedIn(t, REVIEW.replace("/api/review", "$&?then=/thanks"));
      assert.equal(await agent.run("review"), "<h1>Thanks</h1>");
      await page.waitForURL("**/thanks");
      assert.deepEqual(site.did(), ["review by ada's agent"]);
    });

    await t.test("a form that the page sends itself is sent once, and its refusal is a sentence", async (t) => {
      const handler = 'addEventListener("submit", (event) => { event.preventDefault(); event.respondWith(script.fetch("/api/checkout", { method: "POST" })); });';
      const { agent } = await signedIn(t, REVIEW, handler);
      assert.match(await agent.run("review"), /^The site refused this \(tool_denied\)/);
      assert.deepEqual(site.did(), []);
    });
  });
}

test("without WebMCP it asks nothing and changes nothing, until a polyfill comes", async (t) => {
  const { site, open } = await start(t, await launch(t, { webMcp: false }));
  const { page, questions } = await open(t, TAG + REVIEW, `${IMPORT} ${TOOLS} script.bridge("/mcp");`);
  await page.clock.fastForward(60_000);
  assert.equal(await page.evaluate(async () => (await window.script.fetch("/api/search")).status), 200);
  assert.deepEqual([questions, await page.locator("[tooldescription]").count(), site.did()], [[], 1, ["search by a guest's agent"]]);

  const late = await open(t, "", bundled(`
    import { initializeWebMCPPolyfill } from "@mcp-b/webmcp-polyfill";
    import * as script from "./js/page/index.ts";
    initializeWebMCPPolyfill();
    script.configure({ pagePath: "${PAGE_PATH}" });
    ${REGISTER} ${TOOLS}`));
  await late.agent.sees(["search"]);
});

test("the script's questions", async (t) => {
  const { site, serve, open, operate } = await start(t, await launch(t));
  const setHidden = (page, hidden) => page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
  }, hidden);
  /** Lets the page's time pass, and its requests finish, a second at a time. */
  async function pass(page, seconds, each) {
    for (let second = 0; second < seconds; second++) {
      await page.evaluate(each ?? (() => {}));
      await page.clock.runFor(1000);
    }
  }

  await t.test("are few on a page that keeps fetching", async (t) => {
    const { page, agent, questions } = await open(t, TAG, IMPORT + TOOLS);
    await agent.sees(["search"]);
    await pass(page, 60, async () => void (await (await fetch("/thanks")).text()));
    assert.ok(questions.length <= 12, `${questions.length} questions`);
  });

  await t.test("follow a click, for a sign-in whose request the page cannot show", async (t) => {
    const { page, agent } = await open(t, `${TAG}<button>Sign in</button>`, IMPORT + TOOLS);
    await agent.sees(["search"]);
    await page.request.post(new URL("/login", page.url()).href, { data: { name: "ada" } });
    await page.getByText("Sign in").click();
    await page.clock.fastForward(3000);
    await agent.sees(["orders", "search"]);
  });

  await t.test("stop in a hidden tab, which asks before it runs a tool", async (t) => {
    const { page, agent, questions } = await open(t, TAG, IMPORT + TOOLS);
    await agent.sees(["search"]);
    await setHidden(page, true);
    await operate("block", { tool: "search" });
    const before = questions.length;
    await page.clock.runFor(3_600_000);
    assert.equal(questions.length, before);
    assert.match(await agent.run("search"), /^The site refused this/);
    await agent.sees([]);
    await operate("unblock", { tool: "search" });
    await setHidden(page, false);
    await agent.sees(["search"]);
    assert.deepEqual(site.did(), []);
  });

  await t.test("may fail once, but an answer does not last a minute", async (t) => {
    const { page, agent } = await open(t, TAG, IMPORT + TOOLS);
    await agent.sees(["search"]);
    await page.route(`**${PAGE_PATH}`, (route) => route.fulfill({ status: 503, json: { tools: ["checkout"] } }));
    await page.evaluate(() => window.script.refresh());
    assert.deepEqual(await agent.tools(), ["search"]);
    await page.clock.fastForward(59_000);
    await agent.sees([]);
    await page.unrouteAll();
    await page.clock.fastForward(30_000);
    await agent.sees(["search"]);
  });

  await t.test("cover more tools than one may hold", async (t) => {
    const { agent, questions } = await open(t, TAG, `${IMPORT} for (let n = 0; n < 300; n++) register("tool" + n); register("search");`);
    await agent.sees(["search"]);
    assert.deepEqual(questions.slice(0, 2).map(({ length }) => length), [256, 45]);
  });

  await t.test("are asked once where the script is loaded twice, and a bundled copy learns pagePath from the tag", async (t) => {
    const { agent, questions } = await open(t, TAG + TAG.replace(".js", ".js?v=2"), bundled(`import * as script from "./js/page/index.ts"; ${REGISTER} ${TOOLS}`));
    await agent.sees(["search"]);
    assert.deepEqual(questions, [["search", "orders", "checkout"]]);
    assert.deepEqual([await agent.run("search"), site.did()], ["{}", ["search by a guest's agent"]]);
  });

  await t.test("cannot cover a tool from before the script ran, which gets a warning", async (t) => {
    serve("/early.js", "js", 'document.modelContext.registerTool({ name: "early", description: "Too early", execute() {} });');
    const { logs } = await open(t, `<script src="/early.js"></script>${TAG}${REVIEW}`, IMPORT + TOOLS);
    const warnings = () => logs.filter((line) => line.includes("registered before"));
    await eventually(() => warnings().length > 0);
    assert.deepEqual(warnings(), ["early was registered before webmcp-gate"]);
  });
});

test("a session's header goes with the mark, and neither goes to another origin", async (t) => {
  const heard = [];
  const other = await listen((request, response) => {
    heard.push([request.method, request.headers["gate-page-agent"], request.headers["x-session"], request.headers.cookie].filter(Boolean).join());
    response.setHeader("access-control-allow-origin", "*").setHeader("access-control-allow-headers", "*").end();
  });
  t.after(other.close);
  const { site, open } = await start(t, await launch(t), { directory: [{ agentId: "customers", session: HEADER_SESSION }] });
  const { page, agent } = await open(t, TAG, `${IMPORT} script.configure({ headers: async () => window.token && { "X-Session": token } }); ${TOOLS}`);
  await agent.sees(["search"]);
  await page.evaluate(async () => (window.token = await (await fetch("/token", { method: "POST", body: new URLSearchParams({ name: "bo" }) })).json()));
  await agent.sees(["orders", "search"]);
  assert.deepEqual([await agent.run("orders"), site.did()], ["{}", ["orders by bo's agent"]]);

  await page.evaluate(async (url) => void (await window.script.fetch(url)), other.url);
  site.app.get("/away", (_, response) => response.redirect(other.url));
  await assert.rejects(page.evaluate(() => window.script.fetch("/away")), /Failed to fetch/);
  await assert.rejects(page.evaluate((url) => window.script.bridge(url), other.url), /another origin/);
  assert.deepEqual(heard, ["GET"]);
});

/** The official SDK's server with sessions and streamed replies, which lists one tool to a page. */
function serveMcp(site) {
  const [names, transports] = [["checkout", "orders", "search"], new Map()];
  site.app.post("/mcp", async (request, response) => {
    if (request.body.method === "tools/call") site.note(request.body.params.name, request);
    const id = request.get("mcp-session-id");
    if (id) return transports.get(id)?.handleRequest(request, response, request.body) ?? response.sendStatus(404);
    const server = new Server({ name: "site", version: "1" }, { capabilities: { tools: {}, logging: {} } });
    server.setRequestHandler(ListToolsRequestSchema, ({ params }) => {
      const at = Number(params?.cursor ?? 0);
      return { tools: [{ name: names[at], inputSchema: { type: "object" } }], nextCursor: at + 1 < names.length ? `${at + 1}` : undefined };
    });
    server.setRequestHandler(CallToolRequestSchema, async ({ params }, { sendNotification }) => {
      await sendNotification({ method: "notifications/message", params: { level: "info", data: "At work" } });
      if (params.arguments.text === undefined) throw new Error("Give some text.");
      return { content: [{ type: "text", text: params.arguments.text }] };
    });
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID, onsessioninitialized: (opened) => transports.set(opened, transport) });
    await server.connect(transport);
    return transport.handleRequest(request, response, request.body);
  });
  return transports;
}

test("bridge", async (t) => {
  const { site, open } = await start(t, await launch(t), { mcpPaths: ["/mcp", "/stateless/mcp"] });
  const sessions = serveMcp(site);
  const stateless = toNodeHandler(createMcpHandler(createShop, { legacy: "reject" }));
  site.app.post("/stateless/mcp", (request, response) => stateless(request, response, request.body));

  await t.test("offers a paged list, follows a sign-in, and outlasts a session", async (t) => {
    const { agent, signIn } = await open(t, TAG, `${IMPORT} script.bridge("/mcp");`);
    await agent.sees(["search"]);
    await signIn("ada");
    await agent.sees(["orders", "search"]);
    const text = "two\n\ndata: lines\u2028data: and more";
    assert.deepEqual(JSON.parse(await agent.run("orders", { text })), { content: [{ type: "text", text }] });
    assert.equal(sessions.size, 2);
    sessions.clear();
    assert.match(await agent.run("orders", { text: "again" }), /again/);
    site.did();
    assert.match(await agent.run("search"), /Give some text\./);
    assert.deepEqual(site.did(), ["search by ada's agent"]);
  });

  await t.test("speaks the revision that has no handshake", async (t) => {
    const { agent } = await open(t, TAG, `${IMPORT} script.bridge("/stateless/mcp");`);
    await agent.sees(["search"]);
    assert.match(await agent.run("search", { query: "kettle" }), /Iron kettle/);
  });

  await t.test("warns of an address that is no MCP server", async (t) => {
    const { logs } = await open(t, TAG, `${IMPORT} script.bridge("/visit");`);
    await eventually(() => logs.some((line) => line.includes("No MCP result.")));
  });

  await t.test("leaves the page's own tool of the same name in place", async (t) => {
    const { page, agent } = await open(t, TAG, `${IMPORT} register("search");`);
    await page.evaluate(() => window.script.bridge("/mcp"));
    assert.deepEqual([await agent.tools(), await agent.run("search")], [["search"], "{}"]);
  });
});
