// What `webmcp-gate/node`, and Hono on Node, add to the cases in tests/contract.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect as connectHttp2, createServer as createHttp2Server } from "node:http2";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { getRequestListener } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { NodeStreamableHTTPServerTransport, toNodeHandler } from "@modelcontextprotocol/node";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { createMcpHandler, McpServer as NewerMcpServer } from "@modelcontextprotocol/server";
import cors from "cors";
import express from "express";
import session from "express-session";
import fc from "fast-check";
import { Hono } from "hono";
import { gate as honoGate } from "webmcp-gate/hono";
import { gate } from "webmcp-gate/node";
import { assertRefusal, eventually, listen, open, readReply, send } from "../support/gate.js";
import { call, digest, HOST, request, rpc, signed } from "../support/sign.js";
import { mapStore } from "../support/stores.js";
import { authenticator, captured, key, offline } from "./support.js";

const OPTIONS = {
  directory: [{ agentId: "shopper", keys: [key.jwk] }],
  defaultPolicy: { allowTools: ["search"] },
  anonymous: { allowTools: ["search"] },
  verify: { nonceStore: mapStore(), fetch: offline },
  log() {},
};
const TOOLS = { jsonrpc: "2.0", id: 1, result: { tools: [{ name: "search" }, { name: "refund" }] } };
const LIST = request({ body: rpc("tools/list") });
const who = (request, response) => response.json({ agent: request.gate.agentId, body: request.body });

async function serve(t, listener) {
  const server = await listen(listener);
  t.after(server.close);
  return Object.assign((message) => send(server.port, message), server);
}

/** A real MCP server, which notes the tools that ran. */
function shop(ran, Server = McpServer) {
  const server = new Server({ name: "shop", version: "1" });
  for (const name of ["search", "refund"]) server.registerTool(name, {}, () => ({ content: [{ type: "text", text: String(ran.push(name)) }] }));
  return server;
}

const mcpOver = (Transport, ran, settings) => async (request, response, body) => {
  const transport = new Transport({ sessionIdGenerator: undefined, ...settings });
  await shop(ran).connect(transport);
  await transport.handleRequest(request, response, body);
};

async function assertGated(transport, ran) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(transport);
  assert.deepEqual((await client.listTools()).tools.map(({ name }) => name), ["search"]);
  await client.callTool({ name: "search" });
  await assert.rejects(client.callTool({ name: "refund" }), /tool_denied/);
  assert.deepEqual(ran, ["search"]);
  await client.close();
}

const withBody = (mcp) => (request, response) => mcp(request, response, request.body);
const onHono = (handler) => (mcp) => getRequestListener(new Hono().use(honoGate(OPTIONS)).all("/mcp", (c) => handler(c, mcp)).fetch, { overrideGlobalObjects: false });
const SET_UPS = {
  "node:http": (mcp, guard = gate(OPTIONS)) => (request, response) => guard(request, response, () => mcp(request, response)),
  "Express with no parser": (mcp) => express().use(gate(OPTIONS)).all("/mcp", withBody(mcp)),
  "express.json() before": (mcp) => express().use(express.json(), gate(OPTIONS)).all("/mcp", withBody(mcp)),
  "express.json() after": (mcp) => express().use(gate(OPTIONS), express.json()).all("/mcp", withBody(mcp)),
  "express.json() on both sides": (mcp) => express().use(express.json(), gate(OPTIONS), express.json()).all("/mcp", withBody(mcp)),
  "on one route": (mcp) => express().all("/mcp", gate(OPTIONS), withBody(mcp)),
  "in a router under a prefix": (mcp) => express().use("/mcp", express.Router().use(gate(OPTIONS)).all("/", withBody(mcp))),
  "between sessions": (mcp, sessions = (name) => session({ name, secret: "s", resave: false, saveUninitialized: true })) =>
    express().use(sessions("a"), gate(OPTIONS), (request, _, next) => (delete request.session, next()), sessions("b")).all("/mcp", withBody(mcp)),
  "Hono, with incoming and outgoing": onHono(async ({ env }, mcp) => (await mcp(env.incoming, env.outgoing), RESPONSE_ALREADY_SENT)),
  "Hono, which parses the body and returns nothing": onHono(async ({ env, req }, mcp) => void (await mcp(env.incoming, env.outgoing, req.method === "POST" ? await req.json() : undefined))),
  "Hono, which does not wait": onHono(({ env }, mcp) => (void mcp(env.incoming, env.outgoing), RESPONSE_ALREADY_SENT)),
};

