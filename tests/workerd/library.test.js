// examples/worker: a user's own Worker that depends on the crate.

import assert from "node:assert/strict";
import { test } from "node:test";
import { builtWorker } from "../../scripts/lib/workerd.ts";
import { json, startGate } from "../support/gate.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const [partner, stranger] = [newKey(), newKey()];
const sign = (key, options) => signed(key, { agent: '"https://a.example"', ...options });
const modules = builtWorker("examples/worker/build");
/** How the names of the stock Worker's exports start. */
const KINDS = ["workergate_", "apigate_", "resume", "giveUp", "ledger"];
const OURS = new RegExp(`^(${KINDS.join("|")})`);

test("depending on the crate exports none of the stock Worker", () => {
  const exported = WebAssembly.Module.exports(new WebAssembly.Module(modules[1].contents)).map(({ name }) => name);
  assert.ok(exported.includes("fetch"));
  assert.deepEqual(exported.filter((name) => OURS.test(name)), []);
  const stock = WebAssembly.Module.exports(new WebAssembly.Module(builtWorker()[1].contents)).map(({ name }) => name);
  for (const kind of KINDS) assert.ok(stock.some((name) => name.startsWith(kind)), `the stock Worker no longer exports ${kind}`);
});

test("the three entry points", async (t) => {
  const gate = await startGate(t, { worker: { modules, kvNamespaces: ["NONCE_STORE", "PARTNERS"] } });
  const partners = await gate.workerd.getKVNamespace("PARTNERS");
  await partners.put(partner.keyid, "acme");
  await partners.put("badge:7", "A buyer");
  gate.publish("a.example", [partner.jwk, stranger.jwk]);

  await t.test("verify_web_bot_auth", async () => {
    assert.deepEqual((await gate.send(sign(stranger, { url: "/whoami", body: "abc" }))).json(), { keyid: stranger.keyid, label: "sig1", digestVerified: true, bytes: 3 });
    await gate.refuses(request({ url: "/whoami" }), 401, "missing_signature_headers");
  });

  await t.test("Authenticator, with its own directory", async () => {
    const message = sign(partner, { headers: { "gate-tool": "forged" } });
    assert.partialDeepStrictEqual((await gate.admits(message)).headers, { "gate-agent-id": "acme", "gate-tool": "search" });
    await gate.refuses(message, 401, "nonce_replay");
    await gate.refuses(sign(stranger), 403, "agent_not_in_directory");
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools: [{ name: "search" }, { name: "refund" }] } });
    assert.deepEqual((await gate.send(sign(partner, { body: rpc("tools/list") }))).json().result.tools, [{ name: "search" }]);
  });

  await t.test("and its own KYA verifier", async () => {
    const buying = (headers) => sign(partner, { body: call("checkout"), headers });
    await gate.refuses(buying({}), 401, "kya_required");
    await gate.refuses(buying({ "x-badge": "8" }), 401, "kya_invalid");
    assert.equal((await gate.admits(buying({ "x-badge": "7" }))).headers["gate-kya-holder"], "A%20buyer");
  });
});
