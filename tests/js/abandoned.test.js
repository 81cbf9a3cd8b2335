// When a client hangs up, workerd drops that request's timers and fetches. Here they never fire.

import assert from "node:assert/strict";
import { mock, test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { call } from "../support/sign.js";

const memories = [];
const { Instance } = WebAssembly;
WebAssembly.Instance = function (module, imports) {
  const instance = new Instance(module, imports);
  memories.push(instance.exports.memory);
  return instance;
};
const { authenticator, never, signedRequest } = await import("./support.js");

test("the memory of decisions that were abandoned is used again", async () => {
  let now = performance.now();
  mock.method(performance, "now", () => now);
  mock.method(globalThis, "setTimeout", () => 0);
  const get = mock.fn(never);
  const auth = authenticator({ verify: { nonceStore: { get, put: never } } });
  const abandonFour = async () => {
    const asked = get.mock.callCount();
    for (let n = 0; n < 4; n++) void auth.authorize(signedRequest({ body: call("search", { query: "a".repeat(1 << 20) }) }));
    while (get.mock.callCount() < asked + 4) await setImmediate();
    now += 120_000;
    return memories.at(-1).buffer.byteLength;
  };
  const first = await abandonFour();
  for (let round = 0; round < 8; round++) await abandonFour();
  assert.ok((await abandonFour()) - first <= 4 << 20);
});