for (const [name, setUp] of Object.entries(SET_UPS)) {
  test(`the official SDK's transports: ${name}`, async (t) => {
    for (const Transport of [StreamableHTTPServerTransport, NodeStreamableHTTPServerTransport]) {
      for (const enableJsonResponse of [false, true]) {
        const ran = [];
        const { url } = await serve(t, setUp(mcpOver(Transport, ran, { enableJsonResponse })));
        await assertGated(new StreamableHTTPClientTransport(new URL("/mcp", url)), ran);
      }
    }
  });
}

test("a gated Express server in five lines", async (t) => {
  const ran = [];
  const mcp = toNodeHandler(createMcpHandler(() => shop(ran, NewerMcpServer)));
  const app = express();
  app.use(gate({ anonymous: { allowTools: ["search"] }, log() {} }));
  app.all("/mcp", (request, response) => mcp(request, response));
  await assertGated(new StreamableHTTPClientTransport(new URL("/mcp", (await serve(t, app)).url)), ran);
});

test("the older HTTP+SSE transport, with its session bound", async (t) => {
  const [ran, transports] = [[], new Map()];
  const app = express().use(gate({ ...OPTIONS, env: { SESSION_SECRET: "sixteen or more characters" } }));
  app.get("/sse", (_, response) => {
    const transport = new SSEServerTransport("/messages", response);
    transports.set(transport.sessionId, transport);
    return shop(ran).connect(transport);
  });
  app.post("/messages", (request, response) => transports.get(request.query.sessionId).handlePostMessage(request, response));
  await assertGated(new SSEClientTransport(new URL("/sse", (await serve(t, app)).url)), ran);
});

test("no form of the headers holds a forged identity or an API key", async (t) => {
  const apiKey = `wmg_${"k".repeat(43)}`;
  const directory = [{ agentId: "keyed", apiKeys: [`sha256:${Buffer.from(digest(apiKey).slice(9, -1), "base64").toString("hex")}`] }];
  const options = { ...OPTIONS, directory };
  const dump = ({ headers, rawHeaders, headersDistinct }) => JSON.stringify([headers, rawHeaders, headersDistinct]);
  for (const listener of [
    express().use((request, _, next) => (dump(request), next()), gate(options), (request, response) => response.end(dump(request))),
    getRequestListener(new Hono().use(honoGate(options)).all("*", (c) => c.text(dump(c.env.incoming))).fetch, { overrideGlobalObjects: false }),
  ]) {
    const reply = await (await serve(t, listener))(request({ body: call("search"), headers: { "X-API-Key": apiKey, "Gate-Agent-Id": "forged", Gate_User: "forged" } }));
    assert.deepEqual([reply.text.match(/keyed/g)?.length, /forged|wmg_/.test(reply.text)], [3, false], reply.text);
  }
});

test("a list is filtered however it is written", async (t) => {
  const list = JSON.stringify({ ...TOOLS, padding: "é".repeat(700_000) });
  const type = { "content-type": "application/json" };
  const ways = {
    json: (response) => response.json(JSON.parse(list)),
    pairs: (response) => response.writeHead(200, "Fine", Object.entries(type)).end(list),
    flat: (response) => response.writeHead(200, Object.entries(type).flat()).end(Buffer.from(list).toString("hex"), "hex"),
    piped: (response) => pipeline(Readable.from(list.match(/[^]{1,5000}/g)), response.set(type)),
    pipe: (response) => Readable.from(list.match(/[^]{1,5000}/g)).pipe(response.set(type)),
    twice: (response) => response.set(type).write(list.slice(0, 20), () => response.end(list.slice(20), () => {})),
    gzip: (response) => response.set({ ...type, "content-encoding": "gzip" }).end(gzipSync(list)),
    br: (response) => response.set({ ...type, "content-encoding": "br" }).end(brotliCompressSync(JSON.stringify(TOOLS))),
  };
  // As `compression` does, until the head is sent.
  const hoardsDrain = (_, response, next) => {
    const [on, writeHead, hoard] = [response.on, response.writeHead, []];
    response.on = (event, listener) => (event === "drain" && !response._header ? (hoard.push(listener), response) : on.call(response, event, listener));
    response.writeHead = (...args) => (hoard.forEach((listener) => on.call(response, "drain", listener)), writeHead.apply(response, args));
    next();
  };
  const ask = await serve(t, express().use(hoardsDrain, gate(OPTIONS), (request, response) => ways[request.query.way](response)));
  for (const way of Object.keys(ways)) assert.deepEqual((await ask({ ...LIST, url: `${LIST.url}?way=${way}` })).json().result.tools, [{ name: "search" }], way);
});

