// doctor, against a sound gate and against gates that are broken in one way each.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { createMcpHandler } from "@modelcontextprotocol/server";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createShop } from "../../examples/shop/catalog.ts";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { json, listen, shopperPolicy, startGate } from "../support/gate.js";
import { cli, gatedShop, seedOf } from "../support/programs.js";
import { newKey } from "../support/sign.js";

const key = newKey();

/** The result, with each check by its name, and `bad`: the status of each check that ran and is not ok. */
const doctor = (...args) => keylessDoctor(...args, "--seed", seedOf(key));

async function keylessDoctor(...args) {
  const run = await cli(["doctor", ...args, "--json"]);
  const { checks, ok, skewSeconds } = run.json();
  assert.deepEqual([run.code, ok], checks.some(({ status }) => status === "failed") ? [1, false] : [0, true]);
  const byName = (list, field) => Object.fromEntries(list.map((check) => [check.name, check[field]]));
  return { ...byName(checks, "detail"), skewSeconds, bad: byName(checks.filter(({ status }) => !["ok", "skipped"].includes(status)), "status") };
}

/** The gate, with its clock moved. */
const withClock = (seconds) => [
  script("moved.js", `export { default } from "./index.js"; const real = Date.now; Date.now = () => real() + ${seconds * 1000};`),
  ...builtWorker(),
];

test("doctor passes a sound deployment, and calls no tool", async (t) => {
  const gate = await gatedShop(t, key);
  const { stdout, code } = await cli(["doctor", gate.mcp, "--origin", gate.shop.url], { env: { BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) } });
  assert.equal(code, 0, stdout);
  assert.deepEqual(stdout.match(/^\w+ +\w+/gm).map((line) => line.replace(/ +/, " ")), ["signed", "unsigned", "stranger", "replay", "paths", "origin", "clock"].map((name) => `${name} ok`));
  assert.ok(gate.audit().length > 10 && gate.audit().every(({ tool }) => !tool));
  const refused = gate.audit().filter(({ outcome }) => outcome === "refused");
  assert.deepEqual(refused.filter(({ probe }) => !probe), []);
  for (const reason of ["missing_signature_headers", "unknown_keyid", "nonce_replay"]) assert.ok(refused.some((line) => line.reason === reason), reason);
});

test("doctor needs no more than an API key", async (t) => {
  const apiKeys = [`sha256:${createHash("sha256").update("wmg_right").digest("hex")}`];
  const gate = await gatedShop(t, key, { policy: shopperPolicy(key, { directory: [{ agentId: "script", apiKeys }] }) });
  for (const header of ["X-API-Key: wmg_right", "Authorization: Bearer wmg_right"]) {
    const result = await keylessDoctor(gate.mcp, "-H", header);
    assert.deepEqual(result.bad, {});
    assert.match(result.caller, /passes, and shows \d tools/);
  }
  assert.match((await keylessDoctor(gate.mcp, "-H", "X-API-Key: wmg_wrong")).caller, /api_key_invalid/);
  assert.deepEqual((await keylessDoctor(gate.mcp)).bad, { caller: "failed" });
});

test("doctor follows a client's way to the sign-in", async (t) => {
  const shop = await listen(toNodeHandler(createMcpHandler(createShop)));
  const issuers = await listen((request, response) => {
    const own = { "/.well-known/oauth-authorization-server/a": "/a", "/b/.well-known/openid-configuration": "/b/" }[request.url];
    (own ? json({ issuer: issuers.url + own, authorization_endpoint: `${issuers.url}/authorize` }) : json({}, {}, 404))(request, response);
  });
  // The policy has to name the gate's URL, which is known only once it runs. So this stands before it.
  let port;
  const front = await listen((request, response) => {
    const { method, url: path, headers } = request;
    request.pipe(httpRequest({ host: "127.0.0.1", port, method, path, headers, agent: false }, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))));
  });
  for (const server of [shop, issuers, front]) t.after(server.close);
  const url = `${front.url}/mcp`;
  const cases = {
    sound: [[`${front.url}/other/mcp`, url], ["/a", "/b/"], {}],
    both: ["https://shop.example/mcp", ["/typo"], { resource: "failed", issuer: "failed" }],
    path: [`${front.url}/other/mcp`, ["/a"], { resource: "failed" }],
    slash: [`${url}/`, ["/b"], { resource: "failed", issuer: "failed" }],
    parent: [front.url, ["/a", "/typo"], { resource: "warning", issuer: "warning" }],
    anonymous: ["https://shop.example/mcp", ["/a"], { resource: "failed" }, { anonymous: { allowTools: ["search"] } }],
  };
  const copies = Object.entries(cases).map(([name, [resource, paths, , more]]) => {
    const oauth = { resource, issuers: paths.map((path) => ({ issuer: issuers.url + path, jwksUrl: "https://issuer.example/keys" })) };
    return [name, { bindings: { MCP_ORIGIN_URL: "https://origin.example", POLICY: shopperPolicy(key, { oauth, ...more }) } }];
  });
  const gate = await startGate(t, { policy: shopperPolicy(key), upstream: shop.url, copies: Object.fromEntries(copies) });
  for (const [name, [, , bad]] of Object.entries(cases)) {
    port = await gate.portOf(name);
    const result = await doctor(url, "--allow-unsigned");
    assert.deepEqual([result.bad, "resource" in result, "issuer" in result], [bad, true, true], `${name}: ${JSON.stringify(result)}`);
  }
  issuers.close();
  assert.match((await doctor(url, "--allow-unsigned")).issuer, /could not be reached/);
});

