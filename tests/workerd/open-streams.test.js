// What a block does to the streams that are open. The ledger is blocked through another isolate, as in production.

import assert from "node:assert/strict";
import { once } from "node:events";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { bundleWorker } from "../../scripts/lib/library.ts";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { order, partner, POLICY, shopper } from "../support/control.js";
import { eventually, json, LEDGER, open, send, startGate } from "../support/gate.js";
import { call, newKey, request, signed } from "../support/sign.js";

const [keyed, cosigner] = [newKey(), newKey()];
const policy = {
  ...POLICY,
  directory: [
    ...POLICY.directory,
    { agentId: "keyed", keys: [keyed.jwk] },
    { agentId: "cosigner", keys: [cosigner.jwk] },
    { agentId: "customers", session: { cookie: "sid", path: "/session", user: "/id" } },
  ],
  defaultPolicy: { denyTools: ["refund"] },
  anonymous: {},
  routes: [{ method: "GET", path: "/orders", tool: "orders" }],
  publicPaths: ["/news"],
};

/** The gate, which also tells how often it has asked the ledger for the blocks. */
const COUNTING = `
  import gate from "./index.js";
  let [reads, counted] = [0];
  export default {
    fetch(request, env, ctx) {
      if (request.url.endsWith("/reads")) return Response.json(reads);
      const idFromName = (name) => (name.endsWith(":blocks") && reads++, env.LEDGER.idFromName(name));
      counted ??= { ...env, LEDGER: new Proxy(env.LEDGER, { get: (real, name) => (name === "idFromName" ? idFromName : name === "get" ? (id) => real.get(id) : real[name]) }) };
      return gate.fetch(request, counted, ctx);
    },
  };`;

const HOSTS = {
  "the stock Worker": () => [script("counting.js", COUNTING), ...builtWorker()],
  "a Rust Worker": () => builtWorker("examples/worker/build"),
  Hono: () => bundleWorker(`
    import { Hono } from "hono";
    import { gate } from "webmcp-gate/hono";
    const app = new Hono();
    export default app.use(gate((c) => ({ ...c.env.POLICY, env: c.env, app }))).all("*", (c) => fetch(c.req.raw));`),
};

const EVENTS = { accept: "text/event-stream" };
const visitor = (sid, headers) => request({ url: "/orders", headers: { ...EVENTS, cookie: `sid=${sid}`, ...headers } });
const STREAMS = {
  "an agent's GET": () => signed(shopper, { method: "GET", headers: EVENTS }),
  "an agent's call": () => signed(shopper, { body: call("search"), headers: EVENTS }),
  "a key's": () => signed(keyed, { method: "GET", headers: EVENTS }),
  "a cosigner's": () => signed(cosigner, { method: "GET", label: "sig2", headers: signed(partner, { method: "GET", headers: EVENTS }).headers }),
  "a route's lines": () => signed(shopper, { method: "GET", url: "/orders", headers: { accept: "application/x-ndjson; charset=utf-8" } }),
  "a user's": () => visitor("mallory"),
  "another agent's": () => signed(partner, { method: "GET", headers: EVENTS }),
  "an anonymous one": () => request({ headers: EVENTS }),
  "a page agent's": () => visitor("alice", { "gate-page-agent": "1" }),
  "a person's": () => visitor("alice"),
  "a public one": () => request({ url: "/news", headers: EVENTS }),
};

async function streamingGate(t, modules) {
  const copies = { host: { modules, durableObjects: { LEDGER: { ...LEDGER.LEDGER, scriptName: "gate" } } } };
  const gate = await startGate(t, { policy, worker: { durableObjects: LEDGER }, copies });
  const [port, streams] = [await gate.portOf("host"), new Map()];
  gate.origin = (seen, response) => {
    if (seen.url === "/session") return json({ id: seen.headers.cookie.slice("sid=".length) })(seen, response);
    streams.get(seen.headers["x-name"]).origin = response;
    return response.writeHead(200, { "content-type": seen.headers.accept }).write("data: {}\n\n");
  };
  return {
    streams,
    block: async (scope) => assert.equal((await gate.send(order("block", scope))).status, 200),
    reads: async () => (await send(port, request({ url: "/reads" }))).json(),
    stillOpen: () => [...streams].filter(([, { client }]) => !client.closed).map(([name]) => name),
    async listen(name, message) {
      const stream = { events: 0 };
      streams.set(name, stream);
      [stream.client] = await once(open(port, { ...message, headers: { ...message.headers, "x-name": name } }).end(message.body), "response");
      assert.equal(stream.client.statusCode, 200, name);
      stream.client.on("data", () => stream.events++).on("error", () => {});
      await eventually(() => stream.events);
    },
  };
}

// They mostly wait, so they run together.
describe("open streams (slow)", { concurrency: true }, () => {
  for (const [host, modules] of Object.entries(HOSTS)) {
    test(`${host}: a block cuts its caller's streams, and no others`, async (t) => {
      const { streams, listen, block, stillOpen } = await streamingGate(t, await modules());
      for (const [name, message] of Object.entries(STREAMS)) await listen(name, message());
      // One is busy, and the rest are idle.
      const chatter = setInterval(() => streams.get("an agent's call").origin.write("data: {}\n\n"), 50);
      t.after(() => clearInterval(chatter));
      const leaves = async (first) => {
        const names = Object.keys(STREAMS);
        const [cut, kept] = [names.slice(0, names.indexOf(first)), names.slice(names.indexOf(first))];
        await eventually(() => stillOpen().length <= kept.length);
        await eventually(() => cut.every((name) => streams.get(name).origin.closed));
        assert.deepEqual([stillOpen(), cut.filter((name) => !streams.get(name).client.complete)], [kept, []]);
        for (const stream of kept.map((name) => streams.get(name))) {
          const before = stream.events;
          stream.origin.write("data: {}\n\n");
          await eventually(() => stream.events > before);
        }
      };

      for (const scope of [{ agentId: "Shop*" }, { agentId: keyed.keyid }, { agentId: "cosigner" }, { user: "mallory" }, { agentId: "partner", tool: "search" }]) await block(scope);
      await leaves("another agent's");
      await block({});
      await leaves("a person's");
    });
  }

  test("idle streams share one read of the blocks, and one that has ended asks nothing", async (t) => {
    const { streams, listen, reads } = await streamingGate(t, HOSTS["the stock Worker"]());
    for (let n = 0; n < 30; n++) await listen(String(n), STREAMS["an agent's GET"]());
    const [before, startedAt] = [await reads(), Date.now()];
    await eventually(async () => (await reads()) > before);
    await setTimeout(2500);
    assert.ok((await reads()) - before <= 1 + (Date.now() - startedAt) / 5000);

    const [left, ended] = [0, 1].map((half) => [...streams.values()].filter((_, at) => at % 2 === half));
    for (const { client } of left) client.destroy();
    for (const { origin } of ended) origin.end();
    // workerd learns that a client has left when it next writes to it.
    await eventually(() => left.filter(({ origin }) => !origin.closed).map(({ origin }) => origin.write("data: {}\n\n")).length === 0);
    const atTheEnd = await reads();
    await setTimeout(7500);
    assert.equal(await reads(), atTheEnd);
  });
});
