// Each dependency fails, hangs or answers garbage. The deadlines are short; the tests assert the
// refusal that only a deadline can give, and never a duration.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { assertRefusal, eventually, json, LEDGER, limiter, open, readReply, shopperPolicy, startGate } from "../support/gate.js";
import { call, DIRECTORY, newKey, rpc, signed, withHeaders } from "../support/sign.js";

const key = newKey();
const limits = { storeTimeoutMs: 1500, bodyTimeoutMs: 300, originTimeoutMs: 1000 };

/** The real bindings, with one method broken as the x-fault header says. */
const FAULTY = `
  import gate from "./index.js";
  export { Ledger } from "./index.js";
  const FAULTS = {
    throws() { throw new Error("boom"); },
    rejects: async () => { throw Object.assign(new Error("Durable Object is overloaded."), { overloaded: true }); },
    hangs: () => new Promise(() => {}),
    garbage: async (name) => (name === "LEDGER" ? new Response("<html>") : "<html>"),
    "wrong type": async (name) => (name === "LEDGER" ? Response.json("spent", { status: 500 }) : { success: "yes" }),
  };
  const broken = (real, method, fault) => new Proxy(real, { get: (_, name) => (name === method ? fault : real[name]?.bind?.(real) ?? real[name]) });
  export default {
    fetch(request, env, ctx) {
      const [name, method, kind] = request.headers.get("x-fault")?.split(".") ?? [];
      if (!name) return gate.fetch(request, env, ctx);
      if (name === "trap") return gate.fetch(request, { ...env, get BLOCK_ALL() { throw new WebAssembly.RuntimeError("unreachable"); } }, ctx);
      const fault = () => FAULTS[kind](name);
      const binding = broken(env[name], method, name === "LEDGER" ? () => ({ fetch: fault }) : fault);
      return gate.fetch(request, { ...env, [name]: binding }, ctx);
    },
  };`;

test("stores", async (t) => {
  const defaultPolicy = { exactlyOnceTools: ["checkout"], quotas: [{ tools: ["counted"], limit: 99, per: "1h" }] };
  const gate = await startGate(t, {
    policy: shopperPolicy(key, { defaultPolicy, limits }),
    worker: { modules: [script("faulty.js", FAULTY), ...builtWorker()], durableObjects: LEDGER, ratelimits: { MCP_RATE: limiter(999) } },
  });
  const places = [["NONCE_STORE.get", "search"], ["NONCE_STORE.put", "search"], ["LEDGER.get", "checkout"], ["LEDGER.get", "counted"], ["MCP_RATE.limit", "search"]];
  for (const kind of ["throws", "rejects", "hangs", "garbage", "wrong type"]) {
    await t.test(`each store: ${kind}`, async () => {
      const hasAnswer = ([where]) => !where.endsWith("put") || !["garbage", "wrong type"].includes(kind);
      // All at once, so that they wait for one deadline.
      const retries = await Promise.all(places.filter(hasAnswer).map(async ([where, tool]) => {
        const message = signed(key, { body: call(tool) });
        const detail = await gate.refuses(withHeaders(message, { "x-fault": `${where}.${kind}` }), 503, "store_unavailable");
        assert.equal(detail.includes("no answer within 1500 ms"), kind === "hangs", `${where} for ${tool}: ${detail}`);
        // A nonce that could not be recorded is not spent.
        return where.startsWith("NONCE") ? message : signed(key, { body: call(tool) });
      }));
      for (const message of retries) await gate.admits(message);
    });
  }

  await t.test("after a crash the request is refused, and the next one is served", async () => {
    const earlier = signed(key, { body: call("checkout") });
    await gate.admits(earlier);
    await gate.refuses(withHeaders(signed(key), { "x-fault": "trap" }), 500, "misconfigured");
    await gate.admits(signed(key, { body: call("checkout") }));
    await gate.refuses(earlier, 401, "nonce_replay");
  });
});

