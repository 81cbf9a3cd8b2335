// A key's first signatures are checked by WebCrypto, and later ones with a table.
// Both must give the same verdicts in the built WASM.

import assert from "node:assert/strict";
import { createHash, sign } from "node:crypto";
import { test } from "node:test";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { shopperPolicy, startGate } from "../support/gate.js";
import { newKey, signed } from "../support/sign.js";

const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const number = (bytes) => BigInt(`0x${Buffer.from(bytes.toReversed()).toString("hex")}`);
const bytes = (value) => Buffer.from(Buffer.from(value.toString(16).padStart(64, "0"), "hex").toReversed());
const sha512 = (...parts) => createHash("sha512").update(Buffer.concat(parts)).digest();
const honest = (key, base) => sign(null, Buffer.from(base), key.secret);

/** A signature with the nonce `r` in its equation, and `spelled` for its R. */
function signedWith(key, base, r, spelled) {
  const hashed = number(sha512(Buffer.from(key.secret.export({ format: "jwk" }).d, "base64url")).subarray(0, 32));
  const secret = (hashed & (2n ** 254n - 8n)) | (2n ** 254n);
  return Buffer.concat([spelled, bytes((r + number(sha512(spelled, Buffer.from(key.jwk.x, "base64url"), Buffer.from(base))) * secret) % ORDER)]);
}

const BASE_POINT = Buffer.from(`58${"66".repeat(31)}`, "hex");
/** Its equation holds with r = 0, so that R is the identity, however it is spelled. */
const withIdentity = (spelled) => (key, base) => signedWith(key, base, 0n, spelled);
/** Its equation gives a point with R's y, and the opposite x. */
const withOtherSign = (key, base) => signedWith(key, base, ORDER - 1n, BASE_POINT);

const FORGERIES = {
  "R of small order": withIdentity(bytes(1n)),
  "R not canonical": withIdentity(bytes(2n ** 255n - 18n)),
  "s plus the group order": (key, base) => Buffer.concat([honest(key, base).subarray(0, 32), bytes(number(honest(key, base).subarray(32)) + ORDER)]),
  "R with the other sign": withOtherSign,
  "another message": (key, base) => honest(key, `${base} `),
  "63 bytes": (key, base) => honest(key, base).subarray(1),
};

const COUNTING = `
import gate from "./index.js";
let checks = 0;
const verify = crypto.subtle.verify.bind(crypto.subtle);
crypto.subtle.verify = (...args) => (checks++, verify(...args));
export default { fetch: (request, env, ctx) => request.url.endsWith("/checks") ? Response.json(checks) : gate.fetch(request, env, ctx) };`;

test("a key gets the same verdicts before and after it earns a table", async (t) => {
  const key = newKey();
  const worker = { modules: [script("front.js", COUNTING), ...builtWorker()] };
  const gate = await startGate(t, { policy: shopperPolicy(key, { verify: { nonce: "ignore" } }), worker });
  const checks = async () => (await fetch(`${gate.url}/checks`)).json();
  /** Returns how often WebCrypto was asked. */
  const tryAll = async () => {
    const before = await checks();
    await gate.admits(signed(key));
    await gate.admits(signed(key, { signWith: (_, base) => signedWith(key, base, 1n, BASE_POINT) }));
    for (const [name, signWith] of Object.entries(FORGERIES)) {
      assert.equal((await gate.send(signed(key, { signWith }))).reason, "signature_invalid", name);
    }
    return (await checks()) - before;
  };
  assert.ok((await tryAll()) >= 2);
  for (let n = 0; n < 250; n++) await gate.admits(signed(key));
  assert.equal(await tryAll(), 0);
});