test("a reply that needs no change keeps its length, its cookies and its status text", async (t) => {
  const ask = await serve(t, express().use(gate(OPTIONS), (_, response) => response.writeHead(201, "Made", { "Set-Cookie": ["a=1", "b=2"] }).end("done")));
  const message = request({ body: call("search") });
  const [reply] = await once(open(ask.port, message).end(message.body), "response");
  assert.deepEqual([reply.statusMessage, reply.headers["set-cookie"], reply.headers["content-length"], await text(reply)], ["Made", ["a=1", "b=2"], "4", "done"]);
});

test("a handler waits for a client that does not read, and hears when it leaves", async (t) => {
  for (const message of [request({ body: call("search") }), request({ headers: { accept: "text/event-stream" } })]) {
    let [written, ended] = [0, undefined];
    const events = function* () {
      for (; written < 4000; written++) yield `data: ${JSON.stringify({ method: "note", params: "x".repeat(60_000) })}\n\n`;
    };
    const app = express().use(gate(OPTIONS), (_, response) => void (ended = pipeline(events, response.type("text/event-stream")).catch(({ code }) => code)));
    const outgoing = open((await serve(t, app)).port, message);
    await once(outgoing.end(message.body), "response");
    for (let before; before !== written; await setTimeout(100)) before = written;
    assert.ok(written < 1000, `${written} events`);
    outgoing.destroy();
    assert.equal(await ended, "ERR_STREAM_PREMATURE_CLOSE");
  }
});

test("a refusal keeps earlier middleware's headers, and a late or unreadable reply sends nothing of its own", async (t) => {
  let late;
  const app = express().use(cors({ origin: "https://page.example", credentials: true }), gate({ ...OPTIONS, limits: { originTimeoutMs: 200 } }));
  app.use((request, response) => (request.query.late ? (late = response.cookie("secret", "1")) : response.cookie("secret", "1").type("json").end('{"result":{"tools":[{"name":"refund"')));
  const ask = await serve(t, app);
  for (const [message, status, reason] of [
    [request({ body: call("refund") }), 403, "tool_denied"],
    [LIST, 502, "origin_unreachable"],
    [{ ...LIST, url: `${LIST.url}?late=1` }, 502, "origin_unreachable"],
  ]) {
    const reply = await ask(message);
    assertRefusal(reply, status, reason);
    assert.deepEqual([reply.headers["access-control-allow-origin"], reply.headers["set-cookie"]], ["https://page.example", undefined]);
  }
  late.status(200).json(TOOLS);
});

test("next is never called for a refusal, and its failure gives 502", async (t) => {
  const errors = captured(t, "error");
  const [guard, nexts] = [gate(OPTIONS), [() => assert.fail("thrown"), () => Promise.reject(new Error("rejected"))]];
  const ask = await serve(t, (request, response) => guard(request, response, () => nexts.pop()()));
  assertRefusal(await ask(request({ body: call("refund") })), 403, "tool_denied");
  for (const _ of [1, 2]) assertRefusal(await ask(LIST), 502, "origin_unreachable");
  assert.match(errors.join(), /rejected[^]*thrown/);
});

test("a client that leaves before the reply has its audit line at once", async (t) => {
  const [lines, reached] = [[], Promise.withResolvers()];
  const ask = await serve(t, express().use(gate({ ...OPTIONS, log: (line) => lines.push(line) }), () => reached.resolve()));
  const outgoing = open(ask.port, LIST).on("error", () => {}).end(LIST.body);
  await reached.promise;
  outgoing.destroy();
  await eventually(() => lines.length === 1);
});

