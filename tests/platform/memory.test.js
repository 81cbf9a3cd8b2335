// An isolate has 128 MB for all of its requests, so the bodies that it holds at once are bounded.

import assert from "node:assert/strict";
import { test } from "node:test";
import { order, POLICY } from "../support/control.js";
import { assertRefusal, eventually, LEDGER, open, shopperPolicy, startGate, tally } from "../support/gate.js";
import { call, newKey, request, signed, withHeaders } from "../support/sign.js";

const key = newKey();
const callOf = (bytes, tool = "search") => signed(key, { body: JSON.stringify(call(tool)).padEnd(bytes) });

/** The origin keeps large calls waiting until the returned function is called. */
function holdLargeCalls(gate) {
  const [answer, { promise, resolve }] = [gate.origin, Promise.withResolvers()];
  gate.origin = async (seen, response) => answer(seen, seen.body.length > 20_000 && seen.url === "/mcp" ? await promise.then(() => response) : response);
  return resolve;
}

test("of sixteen 4 MiB calls at once, at most six are held and the rest get 503", async (t) => {
  const gate = await startGate(t, { policy: shopperPolicy(key) });
  const release = holdLargeCalls(gate);
  let answered = 0;
  const calls = Array.from({ length: 16 }, () => gate.send(callOf(4 << 20)).finally(() => answered++));
  await eventually(() => answered + gate.forwarded.length === 16);
  release();
  const replies = await Promise.all(calls);
  // A body that is still arriving holds some room too.
  const { ok, overloaded } = tally(replies);
  assert.ok(ok >= 2 && ok <= 6 && ok + overloaded === 16, `${ok} were held and ${overloaded} refused`);
  assertRefusal(replies.find(({ reason }) => reason), 503, "overloaded");
  await gate.admits(callOf(4 << 20));
});

test("with room for one large body", async (t) => {
  const SIZE = 700_000;
  const limits = { maxBodyBytes: 1 << 20, maxBytesInFlight: 1 << 20, bodyTimeoutMs: 2000 };
  const gate = await startGate(t, { policy: shopperPolicy(key, { limits, publicPaths: ["/upload"] }) });
  const working = gate.origin;
  const hasRoom = () => eventually(async () => (await gate.send(callOf(SIZE))).reason === undefined);

  await t.test("a second is refused, chunked or not, while small calls and public uploads pass", async () => {
    const release = holdLargeCalls(gate);
    const held = gate.send({ ...callOf(SIZE), chunked: true });
    await eventually(() => gate.forwarded.length === 1);
    const turnedAway = callOf(SIZE);
    try {
      for (const chunked of [false, true]) await gate.refuses({ ...turnedAway, chunked }, 503, "overloaded");
      await gate.admits(callOf(16 << 10));
      await gate.admits(request({ url: "/upload", body: Buffer.alloc(2 << 20) }));
    } finally {
      release();
    }
    assert.equal((await held).status, 200);
    await gate.admits(turnedAway);
  });

  await t.test("the room comes back however a request ends", async () => {
    await gate.refuses(callOf(SIZE, "checkout"), 403, "tool_denied");
    await gate.refuses({ ...callOf(2 << 20), chunked: true }, 413, "request_too_large");
    gate.origin = (_, response) => response.socket.destroy();
    assertRefusal(await gate.send(callOf(SIZE)), 502, "origin_unreachable");
    gate.origin = working;
    await gate.admits(callOf(SIZE));

    const message = callOf(SIZE);
    const gone = open(gate.port, withHeaders(message, { "content-length": SIZE })).on("error", () => {});
    await new Promise((resolve) => gone.write(message.body.slice(0, -1), resolve));
    gone.destroy();
    await hasRoom();
  });

  await t.test("a stranger who only announces a large body takes no room", async () => {
    const idle = open(gate.port, request({ body: "", headers: { "content-length": SIZE } })).on("error", () => {});
    await new Promise((resolve) => idle.write("{", resolve));
    await gate.admits(callOf(100));
    await gate.admits(callOf(SIZE));
    idle.destroy();
  });
});

test("observe mode refuses a body that finds no room, if it could hide a blocked tool", async (t) => {
  const limits = { maxBodyBytes: 1 << 20, maxBytesInFlight: 1 << 20 };
  const gate = await startGate(t, { policy: shopperPolicy(key, { mode: "observe", limits, operators: POLICY.operators }), worker: { durableObjects: LEDGER } });
  await gate.send(order("block", { tool: "checkout" }));
  const release = holdLargeCalls(gate);
  const held = gate.send(callOf(700_000));
  await eventually(() => gate.forwarded.length === 1);
  await gate.refuses(callOf(700_000, "checkout"), 503, "overloaded").finally(release);
  assert.equal((await held).status, 200);
});
