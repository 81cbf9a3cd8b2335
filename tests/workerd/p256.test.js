// ecdsa-p256-sha256, and the commerce protocols, signed by libraries that others wrote.

import assert from "node:assert/strict";
import { createPublicKey, randomBytes, randomUUID, sign } from "node:crypto";
import { test } from "node:test";
import { createSigner, createVerifier, httpbis } from "http-message-signatures";
import { signatureHeaders } from "web-bot-auth";
import { json, ORIGIN, shopperPolicy, startGate } from "../support/gate.js";
import { newP256Key } from "../support/p256.js";
import { exec, PYTHON } from "../support/programs.js";
import { call, digest, DIRECTORY, newKey, now, request, signed, withHeaders } from "../support/sign.js";

const ALG = "ecdsa-p256-sha256";
const PROFILE = "https://platform.example/.well-known/ucp";
const [key, visaKey, other] = [newP256Key(), newKey(), newKey()];
const body = JSON.stringify(call("search"));
const unsigned = (headers = {}) => request({ body, headers: { "content-digest": digest(body), ...headers } });
const COVERED = ["@method", "@authority", "@path", "content-digest"];
const times = (seconds = 60) => ({ created: new Date(now() * 1000 - 5000), expires: new Date((now() - 5 + seconds) * 1000) });
const raw = (signer, base) => sign("sha256", Buffer.from(base), { key: signer.secret, dsaEncoding: "ieee-p1363" });

/** Signs with npm http-message-signatures. A parameter that is `undefined` is left out. */
function signWithNpm(message, { signer = key, alg = ALG, name = "sig1", fields = COVERED, ...changes } = {}) {
  const values = { keyid: signer.keyid, ...times(), nonce: randomUUID(), tag: "web-bot-auth", ...changes };
  const params = Object.keys(values).filter((param) => values[param] !== undefined);
  return httpbis.signMessage({ key: createSigner(signer.secret, alg), name, fields, params, paramValues: values }, message);
}

async function signWithPython(message, covered = COVERED) {
  const pem = key.secret.export({ format: "pem", type: "pkcs8" });
  const run = await exec(PYTHON, ["tests/python/sign.py"], { input: JSON.stringify({ ...message, pem, keyid: key.keyid, covered }) });
  assert.equal(run.code, 0, run.stderr);
  return { ...message, headers: run.json() };
}

test("a P-256 key in the policy", async (t) => {
  const gateKey = newP256Key();
  const env = { BOT_AUTH_SIGNING_KEY_SEED: gateKey.secret.export({ format: "pem", type: "sec1" }) };
  const gate = await startGate(t, { policy: shopperPolicy(key, { verify: { strictSyntax: true } }), env });
  const admits = async (message) => assert.equal((await gate.admits(message)).headers["gate-keyid"], key.keyid);

  await t.test("npm http-message-signatures, without alg", async () => admits(await signWithNpm(unsigned())));
  await t.test("Python's http-message-signatures, with alg", async () => {
    const message = await signWithPython(unsigned());
    assert.match(message.headers["Signature-Input"], /alg="ecdsa-p256-sha256"/);
    await admits(message);
  });
  await t.test("npm web-bot-auth, with a signer of the caller's", async () => {
    const signer = { keyid: key.keyid, alg: ALG, sign: (base) => raw(key, base) };
    await admits(withHeaders(unsigned(), await signatureHeaders(unsigned(), signer, { ...times(), components: COVERED })));
  });

  await t.test("either twin of a signature is valid, and the other is then a replay", async () => {
    const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
    for (const order of ["slice", "toReversed"]) {
      const message = signed(key, { signWith: raw });
      const bytes = Buffer.from(message.headers.signature.split(":")[1], "base64");
      const s = (ORDER - BigInt(`0x${bytes.toString("hex", 32)}`)).toString(16).padStart(64, "0");
      const twin = withHeaders(message, { signature: `sig1=:${Buffer.concat([bytes.subarray(0, 32), Buffer.from(s, "hex")]).toString("base64")}:` });
      const [first, second] = [message, twin][order]();
      await admits(first);
      await gate.refuses(second, 401, "nonce_replay");
    }
  });

  await t.test("what is not its signature is refused", async () => {
    const der = (signer, base) => sign("sha256", Buffer.from(base), signer.secret);
    assert.match(await gate.refuses(signed(key, { signWith: der }), 401, "signature_invalid"), /DER.*64 raw bytes/);
    await gate.refuses(signed(key, { signWith: () => Buffer.alloc(64) }), 401, "signature_invalid");
    await gate.refuses(signed(newP256Key(), { signWith: raw, params: { keyid: key.keyid } }), 401, "signature_invalid");
    await gate.refuses({ ...signed(key, { signWith: raw }), method: "PUT" }, 401, "signature_invalid");
    for (const alg of ["ed25519", "ecdsa-p384-sha384", "rsa-v1_5-sha256"]) {
      await gate.refuses(signed(key, { signWith: raw, params: { alg } }), 400, "unsupported_alg");
    }
  });

  await t.test("the gate's own key may be P-256", async () => {
    const seen = await gate.admits(signed(key, { signWith: raw }));
    const verify = createVerifier(createPublicKey(gateKey.secret), ALG);
    const keyLookup = async ({ keyid }) => (keyid === gateKey.keyid ? { algs: [ALG], verify } : null);
    const holds = (headers) => httpbis.verifyMessage({ keyLookup }, { ...seen, headers, url: `https://${ORIGIN}/mcp` });
    assert.deepEqual([await holds(seen.headers), await holds({ ...seen.headers, "gate-agent-id": "admin" })], [true, false]);
    assert.deepEqual((await gate.send(request({ url: DIRECTORY }))).json().keys, [{ ...gateKey.jwk, kid: gateKey.keyid, use: "sig" }]);
  });
});