test("a request with no one URL reaches no handler", async (t) => {
  const ask = await serve(t, express().use(gate({ ...OPTIONS, anonymous: undefined, publicPaths: ["/pages/*"] }), (_, response) => response.end("reached")));
  const reasonFor = async (target, host = HOST, method = "GET") => {
    const socket = connect(ask.port, "127.0.0.1");
    socket.write(`${method} ${target} HTTP/1.0\r\nHost: ${host}\r\n\r\n`);
    return /(?<=gate-reason: )\w+|reached/.exec(await text(socket))[0];
  };
  for (const target of ["/mcp/../pages/a", "/pages/../mcp", "/pages/%2E%2e/mcp", "/pages/a\\..\\..\\mcp", "/pages/a#/x", `http://${HOST}/pages/a`]) assert.equal(await reasonFor(target), "request_malformed", target);
  for (const host of [`${HOST}/pages/a?`, `a@${HOST}`, "a:b:c"]) assert.equal(await reasonFor("/mcp", host), "request_malformed", host);
  assert.equal(await reasonFor("/mcp", HOST, "TRACE"), "missing_signature_headers");
  assert.equal(await reasonFor("/pages/a?b=../c"), "reached");
});

test("a path that was rewritten before the gate is refused, and one that mounting has cut is not", async (t) => {
  const options = { ...OPTIONS, publicPaths: ["/pub/*"], mcpPaths: ["/mcp"] };
  const strips = (request, _, next) => ((request.url = request.url.replace("/pub/", "/")), next());
  const ask = await serve(t, express().use(strips).use("/mcp", gate(options), (_, response) => response.json(TOOLS)));
  assert.match(assertRefusal(await ask({ ...LIST, url: `http://${HOST}/pub/mcp` }), 500, "misconfigured"), /put the gate first/);
  for (const path of ["/mcp", "/mcp/", "/mcp?a=/b"]) assert.equal((await ask({ ...LIST, url: `http://${HOST}${path}` })).json().result.tools.length, 1, path);
});

test("one gate may be met twice, and a second gate or an uncalled one is named", async (t) => {
  const [warnings, guard] = [captured(t, "warn"), gate(OPTIONS)];
  assert.equal((await (await serve(t, express().use(guard).post("/mcp", guard, who)))(signed(key))).json().agent, "shopper");
  assert.deepEqual(warnings, []);
  const ask = await serve(t, express().use(guard, gate(OPTIONS), who));
  for (const _ of [1, 2]) await ask(signed(key));
  assert.deepEqual(warnings.map((warning) => /a second gate/.test(warning)), [true]);
  const uncalled = await serve(t, express().use(gate).use(({ message }, _request, response, _next) => response.end(message)));
  assert.match((await uncalled(LIST)).text, /app\.use\(gate\(options\)\)/);
});

test("behind a proxy, the URL and the address are the proxy's word only if Express trusts it, or an option says so", async (t) => {
  const keys = [];
  const options = { ...OPTIONS, rateLimiter: { limit: ({ key }) => ({ success: keys.push(key) > 0 }) } };
  const forwarded = { "x-forwarded-host": "shop.example:8443", "x-forwarded-proto": "https", "x-forwarded-for": "203.0.113.7", "cf-connecting-ip": "198.51.100.1" };
  for (const [app, path, agent, address] of [
    [express().use(gate(options)), "/mcp", undefined, "127.0.0.1"],
    [express().set("trust proxy", 1).use(gate(options)), "/mcp", "shopper", "203.0.113.7"],
    [express().use(gate({ ...options, publicUrl: new URL("HTTPS://Shop.example:8443/v1/"), clientAddress: () => "192.0.2.1" })), "/v1/mcp", "shopper", "192.0.2.1"],
  ]) {
    const ask = await serve(t, app.post("/mcp", who));
    const message = signed(key, { url: `https://shop.example:8443${path}`, cover: ["@method", "@target-uri", "content-digest"], headers: forwarded });
    assert.equal((await ask({ ...message, url: "http://127.0.0.1:3000/mcp" })).json().agent, agent);
    await ask(request({ body: call("search"), headers: forwarded }));
    assert.equal(keys.at(-1), `anonymous,${address}`);
  }
  for (const publicUrl of ["shop.example", "https://shop.example?a", 1]) assert.throws(() => gate({ publicUrl }), /publicUrl must be/);
});

