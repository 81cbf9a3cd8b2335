// The WASM reads a resource's URI with the runtime's parser, so it gets the native tests' spellings too.

import { readFileSync } from "node:fs";
import { test } from "node:test";
import { shopperPolicy, startGate } from "../support/gate.js";
import { newKey, rpc, signed } from "../support/sign.js";

const { denyResources, denied, allowed } = JSON.parse(readFileSync("tests/fixtures/resource-spellings.json", "utf8"));

test("a denied resource is denied in each spelling that a URL parser takes for it", async (t) => {
  const key = newKey();
  const gate = await startGate(t, { policy: shopperPolicy(key, { defaultPolicy: { denyResources } }) });
  const read = (uri) => signed(key, { body: rpc("resources/read", { uri }) });
  for (const uri of denied) await gate.refuses(read(uri), 403, "method_denied");
  for (const uri of allowed) await gate.admits(read(uri));
});
