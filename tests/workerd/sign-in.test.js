// The official MCP clients sign in, at issuers that others wrote.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, resolve } from "node:path";
import { test } from "node:test";
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";
import { DemoInMemoryAuthProvider } from "@modelcontextprotocol/sdk/examples/server/demoInMemoryOAuthProvider.js";
import { requireBearerAuth } from "@modelcontextprotocol/sdk/server/auth/middleware/bearerAuth.js";
import { mcpAuthRouter } from "@modelcontextprotocol/sdk/server/auth/router.js";
import express from "express";
import { startDev } from "../../bench/new-user.ts";
import { createCart } from "../../examples/shop/carts.ts";
import { startShop } from "../../examples/shop/server.ts";
import { offlineWrangler } from "../../scripts/lib/wrangler.ts";
import { init } from "../cli/project.js";
import { listen, startGate } from "../support/gate.js";
import { browse, GATE_LOGIN, memoryAuth, passTo, startIssuer, USER } from "../support/issuer.js";
import { CLI, exec, PYTHON, startProxy } from "../support/programs.js";
import { newKey } from "../support/sign.js";

const key = newKey();
const cart = createCart({ "green-tea": 1 });
const ORDER = { name: "checkout", arguments: { id: cart.id } };
const names = async (client) => (await client.listTools()).tools.map(({ name }) => name);

/** The shop, and a port for its gate: a policy must name the gate's URL before the gate starts. */
async function shopAndAddress(t) {
  const [shop, site] = [await startShop(), {}];
  const front = await listen(passTo(() => site.gate.port));
  t.after(() => [shop, front].forEach((server) => server.close()));
  return Object.assign(site, { url: front.url, mcp: `${front.url}/mcp`, shopPort: Number(new URL(shop.url).port) });
}

/** The gate reaches the issuer as login.example. */
async function shopWithSignIn(t, options = {}, more = {}) {
  const site = await shopAndAddress(t);
  const { issuer, port, fetch } = await startIssuer(t, site.mcp, options);
  const users = new Set();
  const web = await listen(passTo(({ headers }) => {
    if (headers["x-asked-host"] === "login.example") return port;
    users.add(headers["gate-user"]);
    return site.shopPort;
  }));
  t.after(web.close);
  const introspection = { url: "https://login.example/token/introspection", clientId: GATE_LOGIN.clientId, secretVariable: "LOGIN_SECRET" };
  const how = options.format === "opaque" ? { introspection } : { jwksUrl: options.name ? undefined : "https://login.example/jwks" };
  const policy = {
    oauth: { resource: site.mcp, issuers: [{ issuer, ...how }], scopes: { "*": ["shop:read"], checkout: ["orders:write"] } },
    directory: [{ agentId: "signer", keys: [key.jwk] }, { agentId: "apps", oauth: { issuer } }],
    defaultPolicy: { allowTools: ["search", "checkout"] },
    ...more,
  };
  site.gate = await startGate(t, { policy, upstream: web.url, env: { SESSION_SECRET: "sixteen or more characters", LOGIN_SECRET: GATE_LOGIN.secret } });
  return Object.assign(site, { fetch, users });
}

/** An application on the official client, which sends its user to sign in whenever it is told to. */
function application(t, url, { fetch = globalThis.fetch, mode = "legacy" } = {}) {
  const authProvider = memoryAuth();
  const app = { kept: authProvider.kept, asked: [] };
  app.connect = () => {
    app.client = new Client({ name: "test", version: "1" }, { versionNegotiation: { mode } });
    app.transport = new StreamableHTTPClientTransport(new URL(url), { authProvider, fetch });
    return app.client.connect(app.transport);
  };
  app.afterSignIn = async (action) => {
    await assert.rejects(action(), UnauthorizedError);
    app.asked.push(app.kept.page.searchParams.get("scope")?.replace(" offline_access", ""));
    const answer = await browse(app.kept.page, fetch);
    assert.equal(answer.get("state"), authProvider.state(), answer.toString());
    await app.transport.finishAuth(answer);
    return action();
  };
  t.after(() => app.client.close());
  return app;
}

async function searchAndBuy(app) {
  await app.afterSignIn(app.connect);
  assert.deepEqual(await names(app.client), ["search", "checkout"]);
  assert.match((await app.client.callTool({ name: "search", arguments: { query: "green" } })).content[0].text, /green-tea/);
  assert.match((await app.afterSignIn(() => app.client.callTool(ORDER))).content[0].text, /"order"/);
  assert.deepEqual(app.asked, ["shop:read", "shop:read orders:write"]);
}

async function searchAndBuyInPython(url, mode) {
  const run = await exec(PYTHON, ["tests/python/sign_in.py", url, mode, cart.id]);
  assert.equal(run.code, 0, run.stderr);
  assert.deepEqual(run.json(), { tools: ["search", "checkout"], found: "green-tea", asked: [["shop:read"], ["orders:write", "shop:read"]], bought: true });
}

