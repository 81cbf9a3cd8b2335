// What the origin is told about a request, and what a stranger can get from it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { isFromGate } from "../support/gate-signature.js";
import { clearOfTheMinute, limiter, send } from "../support/gate.js";
import { seedOf } from "../support/programs.js";
import { call, digest, HOST, newKey, request } from "../support/sign.js";
import { startExpress } from "./express.js";
import { gateBefore, post, sign, startPython } from "./support.js";

const gateKey = newKey();
const FORGED = {
  "x-forwarded-host": "forged.example",
  "x-forwarded-proto": "forged",
  "x-forwarded-port": "444",
  "x-forwarded-prefix": "/forged",
  "x-forwarded-scheme": "forged",
  "x-forwarded-server": "forged.example",
  "x-forwarded-uri": "/forged",
  x_forwarded_host: "forged.example",
  forwarded: "host=forged.example;proto=https",
  "x-original-url": "/forged",
  "x-rewrite-url": "/forged",
};
const preflight = (url, headers = {}) =>
  request({ method: "OPTIONS", url, headers: { origin: "https://page.example", "access-control-request-method": "POST", ...headers } });

test("before Express", async (t) => {
  const origin = await startExpress(t);
  // This page answers every method, and only to the gate if asked to check.
  origin.app.all("/account", (_, response) => response.set("access-control-allow-origin", "https://page.example").send("The balance is 12."));
  const heard = [];
  origin.app.options("/listening", ({ headers }, response) => response.json(heard.push(headers)));
  origin.app.post(["/vouched", "/public/vouched"], async ({ headers, body, url }, response) => {
    const arrived = new Request(origin.url + url, { method: "POST", headers, body: JSON.stringify(body) });
    response.json({ vouched: await isFromGate(arrived, gateKey.jwk), covered: headers["signature-input"] });
  });
  const policy = { publicPaths: ["/whoami", "/public/*"], anonymous: {}, mcpPaths: ["/mcp"] };
  const env = { BOT_AUTH_SIGNING_KEY_SEED: seedOf(gateKey) };
  const gate = await gateBefore(t, origin, policy, { env });

  await t.test("a preflight gets the origin's headers, and not its body", async () => {
    assert.equal((await send(origin.port, preflight("/account"))).text, "The balance is 12.");
    const reply = await gate.runs(preflight("/account"));
    assert.deepEqual([reply.headers["access-control-allow-origin"], reply.text], ["https://page.example", ""]);
  });

  await t.test("it is not countersigned", async () => {
    await gate.runs(preflight("/listening"));
    assert.deepEqual(Object.keys(heard.pop()).filter((name) => /^(signature|gate-)/.test(name)), ["gate-request-id"]);
  });

  await t.test("it carries no method override", async () => {
    const overrides = [
      ...["x-http-method-override", "x-http-method", "x-method-override"].map((name) => preflight("/api/orders/7", { [name]: "DELETE" })),
      ...["_method=DELETE", "a=1&%5Fmethod=DELETE"].map((query) => preflight(`/api/orders/7?${query}`)),
      { ...preflight("/api/orders/7", { "content-type": "application/json" }), body: '{"_method":"DELETE"}' },
    ];
    for (const message of overrides) {
      await send(origin.port, message);
      assert.deepEqual(await origin.did(), ["cancel 7"]);
      await gate.send(message);
      assert.deepEqual(await origin.did(), [], JSON.stringify(message));
    }
  });

  await t.test("it is rate limited by address", async (each) => {
    const limited = await gateBefore(each, origin, {}, { worker: { ratelimits: { MCP_RATE: limiter(2) } } });
    const from = (address) => preflight("/listening", { "cf-connecting-ip": address });
    await clearOfTheMinute();
    for (const address of ["192.0.2.1", "192.0.2.1", "192.0.2.2"]) await limited.runs(from(address));
    await limited.stops(from("192.0.2.1"), "rate_limited");
    assert.equal(heard.splice(0).length, 3);
  });

  await t.test("the origin learns the public host, and nothing that a caller claims about it", async () => {
    const gated = request({ url: "/WHOAMI", headers: FORGED });
    for (const message of [request({ url: "/whoami", headers: FORGED }), gated, sign(gated)]) {
      const { host, protocol, headers } = (await gate.runs(message)).json();
      assert.deepEqual([protocol, host], ["http", HOST]);
      assert.deepEqual(Object.entries(headers).filter(([, value]) => /forged|^444$/.test(value)), []);
    }
    await gate.runs(preflight("/listening", FORGED));
    assert.doesNotMatch(JSON.stringify(heard.pop()), /forged/);
    const secure = await (await gate.workerd.getWorker("gate")).fetch("https://shop.example:8443/whoami");
    assert.partialDeepStrictEqual(await secure.json(), { protocol: "https", host: "shop.example:8443" });
  });

  await t.test("the gate vouches for no digest that it has not checked", async () => {
    const body = JSON.stringify(call("search"));
    for (const url of ["/vouched", "/public/vouched"]) {
      for (const headers of [{}, { "content-digest": digest(body) }]) assert.equal((await gate.runs(post(url, body, headers))).json().vouched, true);
    }
    for (const wrong of [digest("another body"), digest("another body", 512), `${digest(body)}, ${digest("another body", 512)}`]) {
      await gate.stops(post("/mcp", body, { "content-digest": wrong }), "content_digest_mismatch");
      assert.doesNotMatch((await gate.runs(post("/public/vouched", body, { "content-digest": wrong }))).json().covered, /content-digest/);
    }
    const long = JSON.stringify({ padding: "a".repeat(40_000) });
    assert.doesNotMatch((await gate.runs(post("/public/vouched", long, { "content-digest": digest("another body") }))).json().covered, /content-digest/);
  });
});

test("Flask builds its URLs from the public host, whatever a caller claims", async (t) => {
  const { flask } = await startPython(t, "flask");
  const gate = await gateBefore(t, flask, { publicPaths: ["/docs/"] });
  assert.equal((await gate.runs(request({ url: "/docs/", headers: FORGED }))).json().url, `http://${HOST}/docs/`);
});
