// KV writes are scarce: the free plan has 1,000 a day.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefusal, clearOfTheMinute, LEDGER, limiter, send, shopperPolicy, startGate, tally } from "../support/gate.js";
import { call, newKey, signed } from "../support/sign.js";
import { wrapped } from "./support.js";

const key = newKey();
const writes = async (gate) => (await (await gate.workerd.getKVNamespace("NONCE_STORE")).list()).keys.length;

async function sendMany(gate, count, make) {
  const replies = [];
  for (let n = 0; n < count; n++) replies.push(await gate.send(make()));
  return tally(replies);
}

test("an agent's rate limit bounds its writes", async (t) => {
  const start = (sub) => startGate(sub, { policy: shopperPolicy(key), worker: { ratelimits: { MCP_RATE: limiter(5) } }, copies: { elsewhere: {} } });

  await t.test("a call that the rules refuse counts but writes nothing, and its isolate remembers it", async (sub) => {
    const gate = await start(sub);
    await clearOfTheMinute();
    const denied = signed(key, { body: call("checkout") });
    await gate.refuses(denied, 403, "tool_denied");
    await gate.refuses(denied, 401, "nonce_replay");
    assert.deepEqual(await sendMany(gate, 2, () => signed(key, { body: "{" })), { request_malformed: 2 });
    assert.deepEqual(await sendMany(gate, 20, () => signed(key, { body: call("checkout") })), { tool_denied: 2, rate_limited: 18 });
    assert.equal(await writes(gate), 0);
  });

  await t.test("replays drain no allowance, and 80 calls at a limit of 5 write 5 times", async (sub) => {
    const gate = await start(sub);
    const elsewhere = await gate.portOf("elsewhere");
    await clearOfTheMinute();
    const first = signed(key);
    await gate.admits(first);
    for (let n = 0; n < 6; n++) assertRefusal(await send(elsewhere, first), 401, "nonce_replay");
    const replies = await Promise.all(Array.from({ length: 79 }, () => gate.send(signed(key))));
    assert.deepEqual(tally(replies), { ok: 4, rate_limited: 75 });
    assert.deepEqual([await writes(gate), gate.forwarded.length], [5, 5]);
  });
});

test("a request that was refused can be admitted elsewhere, and only once", async (t) => {
  const gate = await startGate(t, {
    policy: shopperPolicy(key),
    worker: { ratelimits: { MCP_RATE: limiter(1) } },
    copies: { second: { ratelimits: {} }, third: { ratelimits: {} } },
  });
  await clearOfTheMinute();
  await gate.admits(signed(key));
  const refused = signed(key);
  await gate.refuses(refused, 429, "rate_limited");
  const replies = [];
  for (const name of ["gate", "second", "second", "third"]) replies.push((await send(await gate.portOf(name), refused)).reason);
  assert.deepEqual([replies, gate.forwarded.length], [["nonce_replay", undefined, "nonce_replay", "nonce_replay"], 2]);
});

test("the ledger claims a refused call's nonce all the same", async (t) => {
  const gate = await startGate(t, {
    policy: shopperPolicy(key),
    env: { NONCE_BACKEND: "durable" },
    worker: { durableObjects: LEDGER },
    copies: { elsewhere: { durableObjects: { LEDGER: { ...LEDGER.LEDGER, scriptName: "gate" } } } },
  });
  const denied = signed(key, { body: call("checkout") });
  await gate.refuses(denied, 403, "tool_denied");
  assertRefusal(await send(await gate.portOf("elsewhere"), denied), 401, "nonce_replay");
});

test("observe mode forwards a call that it would refuse, so it writes its nonce", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key, { mode: "observe" }) });
  await gate.admits(signed(key, { body: call("checkout") }));
  assert.equal(await writes(gate), 1);
});

test("when the day's writes are gone, the refusal says so, until 00:00 UTC", async (t) => {
  const at = Date.UTC(2080, 0, 1, 21, 30) / 1000;
  const worker = wrapped(`(request, env, ctx) => {
    const put = async () => { throw new Error(request.headers.get("x-kv-error")); };
    return gate.fetch(request, { ...env, NONCE_STORE: { get: (...args) => env.NONCE_STORE.get(...args), put } }, ctx);
  }`, `Date.now = () => ${at * 1000}`);
  const gate = await startGate(t, { policy: shopperPolicy(key), worker });
  const failing = (error) => gate.send(signed(key, { headers: { "x-kv-error": error }, params: { created: at, expires: at + 60 } }));

  const spent = await failing("KV put() limit exceeded for the day.");
  const detail = assertRefusal(spent, 503, "store_unavailable");
  for (const words of [/daily|day's|for the day/, /NONCE_BACKEND=durable/]) assert.match(detail, words);
  assert.equal(Number(spent.headers["retry-after"]), 2.5 * 3600);

  const busy = await failing("KV PUT failed: 429 Too Many Requests");
  assert.doesNotMatch(assertRefusal(busy, 503, "store_unavailable"), /NONCE_BACKEND/);
  assert.ok(Number(busy.headers["retry-after"]) <= 60);
  assert.equal(gate.forwarded.length, 0);
});