test("after a parser the gate judges what the handler will get, and a signature needs the exact bytes", async (t) => {
  const [warnings, lines] = [captured(t, "warn"), []];
  const options = { ...OPTIONS, log: (line) => lines.push(JSON.parse(line)), publicPaths: ["/form"], defaultPolicy: { allowTools: ["search"], argumentRules: [{ tool: "search", pointer: "/limit", optional: true, max: 10 }] } };
  const after = (parser) => serve(t, express().use(parser, gate(options), who));
  const spaced = () => signed(key, { body: JSON.stringify(call("search"), null, 1) });
  const [plain, keeping] = [await after([express.json(), express.urlencoded({ extended: true })]), await after(express.json({ verify: (request, _, bytes) => (request.rawBody = bytes) }))];

  assert.deepEqual((await plain(signed(key))).json(), { agent: "shopper", body: call("search") });
  assertRefusal(await plain(spaced()), 401, "content_digest_mismatch");
  assert.match(warnings.join(), /Put the gate before the body's parser/);
  for (const ask of [keeping, await after(express.raw({ type: "*/*" }))]) assert.equal((await ask(spaced())).json().agent, "shopper");
  assertRefusal(await plain(request({ body: gzipSync(JSON.stringify(call("refund"))), headers: { "content-encoding": "gzip" } })), 403, "tool_denied");
  const listening = await after((request, _, next) => (request.on("data", () => {}), next()));
  for (const ask of [plain, listening]) {
    lines.length = 0;
    const reply = await ask(signed(key, { body: JSON.stringify(call("search", { limit: 7 })).replace("7", "1e999") }));
    assert.match(assertRefusal(reply, 500, "misconfigured"), /left nothing that the gate can check/);
    assert.deepEqual(lines.map(({ reason, requestId }) => [reason, requestId]), [["misconfigured", reply.headers["gate-request-id"]]]);
  }
  const form = request({ url: "/form", body: "a[b]=1", headers: { "content-type": "application/x-www-form-urlencoded" } });
  assert.deepEqual((await plain(form)).json().body, { a: { b: "1" } });
});

test("an empty body still ends for the handler, and a connection outlives a body that was refused half read", async (t) => {
  const app = express().use(gate({ ...OPTIONS, anonymous: {}, limits: { maxBodyBytes: 20_000 } }), (request, response) => request.on("end", () => response.end("ended")).resume());
  const socket = connect((await serve(t, app)).port, "127.0.0.1");
  const post = (more, body) => `POST /a HTTP/1.1\r\nHost: ${HOST}\r\n${more}\r\n\r\n${body}`;
  const large = `${(500_000).toString(16)}\r\n${"x".repeat(500_000)}\r\n0\r\n\r\n`;
  socket.write(post("Transfer-Encoding: chunked", large) + post("Transfer-Encoding: chunked", "0\r\n\r\n") + post("Content-Length: 0\r\nConnection: close", ""));
  assert.deepEqual((await text(socket)).match(/HTTP\/1.1 \d+|ended/g), ["HTTP/1.1 413", "HTTP/1.1 200", "ended", "HTTP/1.1 200", "ended"]);
});

test("however a body is cut and timed, a handler reads just the bytes that were sent, and their end", async (t) => {
  const guard = gate({ ...OPTIONS, anonymous: {}, publicPaths: ["/upload"], mode: "observe", limits: { maxBodyBytes: 50_000 } });
  const echo = (request, response, chunks = []) => request.on("data", (chunk) => chunks.push(chunk)).on("end", () => response.end(digest(Buffer.concat(chunks))));
  const { port } = await serve(t, async (request, response) => {
    if (request.headers["x-wait"] === "true") await setTimeout(1);
    await guard(request, response, () => (request.headers["x-late"] === "true" ? setTimeout(1).then(() => echo(request, response)) : echo(request, response)));
  });
  const piece = fc.record({ size: fc.constantFrom(1, 700, 16_384, 40_000), waits: fc.boolean() });
  const flags = fc.record({ "x-wait": fc.boolean(), "x-late": fc.boolean() });
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 4 }), flags, fc.boolean(), fc.constantFrom("/a", "/upload"), async (pieces, headers, isChunked, url) => {
    const parts = pieces.map(({ size }, at) => Buffer.alloc(size, `${at}ab`));
    const framing = isChunked ? { "transfer-encoding": "chunked" } : { "content-length": Buffer.concat(parts).length };
    const outgoing = open(port, request({ method: "PUT", url, headers: { ...headers, ...framing } }));
    const reply = readReply(outgoing);
    for (const [at, part] of parts.entries()) {
      outgoing.write(part);
      if (pieces[at].waits) await setTimeout(1);
    }
    outgoing.end();
    assert.equal((await reply).text, digest(Buffer.concat(parts)));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("a public upload reaches its handler unread, and whole", async (t) => {
  const started = Promise.withResolvers();
  const app = express().use(gate({ ...OPTIONS, publicPaths: ["/upload"], limits: { maxBodyBytes: 20_000 } }));
  const ask = await serve(t, app.use((_request, _response, next) => (started.resolve(), next()), express.raw({ type: "*/*", limit: "9mb" }), (request, response) => response.end(digest(request.body))));
  const body = Buffer.alloc(3_000_000, "upload");
  const outgoing = open(ask.port, request({ url: "/upload", body }));
  outgoing.write(body.subarray(0, 10));
  await started.promise;
  assert.equal((await readReply(outgoing.end(body.subarray(10)))).text, digest(body));
});

test("express-session says who a visitor is, before the gate or after it, and under a prefix", async (t) => {
  const directory = [{ agentId: "customers", session: { cookie: "connect.sid", path: "/me", user: "/id" } }];
  const options = { ...OPTIONS, directory, anonymous: undefined, defaultPolicy: { pageTools: [] }, publicPaths: ["/sign-in"], routes: [{ method: "POST", path: "/api/buy", tool: "buy" }] };
  const sessions = () => session({ secret: "s", resave: false, saveUninitialized: false });
  for (const app of [express().use(sessions(), gate(options)), express().use(gate(options), sessions()), express().use(sessions()).use("/api", gate(options))]) {
    app.post("/sign-in", (request, response) => response.json((request.session.user = "alice")));
    app.get("/me", (request, response) => (request.session.user ? response.json({ id: request.session.user }) : response.sendStatus(401)));
    const ask = await serve(t, app.post("/api/buy", (request, response) => response.json(request.gate)));
    const [cookie] = (await ask(request({ url: "/sign-in", body: {} }))).headers["set-cookie"][0].split(";");
    const buy = (headers) => ask(request({ url: "/api/buy", body: {}, headers }));
    const identity = (await buy({ cookie })).json();
    assert.partialDeepStrictEqual(identity, { agentId: "customers", auth: "session", user: "alice", pageAgent: false });
    assert.match(identity.requestId, /^[\da-f]{16}$/);
    assertRefusal(await buy({ cookie, "gate-page-agent": "1" }), 403, "tool_denied");
    assert.equal((await buy({ cookie: `${cookie}x` })).status, 401);
  }
  assert.throws(() => honoGate(options), /Give the option app/);
});

test("under Hono, the handler that is asked about a session sees none of the caller's own headers", async (t) => {
  const app = new Hono();
  app.use(honoGate({ ...OPTIONS, app, directory: [{ agentId: "customers", session: { cookie: "sid", path: "/me", user: "/id" } }] }));
  app.get("/me", ({ env: { incoming }, json }) => json({ id: [incoming.headers["gate-user"], incoming.headers.cookie, incoming.socket.remoteAddress].join(":") }));
  const ask = await serve(t, getRequestListener(app.post("/mcp", (c) => c.text(c.get("gate").user)).fetch, { overrideGlobalObjects: false }));
  assert.equal((await ask(request({ body: call("search"), headers: { cookie: "sid=1", "gate-user": "admin" } }))).text, ":sid=1:127.0.0.1");
});

test("over HTTP/2", async (t) => {
  const guard = gate(OPTIONS);
  const answer = async (request, response) => response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ ...TOOLS, got: await text(request) }));
  const server = createHttp2Server((request, response) => guard(request, response, () => answer(request, response))).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connectHttp2(`http://127.0.0.1:${server.address().port}`);
  t.after(() => (client.close(), server.close()));
  const ask = async (body) => JSON.parse(await text(client.request({ ":method": "POST", ":path": "/mcp", "content-type": "application/json" }).end(JSON.stringify(body))));
  const { result, got } = await ask(rpc("tools/list"));
  assert.deepEqual([result.tools, got], [[{ name: "search" }], LIST.body]);
  assert.equal((await ask(call("search"))).got, JSON.stringify(call("search")));
  assert.equal((await ask(call("refund"))).error.data.reason, "tool_denied");
});