const SERVER_FAULTS = {
  "closes the connection": (_, response) => response.socket.destroy(),
  hangs: () => {},
  "answers something other than HTTP": (_, response) => response.socket.end("\0\0garbage\r\n\r\n"),
  "stalls in its body": (_, response) => response.writeHead(200).write("{"),
  "breaks off in its body": (_, response) => response.writeHead(200, { "content-length": 99 }).write("{", () => response.socket.destroy()),
  "answers garbage": (_, response) => response.end(Buffer.from([0xff, 0x00, 0x7b])),
};

test("directories", { concurrency: true }, async (t) => {
  const discovery = { timeoutMs: 1000, failureSeconds: 1 };
  await Promise.all(Object.entries({ ...SERVER_FAULTS, "answers 500": json({}, {}, 500) }).map(([name, fault]) =>
    t.test(`a key directory or an agent directory ${name}`, async (each) => {
      const gate = await startGate(each, { policy: { discovery, directory: [{ url: "https://list.example/agents" }] } });
      const message = () => signed(key, { agent: '"https://a.example"' });
      gate.sites.set("list.example/agents", fault).set(`a.example${DIRECTORY}`, fault);
      assert.match(await gate.refuses(message(), 503, "directory_fetch_failed"), /list.example/);
      gate.sites.set("list.example/agents", json({ agents: [{ agentId: "a", signatureAgent: "https://a.example" }] }));
      await setTimeout(1100);
      assert.match(await gate.refuses(message(), 503, "directory_fetch_failed"), /\/\/a.example/);
      gate.publish("a.example", [key.jwk]);
      await setTimeout(1100);
      await gate.admits(message());
    })));
});

test("the origin and the client", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key, { limits }) });
  const working = gate.origin;
  for (const [name, fault] of Object.entries(SERVER_FAULTS)) {
    await t.test(`the origin ${name}`, async () => {
      const before = gate.forwarded.length;
      gate.origin = fault;
      assertRefusal(await gate.send(signed(key, { body: rpc("tools/list") })), 502, "origin_unreachable");
      assert.partialDeepStrictEqual(await gate.lastAudit(), { agent: "shopper", reason: "origin_unreachable" });
      assert.equal(gate.forwarded.length, before + 1, "it was retried");
      gate.origin = working;
      await gate.admits(signed(key));
    });
  }

  await t.test("a stream may outlast every deadline", async () => {
    gate.origin = async (_, response) => {
      await setTimeout(limits.bodyTimeoutMs + 100);
      response.writeHead(200, { "content-type": "text/event-stream" }).write(": a\n");
      response.end(await setTimeout(limits.originTimeoutMs + 200, ": b\n"));
    };
    assert.equal((await gate.send(signed(key))).text, ": a\n: b\n");
    gate.origin = working;
  });

  await t.test("a client that hangs up after its call is forwarded is still logged", async () => {
    const message = signed(key, { body: call("get_and_leave") });
    const outgoing = open(gate.port, message).on("error", () => {}).end(message.body);
    gate.origin = async (seen, response) => {
      outgoing.socket.resetAndDestroy();
      working(seen, await setTimeout(200, response));
    };
    await eventually(() => gate.audit().some(({ tool }) => tool === "get_and_leave"));
    gate.origin = working;
  });

  for (const framing of ["Content-Length", "chunks"]) {
    await t.test(`a client stops halfway through a body sent with ${framing}`, async () => {
      const [message, before] = [signed(key), gate.forwarded.length];
      const start = () => {
        const outgoing = open(gate.port, withHeaders(message, { "content-length": framing === "chunks" ? undefined : message.body.length }));
        outgoing.write(message.body.slice(0, 20));
        return outgoing;
      };
      const stalled = start();
      assert.match(assertRefusal(await readReply(stalled), 400, "request_malformed"), /did not arrive whole/);
      stalled.destroy();
      const gone = start().on("error", () => {});
      await eventually(() => gone.socket?.bytesWritten > 0);
      gone.destroy();
      await gate.admits(message);
      assert.equal(gate.forwarded.length, before + 1);
    });
  }
});