test("commerce protocols", async (t) => {
  const VISA_KEYS = "https://network.example/.well-known/jwks";
  const gate = await startGate(t, {
    policy: {
      directory: [
        { agentId: "platform", signatureAgent: [PROFILE, `${PROFILE}-older`] },
        { agentId: "visa", signatureAgent: VISA_KEYS },
        { agentId: "other", keys: [other.jwk] },
      ],
      verify: { jwksUrls: [VISA_KEYS] },
      agents: [
        { agentId: "platform", verify: { maxWindowSeconds: 3600, nonce: "optional" } },
        { agentId: "visa", verify: { tags: ["agent-browser-auth", "agent-payer-auth"], allowUnsignedBody: true } },
      ],
    },
  });
  const agentOf = async (message) => (await gate.admits(message)).headers["gate-agent-id"];
  const keys = [{ kty: "EC", crv: "P-384", x: "AA", y: "AA" }, { ...key.jwk, kid: key.keyid, alg: "ES256", use: "sig" }];
  const profile = (members) => {
    const padding = 128 * 1024 - JSON.stringify({ ucp: { version: "" }, ...members }).length;
    return json({ ucp: { version: "x".repeat(padding) }, ...members });
  };
  gate.sites.set("platform.example/.well-known/ucp", profile({ keys }));
  gate.sites.set("platform.example/.well-known/ucp-older", profile({ signing_keys: keys }));
  gate.publish("network.example/.well-known/jwks", [{ ...visaKey.jwk, kid: "agent-7" }]);

  const ucpFields = [...COVERED, "ucp-agent", "idempotency-key", "content-type", '"signature-agent";key="sig1"'];
  const ucp = (url = PROFILE) => unsigned({ "ucp-agent": `profile="${url}"`, "signature-agent": `sig1="${url}";type=jwks_uri`, "idempotency-key": randomUUID() });
  await t.test("UCP's form for two audiences, with a profile of 128 KiB", async () => {
    for (const url of [PROFILE, `${PROFILE}-older`]) {
      assert.equal(await agentOf(await signWithNpm(ucp(url), { fields: ucpFields, nonce: undefined, ...times(3600) })), "platform");
      assert.equal((await gate.lastAudit()).dialect, undefined);
    }
  });
  await t.test("the same, signed in Python", async () => {
    assert.equal(await agentOf(await signWithPython(ucp(), ucpFields)), "platform");
  });

  const visa = (tag, { signer = visaKey, message = request({ body }), ...more } = {}) =>
    signWithNpm(message, { signer, alg: "ed25519", name: "sig2", fields: ["@authority", "@path"], keyid: signer === visaKey ? "agent-7" : signer.keyid, tag, ...times(480), ...more });
  await t.test("Visa's two tags, each once", async () => {
    for (const tag of ["agent-browser-auth", "agent-payer-auth"]) {
      const message = await visa(tag);
      assert.equal(await agentOf(message), "visa");
      await gate.refuses(message, 401, "nonce_replay");
    }
  });

  await t.test("Visa's spelling of alg", async () => {
    const params = { keyid: "agent-7", alg: "Ed25519", tag: "agent-browser-auth" };
    assert.equal(await agentOf(signed(visaKey, { params })), "visa");
    assert.equal((await gate.lastAudit()).dialect, "capitalized_alg");
  });

  await t.test("a tag counts only for the agent that has it", async () => {
    const borrowed = signed(other, { params: { tag: "agent-payer-auth" } });
    assert.match(await gate.refuses(borrowed, 401, "wrong_tag"), /"tags": \["web-bot-auth", "agent-payer-auth"\] } to the entry for "other"/);
    await gate.refuses(await visa("web-bot-auth"), 401, "wrong_tag");
    await gate.refuses(await visa("agent-other-auth"), 401, "wrong_tag");
    await gate.refuses(await visa("agent-payer-auth", { signer: newKey() }), 401, "unknown_keyid");
  });

  await t.test("beside another signature, its nonce is spent too", async () => {
    const nonce = randomBytes(16).toString("hex");
    assert.equal(await agentOf(await visa("agent-payer-auth", { message: signed(other), nonce })), "other");
    await gate.refuses(await visa("agent-payer-auth", { nonce }), 401, "nonce_replay");
  });
});
