// Which JWT access tokens the gate takes, and where it finds their keys.

import assert from "node:assert/strict";
import { test } from "node:test";
import { exportJWK, importJWK, UnsecuredJWT } from "jose";
import { json, startGate } from "../support/gate.js";
import { bearing, ISSUER, METADATA, newIssuer, RESOURCE, vouched } from "../support/oauth.js";
import { call, now, request } from "../support/sign.js";

const encode = (text) => Buffer.from(text).toString("base64url");
const [issuer, impostor] = [await newIssuer(), await newIssuer()];
const others = await Promise.all(["RS256", "RS384", "RS512", "PS256", "ES384", "EdDSA", "Ed25519"].map((alg) => newIssuer(ISSUER, alg)));
const [rsa] = others;

test("access tokens", async (t) => {
  const gate = await startGate(t, { policy: { oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] }, anonymous: {} } });
  issuer.publish(gate, [issuer, ...others].map(({ jwk }) => jwk));
  const fetched = () => gate.fetched.splice(0).map(({ headers, url }) => headers.host + url);

  await t.test("a token that cannot pass costs no fetch", async () => {
    for (const claims of [{ iss: "https://login.example.other.example" }, { iss: undefined }, { aud: "other" }, { exp: 1 }]) {
      await gate.refuses(bearing(await issuer.token(claims)), 401, "token_invalid");
    }
    assert.match(await gate.refuses(bearing(await issuer.token({ iss: `${ISSUER}/` })), 401, "token_invalid"), /last slash/);
    assert.deepEqual(fetched(), []);
  });

  await t.test("each algorithm verifies, with keys that are found once through the metadata", async () => {
    for (const each of [issuer, ...others]) {
      const token = await each.token();
      const seen = await gate.admits(bearing(token));
      assert.equal(seen.headers.authorization, `Bearer ${token}`);
      assert.deepEqual(vouched(seen), {
        "agent-id": `${ISSUER}#claude-app`, auth: "oauth", user: "user-alice", "client-id": "claude-app", scope: "shop:read", tool: "search", "body-verified": "false",
      });
    }
    const documents = ["/.well-known/oauth-authorization-server", "/.well-known/openid-configuration", "/keys"];
    assert.deepEqual(fetched(), documents.map((path) => `login.example${path}`));
  });

  await t.test("the scheme's case, the typ and the kid may vary", async () => {
    await gate.admits(bearing("", "search", { headers: { authorization: `bEARER  ${await issuer.token()}` } }));
    for (const header of [{ typ: "JWT" }, { typ: "application/at+JWT" }, { typ: undefined }, { kid: undefined }]) {
      await gate.admits(bearing(await issuer.token({}, header)));
    }
    await gate.admits(bearing(await others.at(-1).token({}, { kid: undefined })));
  });

  const good = await issuer.token();
  const [header, claims, signature] = good.split(".");
  const asPss = await importJWK(await exportJWK(rsa.privateKey), "PS384");
  for (const [name, bad] of Object.entries({
    "alg none": new UnsecuredJWT(JSON.parse(Buffer.from(claims, "base64url"))).encode(),
    "HS256 with the public key as its secret": await rsa.token({}, { alg: "HS256" }, Buffer.from(JSON.stringify(rsa.jwk))),
    "an algorithm that is not on the list": await rsa.token({}, { alg: "PS384" }, asPss),
    "an algorithm of another family than its key": await rsa.token({}, { kid: issuer.jwk.kid }),
    "another P-384 key under the same kid": await (await newIssuer(ISSUER, "ES384")).token(),
    "another key under the same kid": await impostor.token(),
    "a key that the token brings": await impostor.token({}, { kid: undefined, jwk: impostor.jwk, jku: "https://other.example/keys", x5u: "https://other.example/keys" }),
    "changed claims": [header, (await issuer.token({ sub: "user-bob" })).split(".")[1], signature].join("."),
    "no signature": `${header}.${claims}.`,
    "a repeated claim": [header, encode(Buffer.from(claims, "base64url").toString().replace("{", '{"sub":"x",')), signature].join("."),
    "a critical extension": await issuer.token({}, { crit: ["b64"], b64: true }),
    "no expiry": await issuer.token({ exp: undefined }),
    "an expiry that has passed": await issuer.token({ exp: now() - 1 }),
    "a start in the future": await issuer.token({ nbf: now() + 600 }),
    "no audience": await issuer.token({ aud: undefined }),
    "a longer audience": await issuer.token({ aud: [`${RESOURCE}/admin`, "https://gate.example"] }),
    "another typ": await issuer.token({}, { typ: "logout+jwt" }),
    "an ID token's claims": await issuer.token({ at_hash: "x" }),
    "a refresh token's claims": await issuer.token({ typ: "Refresh" }),
    "a binding to a key": await issuer.token({ cnf: { jkt: "x" } }),
    "a user that is not text": await issuer.token({ sub: ["user-alice"] }),
    "more than 16 KiB": await issuer.token({ padding: "x".repeat(12_300) }),
    "no dots": "user-alice-opaque",
  })) {
    await t.test(`a token with ${name} is refused, and never taken for none`, async () => {
      const reply = await gate.send(bearing(bad));
      assert.deepEqual([reply.status, reply.reason], [401, "token_invalid"]);
      assert.equal(reply.headers["www-authenticate"], `Bearer error="invalid_token", resource_metadata="${METADATA}"`);
      assert.doesNotMatch(reply.text, /eyJ|user-/);
    });
  }

  await t.test("a token of nearly 16 KiB passes", async () => {
    const token = await issuer.token({ padding: "x".repeat(11_950) });
    assert.ok(token.length > 16_000 && token.length <= 16_384, `${token.length}`);
    await gate.admits(bearing(token));
  });

  await t.test("the origin never gets a token that the gate did not check", async () => {
    const sending = (authorization, url) => request({ url, body: call("search"), headers: authorization && { authorization } });
    for (const several of [[`Bearer ${good}`, "Bearer other"], ["Basic dTpw", `Bearer ${good}`]]) {
      await gate.refuses(sending(several), 400, "request_malformed");
    }
    for (const misspelled of [good, `Token ${good}`, `DPoP ${good}`, `Bearer ${good} other`]) await gate.refuses(sending(misspelled), 401, "token_invalid");
    for (const name of ["access_token", "Access%5Ftoken"]) await gate.refuses(sending(undefined, `/mcp?${name}=${good}`), 401, "token_required");
    await gate.refuses(sending(`Bearer ${good}`, "/mcp?access_token=other"), 400, "request_malformed");
    assert.deepEqual(vouched(await gate.admits(sending("Basic dTpw"))), { tool: "search", "body-verified": "false" });
  });

  await t.test("claims stay text, and a caller cannot write its own", async () => {
    const [sub, client_id] = ["Zoë\r\nGate-Agent-Id: admin", "a,b"];
    const seen = await gate.admits(bearing(await issuer.token({ sub, client_id, scope: undefined, scp: ["a", "b c", 1, "d"] })));
    assert.partialDeepStrictEqual(vouched(seen), { user: sub, "client-id": client_id, scope: "a d", "agent-id": `${ISSUER}#a%2Cb` });
    const forged = { "gate-user": "admin", gate_scope: "all", "gate-issuer": "x" };
    const { headers } = await gate.admits(bearing(await issuer.token({ sub: undefined, scope: undefined }), "search", { headers: forged }));
    assert.deepEqual(Object.keys(forged).filter((name) => name in headers), []);
  });

  await gate.lastAudit();
  assert.deepEqual(fetched(), []);
  assert.doesNotMatch(gate.logs.join(), /eyJ|user-|Zo/);
});

