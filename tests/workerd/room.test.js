// Strangers' stalled uploads do not take the last of the memory budget.

import assert from "node:assert/strict";
import { test } from "node:test";
import { HOSTS } from "../contract/hosts.js";
import { json, open, shopperPolicy, startGate } from "../support/gate.js";
import { call, newKey, request, rpc, signed } from "../support/sign.js";

const key = newKey();
const policy = shopperPolicy(key, { limits: { maxBodyBytes: 1 << 20, maxBytesInFlight: 1 << 20, bodyTimeoutMs: 60_000 } });

for (const host of ["the stock Worker", "handle, on Node"]) {
  test(`${host}: beside large uploads that stall, a call and a list of the usual size pass`, async (t) => {
    const gate = await startGate(t, { policy, ...(await HOSTS[host]()) });
    for (let uploads = 0; uploads < 8; uploads++) {
      const upload = open(gate.port, request({ body: "" })).on("error", () => {});
      t.after(() => upload.destroy());
      await new Promise((resolve) => upload.write(Buffer.alloc(200_000, " "), resolve));
      await gate.admits(signed(key));
    }
    await gate.admits(signed(key, { body: call("search", { text: "a".repeat(30_000) }) }));
    const shown = { name: "search", description: "a".repeat(60_000) };
    gate.origin = json({ jsonrpc: "2.0", id: 1, result: { tools: [shown, { name: "checkout" }] } });
    const { reply } = await gate.admits(signed(key, { body: rpc("tools/list") }));
    assert.deepEqual(reply.json().result.tools, [shown]);
  });
}
