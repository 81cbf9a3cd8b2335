// What the budget counts is what is really held.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { call, DIRECTORY, newKey } from "../support/sign.js";
import { admitted, authenticator, refused, signedRequest, web } from "./support.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
const MIB = 1 << 20;

/** A chunked upload that stalls after `bytes`. `end` breaks it off. */
function stalling(bytes) {
  const [stalled, ended] = [Promise.withResolvers(), Promise.withResolvers()];
  const pull = async (controller) => {
    if (bytes > 0) return controller.enqueue(new Uint8Array(((bytes -= MIB / 16), MIB / 16)));
    stalled.resolve();
    controller.error(await ended.promise);
  };
  const request = new Request("https://gate.example/mcp", { method: "POST", body: new ReadableStream({ pull }, { highWaterMark: 0 }), duplex: "half" });
  return { request, stalled: stalled.promise, end: ended.resolve };
}

async function bytesInBuffers() {
  for (let round = 0; round < 3; round++) await setImmediate(collect());
  return process.memoryUsage().arrayBuffers;
}

for (const [name, ask] of Object.entries({
  handle: (auth, request) => auth.handle(request, () => assert.fail("it was forwarded")),
  authorize: (auth, request) => auth.authorize(request),
})) {
  test(`under ${name}, 60 uploads that stall at 3.5 MiB hold no more than maxBytesInFlight`, async () => {
    const auth = authenticator({ log() {}, limits: { bodyTimeoutMs: 60_000 } });
    const before = await bytesInBuffers();
    const waiting = [];
    for (let n = 0; n < 60; n++) {
      const { request, stalled, end } = stalling(3.5 * MIB);
      const answered = ask(auth, request).then(() => "answered");
      if (!(await Promise.race([stalled, answered]))) waiting.push({ end, answered });
    }
    const held = (await bytesInBuffers()) - before;
    await Promise.all(waiting.map(({ end, answered }) => (end(), answered)));
    assert.ok(held > 8 * MIB && held < 26 * MIB, `${(held / MIB).toFixed(1)} MiB were held`);
  });
}

test("a key set is not read while uploads fill the budget, and a small one is", async () => {
  const [large, small] = [newKey(), newKey()];
  const fetch = web({ [`https://large.example${DIRECTORY}`]: { keys: [large.jwk], padding: "a".repeat(40_000) }, [`https://small.example${DIRECTORY}`]: { keys: [small.jwk] } });
  const auth = authenticator({ log() {}, verify: { fetch }, limits: { maxBodyBytes: MIB, maxBytesInFlight: MIB } });
  const from = (host, key) => auth.authorize(signedRequest({ agent: `"https://${host}"`, body: call("search") }, key));
  const upload = stalling(0.75 * MIB);
  const answered = auth.handle(upload.request, () => assert.fail("it was forwarded"));
  await upload.stalled;
  try {
    await admitted(from("small.example", small));
    assert.match(await refused(from("large.example", large), 503, "overloaded"), /maxBytesInFlight/);
  } finally {
    upload.end();
    await answered;
  }
  await admitted(from("large.example", large));
});