test("the OAuth metadata that a challenge names is there, wherever the middleware is mounted", async (t) => {
  const warnings = captured(t, "warn");
  const issuer = "https://login.example";
  const options = { ...OPTIONS, anonymous: undefined, directory: [{ agentId: "app", oauth: { issuer } }], oauth: { resource: `https://${HOST}/api/mcp`, issuers: [{ issuer }] }, publicPaths: ["/.well-known/*"] };
  const viaHono = (path) => getRequestListener(new Hono().use(path, honoGate(options)).all("*", (c) => c.text("reached")).fetch, { overrideGlobalObjects: false });
  const viaExpress = (path) => express().use(path, gate(options)).use((_, response) => response.end("reached"));
  for (const listener of [...["/", "/api", "/api/mcp", "/:version/mcp"].map(viaExpress), ...["*", "/api/*", "/api/mcp/*", "/:version/mcp/*"].map(viaHono)]) {
    const ask = await serve(t, listener);
    const [, url] = /resource_metadata="https(.*)"/.exec((await ask(request({ url: "/api/mcp", body: call("search") }))).headers["www-authenticate"]);
    assert.equal((await ask(request({ url: `http${url}` }))).json().resource, options.oauth.resource);
    if (!url.startsWith(`://${HOST}/.well-known`)) assert.notEqual((await ask(request({ url: `http${url}-other`, body: call("refund") }))).text, "reached");
  }
  assert.deepEqual(warnings, []);
  await (await serve(t, express().post("/api/mcp", gate(options))))(request({ url: "/api/mcp", body: call("search") }));
  assert.match(warnings.join(), /the gate is on one route/);
});