test("with JWTs, and keys that are found through the issuer's metadata", async (t) => {
  const site = await shopWithSignIn(t, { name: "https://login.example" });
  for (const mode of ["legacy", { pin: "2026-07-28" }]) {
    await t.test(`TypeScript, ${mode.pin ?? mode}`, (each) => searchAndBuy(application(each, site.mcp, { fetch: site.fetch, mode })));
  }
  assert.deepEqual([...site.users], [USER]);
});

test("with an issuer on loopback", async (t) => {
  const site = await shopWithSignIn(t);
  const proxy = await startProxy(t, site.mcp, key);
  await t.test("Python", () => searchAndBuyInPython(site.mcp, "legacy"));

  await t.test("a refreshed token keeps its session", async (each) => {
    const app = application(each, site.mcp);
    await app.afterSignIn(app.connect);
    const session = app.transport.sessionId;
    app.kept.tokens.access_token = "expired";
    assert.deepEqual(await names(app.client), ["search", "checkout"]);
    assert.deepEqual([app.transport.sessionId, app.kept.tokens.access_token.slice(0, 3)], [session, "eyJ"]);
  });

  await t.test("the proxy serves only the gate's issuers, and hands a code only to this machine", async () => {
    const { authorization_servers: [standIn], resource } = await (await fetch(new URL("/.well-known/oauth-protected-resource/mcp", proxy))).json();
    assert.equal(resource, proxy);
    const visit = (url, site = "none") => fetch(url, { redirect: "manual", headers: { "sec-fetch-site": site } });
    const authorize = (to) => `${standIn}/authorize?redirect_uri=${encodeURIComponent(to)}`;
    assert.equal((await visit(new URL(`/_oauth/${Buffer.from(site.url).toString("base64url")}/authorize`, proxy))).status, 404);
    assert.equal((await visit(authorize("https://other.example/"))).status, 400);
    assert.equal((await visit(authorize("http://127.0.0.1:1/"), "cross-site")).status, 403);
    const state = new URL((await visit(authorize("http://127.0.0.1:1/"))).headers.get("location")).searchParams.get("state");
    assert.match(await (await visit(`${standIn}/callback?code=1&iss=https://other.example&state=${state}`, "cross-site")).text(), /not from the issuer/);
    assert.match(await (await visit(`${standIn}/callback?code=1&state=${state}`, "cross-site")).text(), /did not start here/);
  });
});

