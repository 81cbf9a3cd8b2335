// verifyWebBotAuth

import assert from "node:assert/strict";
import { test } from "node:test";
import { verifyWebBotAuth } from "webmcp-gate";
import { call, DIRECTORY, newKey, now, request, signed } from "../support/sign.js";
import { mapStore } from "../support/stores.js";
import { admitted, authenticator, captured, key, offline, refused, signedRequest, toRequest, web } from "./support.js";

const verify = (sent, options) => verifyWebBotAuth(sent, { selfJwks: { keys: [key.jwk] }, nonceStore: mapStore(), fetch: offline, ...options });

test("it names the signer, and gives the body as text, as bytes and still in the request", async () => {
  const body = Buffer.from([0xef, 0xbb, 0xbf, 0x61, 0xff]);
  const sent = signedRequest({ body, label: "mine" });
  const result = await admitted(verify(sent));
  assert.deepEqual(result.info, { keyid: key.keyid, label: "mine", contentDigestVerified: true });
  assert.deepEqual([result.rawBody, Buffer.from(result.body), Buffer.from(await sent.bytes())], ["\uFEFFa\uFFFD", body, body]);
  await assert.rejects(verify(sent), /has been read already/);
});

test("rawBody is the body that was sent, whatever is done to the result", async () => {
  const changes = [(it) => Object.assign(it, { body: {} }), Object.freeze, Object.create, (it) => new Proxy(it, {}), (it) => ({ ...it })];
  for (const change of changes) assert.equal(change(await admitted(verify(signedRequest({ body: "tea" })))).rawBody, "tea");
});

test("a refusal can make its response more than once", async () => {
  const result = await verify(toRequest(request({ body: call("search") })));
  assert.equal(await refused(result, 401, "missing_signature_headers"), await refused(result, 401, "missing_signature_headers"));
});

test("the digest is optional by default, and checked when it is sent", async () => {
  assert.equal((await admitted(verify(signedRequest({ digest: false })))).info.contentDigestVerified, false);
  await refused(verify(signedRequest({ digest: false }), { contentDigest: "required" }), 400, "content_digest_required");
  await refused(verify(toRequest({ ...signed(key), body: "{}" })), 401, "content_digest_mismatch");
  await refused(verify(signedRequest(), { limits: { maxBodyBytes: 10 } }), 413, "request_too_large");
});

test("the window is 480 seconds by default", async () => {
  const lasting = (seconds, created = now()) => signedRequest({ params: { created, expires: created + seconds } });
  await admitted(verify(lasting(480)));
  await refused(verify(lasting(481)), 401, "window_too_large");
  await admitted(verify(lasting(481), { maxWindowSeconds: 481 }));
});

test("now sets the time, also for a nonce's lifetime, and may be a function", async (t) => {
  const old = () => signedRequest({ params: { created: 1_700_000_000, expires: 1_700_000_300 } });
  const nonceStore = mapStore();
  await admitted(verify(old(), { now: 1_700_000_100, nonceStore }));
  assert.deepEqual([...nonceStore.entries.values()], [{ value: "1", expirationTtl: 260 }]);
  await refused(verify(old(), { now: 1_700_000_301 }), 401, "signature_expired");

  const times = [1_700_000_100.5, 1_700_000_301, new Date()];
  const [auth, errors] = [authenticator({ verify: { now: () => times.shift() } }), captured(t, "error")];
  await admitted(verify(old(), { now: () => 1_700_000_100 }));
  await admitted(auth.authorize(old()));
  await refused(auth.authorize(old()), 401, "signature_expired");
  await refused(auth.authorize(old()), 500, "misconfigured");
  assert.match(errors.join(), /the result of now must be a number of seconds/);
  await refused(verify(old()), 401, "signature_expired");
});

test("testPublicKey is found by its keyid, in either base64, beside selfJwks", async () => {
  const developer = newKey();
  for (const encoding of ["base64", "base64url"]) {
    const testPublicKey = { keyid: "dev", base64: Buffer.from(developer.jwk.x, "base64url").toString(encoding) };
    for (const selfJwks of [key.jwk, [key.jwk], { keys: [key.jwk] }]) {
      await admitted(verify(signedRequest({ params: { keyid: "dev" } }, developer), { testPublicKey, selfJwks }));
      await admitted(verify(signedRequest(), { testPublicKey, selfJwks }));
    }
  }
  await refused(verify(signedRequest({ params: { keyid: "dev" } }, developer)), 401, "unknown_keyid");
});

test("keys come from Signature-Agent and jwksUrls, once, and go to no other options", async () => {
  const [bot, url] = [newKey(), `https://bot.example${DIRECTORY}`];
  const fetch = web({ [url]: { keys: [bot.jwk] } });
  const fromBot = () => signedRequest({ agent: '"https://bot.example"' }, bot);
  for (const second of [0, 1, 2]) await admitted(verify(fromBot(), { fetch, now: now() + second }));
  assert.deepEqual(fetch.asked, [url]);
  await refused(verify(fromBot(), { fetch, signatureAgentDiscovery: "ignore" }), 401, "unknown_keyid");
  await refused(verify(fromBot(), { fetch: web({}) }), 503, "directory_fetch_failed");
  await admitted(verify(signedRequest({}, bot), { fetch, signatureAgentDiscovery: "ignore", jwksUrls: [url] }));
});

test("with no nonceStore it warns once, and no change of options makes it forget a nonce", async (t) => {
  const warnings = captured(t, "warn");
  const message = signed(key);
  await admitted(verify(toRequest(message), { nonceStore: undefined }));
  for (let other = 0; other < 300; other++) await admitted(verify(signedRequest(), { nonceStore: undefined, maxWindowSeconds: 500 + other }));
  await refused(verify(toRequest(message), { nonceStore: undefined, now: now() + 1 }), 401, "nonce_replay");
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /nonceStore/);
});

test("a nonce that only the store has seen is a replay", async () => {
  await refused(verify(signedRequest(), { nonceStore: { get: () => "1", put() {} } }), 401, "nonce_replay");
  await refused(verify(signedRequest(), { nonceStore: { claim: () => false } }), 401, "nonce_replay");
});
