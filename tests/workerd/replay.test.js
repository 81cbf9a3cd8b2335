// Nonces and rate limits in the real KV and limiter. tests/native/order.rs has the order in which they are asked.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { clearOfTheMinute, limiter, send, shopperPolicy, startGate, tally } from "../support/gate.js";
import { call, newKey, now, signed } from "../support/sign.js";

const [key, other] = [newKey(), newKey()];
const policy = shopperPolicy(key);
policy.directory.push({ agentId: "other", keys: [other.jwk] });

test("nonces in KV", async (t) => {
  const gate = await startGate(t, { policy, copies: { second: {} } });
  const kv = await gate.workerd.getKVNamespace("NONCE_STORE");

  await t.test("50 concurrent copies reach the origin once", async () => {
    const message = signed(key);
    assert.deepEqual(tally(await Promise.all(Array.from({ length: 50 }, () => gate.send(message)))), { ok: 1, nonce_replay: 49 });
    assert.equal(gate.forwarded.length, 1);
  });

  await t.test("another isolate refuses the replay from KV", async () => {
    const message = signed(key);
    await gate.admits(message);
    assert.equal((await send(await gate.portOf("second"), message)).reason, "nonce_replay");
  });

  await t.test("a nonce is scoped to its key, and stored in format 1 until its signature has expired", async () => {
    const params = { nonce: "n".repeat(900), expires: now() + 400 };
    await gate.admits(signed(key, { params }));
    await gate.admits(signed(other, { params }));
    await gate.refuses(signed(key, { params, body: call("get_product") }), 401, "nonce_replay");
    const name = `nonce:v1:${createHash("sha256").update(`${key.keyid}\n${params.nonce}`).digest("base64url")}`;
    const { keys: [entry] } = await kv.list({ prefix: name });
    assert.ok(entry.expiration > params.expires && entry.expiration < params.expires + 70);
    assert.equal(await kv.get(name), "1");
  });
});

test("without NONCE_STORE nothing is admitted", async (t) => {
  const gate = await startGate(t, { policy, worker: { kvNamespaces: [] } });
  assert.match(await gate.refuses(signed(key), 500, "misconfigured"), /NONCE_STORE/);
});

test("rate limits count calls, per agent, and never count replays", async (t) => {
  const gate = await startGate(t, {
    policy: { ...policy, agents: [{ agentId: "other", rateLimiter: "MCP_RATE_LOW" }] },
    worker: { ratelimits: { MCP_RATE: limiter(4), MCP_RATE_LOW: limiter(1, "2") } },
  });
  await clearOfTheMinute();
  const first = signed(key);
  await gate.admits(first);
  for (let n = 0; n < 5; n++) await gate.refuses(first, 401, "nonce_replay");
  await gate.admits(signed(key, { body: [1, 2, 3].map((id) => call("search", {}, id)) }));
  await gate.refuses(signed(key), 429, "rate_limited");
  await gate.admits(signed(other));
  await gate.refuses(signed(other), 429, "rate_limited");
});