test("an issuer that fails is an outage, and signs nobody out", async (t) => {
  const names = ["down", "garbled", "other", "keyless"];
  const issuers = await Promise.all(names.map((name) => newIssuer(`https://${name}.example`)));
  const gate = await startGate(t, { policy: { oauth: { resource: RESOURCE, issuers: issuers.map((each) => ({ issuer: each.issuer })) } } });
  for (const each of issuers.slice(1)) each.publish(gate);
  gate.sites.set("garbled.example/keys", (_, response) => response.end("<html>"));
  gate.sites.set("other.example/.well-known/openid-configuration", json({ issuer: ISSUER, jwks_uri: "https://other.example/keys" }));
  gate.sites.set("keyless.example/.well-known/openid-configuration", json({ issuer: "https://keyless.example" }));
  for (const [at, cause] of [/status 404/, /HTML/, /another issuer/, /no jwks_uri/].entries()) {
    const message = bearing(await issuers[at].token());
    assert.match(await gate.refuses(message, 503, "directory_fetch_failed"), cause);
    assert.equal((await gate.send(message)).headers["www-authenticate"], undefined);
  }
});

test("a scope that is asked for by its full name may come back by its short one, as from Entra", async (t) => {
  const scopes = { checkout: `${RESOURCE}/buy`, search: "api://shop/read", other: "api://other/read", both: [`${RESOURCE}/admin`, "admin"] };
  const gate = await startGate(t, { policy: { oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER, audience: [RESOURCE, "api://shop"] }], scopes } } });
  issuer.publish(gate);
  const holding = async (scp, tool) => bearing(await issuer.token({ scope: undefined, scp }), tool);
  assert.match((await gate.send(await holding("read", "checkout"))).headers["www-authenticate"], new RegExp(`scope="${RESOURCE}/buy[" ]`));
  for (const [scp, tool] of [["read buy", "checkout"], [`${RESOURCE}/buy`, "checkout"], ["read", "search"]]) await gate.admits(await holding(scp, tool));
  for (const [scp, tool] of [["read", "other"], ["admin", "both"], ["mcp/buy", "checkout"]]) await gate.refuses(await holding(scp, tool), 403, "insufficient_scope");
});
