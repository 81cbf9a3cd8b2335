// A key's first signatures are checked by ed25519-dalek, and later ones with a table.
// Both must give the same verdicts in the built WASM.

import assert from "node:assert/strict";
import { createHash, sign } from "node:crypto";
import { test } from "node:test";
import { shopperPolicy, startGate } from "../support/gate.js";
import { newKey, signed } from "../support/sign.js";

const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const number = (bytes) => BigInt(`0x${Buffer.from(bytes.toReversed()).toString("hex")}`);
const bytes = (value) => Buffer.from(Buffer.from(value.toString(16).padStart(64, "0"), "hex").toReversed());
const sha512 = (...parts) => createHash("sha512").update(Buffer.concat(parts)).digest();
const honest = (key, base) => sign(null, Buffer.from(base), key.secret);

/** A signature whose equation holds with r = 0, so that R is the identity, however it is spelled. */
const withIdentity = (r) => (key, base) => {
  const hashed = number(sha512(Buffer.from(key.secret.export({ format: "jwk" }).d, "base64url")).subarray(0, 32));
  const secret = (hashed & (2n ** 254n - 8n)) | (2n ** 254n);
  return Buffer.concat([r, bytes((number(sha512(r, Buffer.from(key.jwk.x, "base64url"), Buffer.from(base))) * secret) % ORDER)]);
};

const FORGERIES = {
  "R of small order": withIdentity(bytes(1n)),
  "R not canonical": withIdentity(bytes(2n ** 255n - 18n)),
  "s plus the group order": (key, base) => Buffer.concat([honest(key, base).subarray(0, 32), bytes(number(honest(key, base).subarray(32)) + ORDER)]),
  "another message": (key, base) => honest(key, `${base} `),
  "63 bytes": (key, base) => honest(key, base).subarray(1),
};

test("a key gets the same verdicts before and after it earns a table", async (t) => {
  const key = newKey();
  const gate = await startGate(t, { policy: shopperPolicy(key, { verify: { nonce: "ignore" } }) });
  for (const honestCalls of [0, 250]) {
    for (let n = 0; n < honestCalls; n++) await gate.admits(signed(key));
    for (const [name, signWith] of Object.entries(FORGERIES)) {
      assert.equal((await gate.send(signed(key, { signWith }))).reason, "signature_invalid", name);
    }
  }
  assert.equal(gate.forwarded.length, 250);
});