test("a developer signs in through npm run dev, at an issuer on the same machine (slow)", async (t) => {
  const site = await shopAndAddress(t);
  const { issuer } = await startIssuer(t, site.mcp);
  const project = await init(t, `http://127.0.0.1:${site.shopPort}`);
  const policy = {
    oauth: { resource: site.mcp, issuers: [{ issuer }], scopes: { "*": ["shop:read"], checkout: ["orders:write"] } },
    directory: [{ agentId: "apps", oauth: { issuer } }],
    defaultPolicy: { allowTools: ["search", "checkout"] },
    mcpPaths: ["/mcp"],
  };
  project.edit("policy.jsonc", () => JSON.stringify(policy));
  project.edit("policy.cases.jsonc", () => JSON.stringify([{ tool: "search", expect: "token_required" }]));
  // In place of `npm install`.
  mkdirSync(project.path("node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("lib/node/check.js"), project.path("node_modules/.bin/webmcp-gate-check"));
  symlinkSync(process.cwd(), project.path("node_modules/webmcp-gate"));
  symlinkSync(resolve("node_modules/wrangler"), project.path("node_modules/wrangler"));
  const PATH = [dirname(CLI), resolve("node_modules/.bin"), process.env.PATH].join(delimiter);

  const dev = await startDev({ cwd: project.folder, env: { ...offlineWrangler(), PATH } });
  try {
    site.gate = { port: Number(new URL(dev.url).port) };
    await searchAndBuy(application(t, site.mcp));
  } finally {
    await dev.stop();
  }
});

test("with opaque tokens", async (t) => {
  const site = await shopWithSignIn(t, { format: "opaque" });
  await t.test("Python", () => searchAndBuyInPython(site.mcp, "auto"));
  await t.test("TypeScript", async (each) => {
    const app = application(each, site.mcp);
    await searchAndBuy(app);
    assert.doesNotMatch(app.kept.tokens.access_token, /\./);
    const withRefreshToken = await fetch(site.mcp, { headers: { authorization: `Bearer ${app.kept.tokens.refresh_token}` } });
    assert.equal(withRefreshToken.headers.get("gate-reason"), "token_invalid");
  });
  assert.deepEqual([...site.users], [USER]);
});

test("a visitor searches, and signs in only to buy", async (t) => {
  const site = await shopWithSignIn(t, {}, { anonymous: { allowTools: ["search", "checkout"] } });
  const app = application(t, site.mcp);
  await app.connect();
  assert.deepEqual(await names(app.client), ["search", "checkout"]);
  assert.match((await app.afterSignIn(() => app.client.callTool(ORDER))).content[0].text, /"order"/);
  assert.deepEqual([app.asked, [...site.users]], [["shop:read orders:write"], [undefined, USER]]);
});

test("a client that calls itself ChatGPT can read the challenge in a call's result", async (t) => {
  const site = await shopWithSignIn(t, {}, { anonymous: { allowTools: ["search", "checkout"] } });
  for (const mode of ["legacy", { pin: "2026-07-28" }]) {
    const client = new Client({ name: "test", version: "1" }, { versionNegotiation: { mode } });
    await client.connect(new StreamableHTTPClientTransport(new URL(site.mcp), { requestInit: { headers: { "user-agent": "openai-mcp/1.0.0" } } }));
    t.after(() => client.close());
    assert.deepEqual(await names(client), ["search", "checkout"]);
    const { isError, _meta: meta } = await client.callTool(ORDER);
    assert.equal(isError, true);
    assert.match(meta["mcp/www_authenticate"][0], /^Bearer scope="shop:read orders:write", resource_metadata=/);
  }
});

test("through the proxy, to an issuer that names itself in its answer", async (t) => {
  const site = await shopAndAddress(t);
  const { issuer } = await startIssuer(t, site.mcp);
  const origin = express()
    .get("/.well-known/oauth-protected-resource/mcp", (_, response) => response.json({ resource: site.mcp, authorization_servers: [issuer] }))
    .use(({ headers }, response, next) => {
      const audience = headers.authorization && JSON.parse(Buffer.from(headers.authorization.split(".")[1], "base64url")).aud;
      if (audience === site.mcp) return next();
      return response.status(401).set("www-authenticate", `Bearer scope="shop:read", resource_metadata="${site.url}/.well-known/oauth-protected-resource/mcp"`).end();
    })
    .use(passTo(() => site.shopPort));
  const server = await listen(origin);
  t.after(server.close);
  site.gate = await startGate(t, { policy: { defaultPolicy: { allowTools: ["search", "checkout"] }, directory: [{ agentId: "signer", keys: [key.jwk] }] }, upstream: server.url });
  const proxy = await startProxy(t, site.mcp, key);

  const app = application(t, proxy);
  await app.afterSignIn(app.connect);
  assert.deepEqual(await names(app.client), ["search", "checkout"]);
  await t.test("Python", async () => {
    const run = await exec(PYTHON, ["tests/python/sign_in.py", proxy, "auto", cart.id]);
    assert.partialDeepStrictEqual(run.code === 0 ? run.json() : run.stderr, { bought: true });
  });
});

test("an origin that is its own authorization server", async (t) => {
  const site = await shopAndAddress(t);
  const provider = new DemoInMemoryAuthProvider((resource) => resource?.href === site.mcp);
  const origin = express()
    .set("trust proxy", 1)
    .use(mcpAuthRouter({ provider, issuerUrl: new URL(site.url), resourceServerUrl: new URL(site.mcp), scopesSupported: ["shop:read"] }))
    .use("/mcp", requireBearerAuth({ verifier: provider, resourceMetadataUrl: `${site.url}/.well-known/oauth-protected-resource/mcp` }))
    .use(passTo(() => site.shopPort));
  const server = await listen(origin);
  t.after(server.close);
  const policy = {
    mcpPaths: ["/mcp"],
    publicPaths: ["/.well-known/oauth-*", "/authorize", "/token", "/register"],
    anonymous: { allowTools: ["search"] },
    directory: [{ agentId: "signer", keys: [key.jwk] }],
    defaultPolicy: { allowTools: ["search", "checkout"] },
  };
  site.gate = await startGate(t, { policy, upstream: server.url });
  const proxy = await startProxy(t, site.mcp, key);

  for (const [how, url, tools] of [["directly", site.mcp, ["search"]], ["through the proxy", proxy, ["search", "checkout"]], ["through the proxy's root", new URL("/", proxy), ["search", "checkout"]]]) {
    await t.test(how, async (each) => {
      const app = application(each, url);
      await app.afterSignIn(app.connect);
      assert.deepEqual(await names(app.client), tools);
    });
  }

  await t.test("the proxy signs in for no other resource than the one that it was given", async () => {
    const elsewhere = await startProxy(t, `${site.url}/other/mcp`, key);
    await fetch(new URL("/mcp", elsewhere), { method: "GET" });
    const reply = await fetch(new URL("/.well-known/oauth-protected-resource", elsewhere));
    assert.deepEqual([reply.status, (await reply.json()).detail.includes("another URL")], [502, true]);
  });
});