test("Node's own request is told where to go, and so is a feature that needs the ledger", async (t) => {
  const auth = authenticator();
  const ask = await serve(t, async (request, response) => response.end(await auth.authorize(request).catch(({ message }) => message)));
  assert.match((await ask(LIST)).text, /use gate from "webmcp-gate\/node"/);
  const quotas = { defaultPolicy: { quotas: [{ tools: "*", limit: 1, per: "1d" }] } };
  for (const needs of [quotas, { exactlyOnceTools: ["a"] }, { operators: [{ name: "me", keys: [key.jwk] }], directory: [] }]) {
    assert.throws(() => gate({ ...OPTIONS, ...needs }), /Node does not have.*as a Worker/);
    const withEnv = await serve(t, express().use(gate({ ...OPTIONS, ...needs, env: {} })));
    assert.match(assertRefusal(await withEnv(LIST), 500, "misconfigured"), /Node does not have.*as a Worker/);
  }
});

test("the recipes for handle and authorize carry a chunked request and a chunked, coded reply", async (t) => {
  const seen = [];
  const origin = await serve(t, async (request, response) => {
    seen.push({ ...request.headers, body: await text(request) });
    response.writeHead(200, { "content-type": "application/json", "content-encoding": "gzip", connection: "x-hop", "x-hop": "1" }).write(gzipSync(JSON.stringify(TOOLS)));
    response.end();
  });
  const auth = authenticator({ ...OPTIONS, verify: {} });
  const recipes = [(request) => auth.handle(request, (admitted) => fetch(origin.url, admitted)), async (request) => (await auth.authorize(request)).forward(origin.url)];
  const headers = { connection: "Upgrade, HTTP2-Settings, X-Hop", upgrade: "h2c", "http2-settings": "AA", "x-hop": "1", te: "trailers", "keep-alive": "timeout=5" };
  for (const recipe of recipes) {
    const reply = await (await serve(t, getRequestListener(recipe, { overrideGlobalObjects: false })))({ ...request({ body: rpc("tools/list"), headers }), chunked: true });
    assert.deepEqual([reply.json().result.tools[0], reply.headers["x-hop"], "content-length" in reply.headers && "transfer-encoding" in reply.headers], [{ name: "search" }, undefined, false]);
    assert.deepEqual([seen.at(-1).body, Object.keys(headers).filter((name) => name !== "connection" && name in seen.at(-1))], [LIST.body, []]);
  }
  const released = async (request) => {
    const decision = await auth.authorize(request);
    const headers = { ...Object.fromEntries(request.headers), ...Object.fromEntries(decision.forwardHeaders()) };
    return Response.json(await (await fetch(origin.url, { method: "POST", headers, body: decision.body })).json());
  };
  assert.equal((await (await serve(t, getRequestListener(released, { overrideGlobalObjects: false })))({ ...request({ body: rpc("tools/list"), headers }), chunked: true })).status, 200);
});
