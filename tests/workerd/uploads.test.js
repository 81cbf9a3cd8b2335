// Uploads that drip, stall or break off harm no other caller, and never restart the instance.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import { getRequestListener } from "@hono/node-server";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { eventually, listen, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, rpc, signed } from "../support/sign.js";

const KIB = 1024;
const key = newKey();
const policy = shopperPolicy(key, { limits: { bodyTimeoutMs: 600, maxBodyBytes: 512 * KIB, maxBytesInFlight: 1024 * KIB } });

function countInstances() {
  const [count, { Instance }] = [{ instances: 0 }, WebAssembly];
  WebAssembly.Instance = function (module, imports) {
    count.instances++;
    return new Instance(module, imports);
  };
  return count;
}

/**
 * KV forgets everything here, so only the instance's own memory refuses a used signature. A response
 * leaves a little late, so that bytes are sure to arrive after the gate is done with their request.
 */
const FRONT = `
  import { count } from "./count.js";
  import gate from "./index.js";
  const NONCE_STORE = { get: () => null, put() {} };
  let forgetful;
  export default {
    fetch(request, env, ctx) {
      if (request.url.endsWith("/count")) return Response.json(count);
      return gate.fetch(request, (forgetful ??= { ...env, NONCE_STORE }), ctx).finally(() => scheduler.wait(10));
    },
  };`;

const count = countInstances();
const { Authenticator } = await import("webmcp-gate");

/** `answer` makes the response with an Authenticator and the origin's `fetch`. */
const onNode = (answer) => ({
  host({ bindings: { POLICY, ...env }, fetch, log }) {
    const auth = new Authenticator({ ...POLICY, verify: { nonceStore: { claim: () => true }, fetch }, env, log });
    const listener = (sent) => (sent.url.endsWith("/count") ? Response.json(count) : answer(auth, sent, fetch));
    return listen(getRequestListener(listener, { overrideGlobalObjects: false }));
  },
});

const HOSTS = {
  "the stock Worker": { worker: { modules: [script("front.js", FRONT), script("count.js", `export const count = (${countInstances})();`), ...builtWorker()] } },
  "handle, on Node": onNode((auth, sent, origin) => auth.handle(sent, origin)),
  "authorize, on Node": onNode(async (auth, sent, origin) => {
    const decision = await auth.authorize(sent);
    return decision.ok ? origin("https://origin.example/mcp", { method: "POST", body: decision.body }) : decision.toResponse();
  }),
};

/** Sends `first` bytes of a body and never its end. Node's own client would stop writing once it is refused. */
function upload(port, { how, first, length }) {
  const socket = connect(port, "127.0.0.1").setNoDelay().on("error", () => {});
  const framed = (bytes) => (length ? " ".repeat(bytes) : `${bytes.toString(16)}\r\n${" ".repeat(bytes)}\r\n`);
  socket.write(`POST /mcp HTTP/1.1\r\nHost: gate.example\r\n${length ? `Content-Length: ${length}` : "Transfer-Encoding: chunked"}\r\n\r\n`);
  socket.write(framed(first), () => how === "abort" && socket.destroy());
  const drip = how === "drip" && setInterval(() => socket.write(framed(1)), 2);
  const reason = new Promise((resolve) => socket.on("data", (reply) => resolve(/^gate-reason: (\w+)/im.exec(reply)?.[1])).on("close", () => resolve("cut off")));
  return { reason, stop: () => (clearInterval(drip), socket.destroy()) };
}

const UPLOADS = ["drip", "stall", "abort"].flatMap((how) => [
  ...[1, 20 * KIB, 300 * KIB].flatMap((first) => [{ how, first }, { how, first, length: 400 * KIB }]),
  { how, first: 1, length: 4 * KIB },
]);

/** Requests that HTTP carries, and that a `Request` or a `Response` may refuse to be made from. */
const ODD_REQUESTS = [
  "TRACE /mcp HTTP/1.1\r\nHost: gate.example\r\n\r\n",
  "POST http://user:password@gate.example/mcp HTTP/1.1\r\nHost: gate.example\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n",
  "GET /mcp HTTP/1.1\r\nHost: gate.example\r\nContent-Length: 2\r\n\r\n{}",
  `HEAD /mcp HTTP/1.1\r\nHost: gate.example\r\nContent-Length: 20000\r\n\r\n${" ".repeat(20_000)}`,
  "POST /mcp HTTP/1.1\r\nHost: gate.example\r\nContent-Length: 18446744073709551615\r\n\r\n{",
  "POST /mcp HTTP/1.1\r\nHost: gate.example\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\nnot a size\r\n",
  "POST /%ff/\xff HTTP/1.1\r\nHost: gate.example\r\nSignature: \xff\xfe\r\nSignature-Input: \xed\xa0\x80\r\nContent-Length: 0\r\n\r\n",
];

for (const [host, options] of Object.entries(HOSTS)) {
  test(host, async (t) => {
    const gate = await startGate(t, { policy, ...options });
    const instances = async () => (await (await fetch(`${gate.url}/count`)).json()).instances;
    const used = signed(key);
    await gate.admits(used);
    const before = await instances();
    const honestCallIsServed = async () => {
      const message = signed(key, { body: call("search", { query: "tea" }) });
      assert.equal((await gate.admits(message)).body.toString(), message.body);
      await gate.refuses(used, 401, "nonce_replay");
    };

    await t.test("an honest call is served, and a used signature stays refused", async () => {
      const uploads = [...UPLOADS, ...UPLOADS].map((each) => upload(gate.port, each));
      t.after(() => uploads.forEach(({ stop }) => stop()));
      let reasons;
      void Promise.all(uploads.map(({ reason }) => reason)).then((all) => (reasons = all));
      await eventually(async () => (await honestCallIsServed(), reasons));
      let roundsAfterwards = 0;
      await eventually(async () => (await honestCallIsServed(), ++roundsAfterwards === 10));
      uploads.forEach(({ stop }) => stop());

      assert.deepEqual([...new Set(reasons)].toSorted(), ["cut off", "overloaded", "request_malformed"]);
      assert.equal(await instances(), before);
      assert.doesNotMatch(gate.logs.join("\n"), /restarted|misconfigured/);
    });

    await t.test("odd requests, and replies that may have no body, restart nothing either", async () => {
      for (const text of ODD_REQUESTS) {
        const socket = connect(gate.port, "127.0.0.1").on("error", () => {});
        socket.write(text, "latin1");
        await Promise.any([once(socket, "data"), once(socket, "close")]).catch(() => {});
        socket.destroy();
      }
      const working = gate.origin;
      for (const status of [204, 205, 304]) {
        gate.origin = (_, response) => response.writeHead(status, { "content-type": "application/json", "x-odd": "\xff" }).end();
        assert.notEqual((await gate.send(signed(key, { body: rpc("tools/list") }))).status, 500);
      }
      gate.origin = working;
      await honestCallIsServed();
      assert.equal(await instances(), before);
    });

    await t.test("and all the room has come back", async () => {
      const large = () => signed(key, { body: JSON.stringify(call("search")).padEnd(512 * KIB) });
      await eventually(async () => (await gate.send(large())).status === 200);
    });
  });
}