test("doctor names what is broken", async (t) => {
  const [shop, methods] = [toNodeHandler(createMcpHandler(createShop)), new Set()];
  // It serves MCP at every path, to anyone.
  const origin = await listen(async (request, response) => {
    const body = JSON.parse(String(await buffer(request)) || "null");
    methods.add(body?.method);
    await shop(request, response, body ?? undefined);
  });
  t.after(origin.close);
  const variant = (changes, env) => ({ bindings: { MCP_ORIGIN_URL: "https://origin.example", POLICY: shopperPolicy(key, changes), ...env } });
  const gate = await startGate(t, {
    policy: shopperPolicy(key),
    upstream: origin.url,
    copies: {
      unlisted: variant({ directory: [] }),
      blocked: variant({}, { BLOCK_ALL: "true" }),
      observing: variant({ mode: "observe" }),
      anonymous: variant({ anonymous: { allowTools: ["search"] } }),
      forgetful: variant({ verify: { nonce: "ignore" } }),
      late: { modules: withClock(-120) },
      early: { modules: withClock(600) },
    },
  });
  const [sound, at] = [`${gate.url}/mcp`, async (name) => `http://127.0.0.1:${await gate.portOf(name)}/mcp`];

  await t.test("a key that is not let in", async () => {
    for (const [name, reason] of [["unlisted", /unknown_keyid/], ["blocked", /blocked_by_policy/]]) {
      const result = await doctor(await at(name));
      assert.deepEqual(result.bad, { signed: "failed" });
      assert.match(result.signed, reason);
    }
  });

  await t.test("unsigned callers that get in", async () => {
    assert.deepEqual((await doctor(await at("anonymous"))).bad, { unsigned: "failed" });
    assert.deepEqual((await doctor(await at("anonymous"), "--allow-unsigned")).bad, {});
    for (const url of [await at("observing"), `${origin.url}/mcp`]) {
      assert.deepEqual((await doctor(url, "--allow-unsigned")).bad, { unsigned: "failed", stranger: "failed", replay: "failed", paths: "failed" });
    }
  });

  await t.test("a replay that gets in", async () => {
    assert.deepEqual((await doctor(await at("forgetful"))).bad, { replay: "failed" });
  });

  await t.test("a route that misses a spelling of the path", async (t) => {
    let missed;
    const front = await listen((request, response) => {
      const { method, url: path, headers } = request;
      const relay = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      request.pipe(httpRequest({ host: "127.0.0.1", port: path === missed ? origin.port : gate.port, method, path, headers, agent: false }, relay));
    });
    t.after(front.close);
    for (missed of ["/mcp/", "/MCP", "//mcp", "/%6dcp", "/mcp?a=1"]) {
      const result = await doctor(`${front.url}/mcp`);
      assert.deepEqual(result.bad, { paths: "failed" });
      assert.ok(result.paths.includes(`tools at ${missed}. `), result.paths);
    }
  });

  await t.test("an origin that answers directly", async (t) => {
    assert.deepEqual((await doctor(sound, "--origin", origin.url)).bad, { origin: "failed" });
    const trusting = await listen((request, response) => {
      if (request.url !== "/mcp") return json({}, {}, 404)(request, response);
      return (request.headers["gate-agent-id"] ? shop : json({}, {}, 403))(request, response);
    });
    t.after(trusting.close);
    assert.match((await doctor(sound, "--origin", trusting.url)).origin, /believes a Gate-Agent-Id/);
    assert.deepEqual((await doctor(sound, "--origin", `${trusting.url}/typo`)).bad, { origin: "warning" });
    trusting.close();
    assert.deepEqual((await doctor(sound, "--origin", trusting.url)).bad, { origin: "warning" });
    assert.deepEqual((await doctor(trusting.url)).bad, { signed: "failed" });
  });

  await t.test("clocks that differ", async () => {
    for (const [name, minutes] of [["late", 2], ["early", -10]]) {
      const result = await doctor(await at(name));
      assert.deepEqual([result.bad, Math.round(result.skewSeconds / 60)], [{ signed: "failed", clock: "failed" }, minutes]);
    }
  });

  assert.ok(methods.has("tools/list") && !methods.has("tools/call"));
});
