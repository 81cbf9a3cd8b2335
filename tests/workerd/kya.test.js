import assert from "node:assert/strict";
import { test } from "node:test";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { LEDGER, startGate } from "../support/gate.js";
import { call, newKey, now, request, rpc, signed } from "../support/sign.js";

const ISSUER = "https://issuer.example";
const [key, strict, exempt] = [newKey(), newKey(), newKey()];
const [issuer, impostor] = [await generateKeyPair("ES256"), await generateKeyPair("ES256")];
const claims = (more) => ({ iss: ISSUER, aud: "shop", sub: "buyer-1", iat: now(), exp: now() + 60, ...more });
const token = (more, header, secret = issuer.privateKey) =>
  new SignJWT(claims(more)).setProtectedHeader({ alg: "ES256", typ: "kya+jwt", kid: "k1", ...header }).sign(secret);
const bearing = (value, tool = "search", more = {}) => signed(key, { body: call(tool), headers: { "kyapay-token": value }, ...more });

test("KYA tokens", async (t) => {
  const gate = await startGate(t, {
    worker: { durableObjects: LEDGER },
    policy: {
      directory: Object.entries({ key, strict, exempt }).map(([agentId, { jwk }]) => ({ agentId, keys: [jwk] })),
      kya: { mode: "optional", tools: { checkout: "required" }, issuers: [ISSUER], audience: "shop", claims: ["sub", "hid.given_name", "absent"] },
      defaultPolicy: { quotas: [{ tools: ["checkout"], limit: 1, per: "1h" }] },
      agents: [{ agentId: "strict", kya: { mode: "required" } }, { agentId: "exempt", kya: { mode: "off", tools: {} } }],
      anonymous: {},
    },
  });
  gate.publish("issuer.example/.well-known/jwks.json", [key.jwk, { ...(await exportJWK(issuer.publicKey)), kid: "k1" }]);

  await t.test("an unlisted issuer is refused before any fetch", async () => {
    await gate.refuses(bearing(await token({ iss: "https://issuer.example.evil.example" })), 401, "kya_invalid");
    assert.deepEqual(gate.fetched, []);
  });

  await t.test("a token from jose is accepted, and the chosen claims stay text", async () => {
    const name = "Zoë\r\nGate-Agent-Id: admin";
    const { headers } = await gate.admits(bearing(await token({ hid: { given_name: name, email: "x@a.example" } })));
    assert.deepEqual(Object.keys(headers).filter((each) => each.startsWith("gate-kya")).toSorted(), ["gate-kya-hid-given-name", "gate-kya-sub"]);
    assert.deepEqual([headers["gate-kya-sub"], decodeURIComponent(headers["gate-kya-hid-given-name"])], ["buyer-1", name]);
    await gate.admits(bearing(`${await token({}, { typ: "pay+jwt" })}, ${await token({ aud: ["other", "shop"] }, { typ: "kya-pay+jwt" })}`));
    assert.equal((await gate.admits(signed(key, { headers: { "skyfire-pay-id": await token() } }))).headers["gate-kya-sub"], "buyer-1");
    assert.equal(gate.fetched.length, 1);
  });

  const header = Buffer.from('{"alg":"none","typ":"kya+jwt"}').toString("base64url");
  for (const [name, bad] of Object.entries({
    "alg none": new UnsecuredJWT(claims()).encode().replace(/^[^.]+/, header),
    HS256: await token({}, { alg: "HS256" }, new Uint8Array(32)),
    "another key": await token({}, {}, impostor.privateKey),
    "another audience": await token({ aud: "other" }),
    "no audience": await token({ aud: undefined }),
    expired: await token({ exp: now() - 1 }),
    "no expiry": await token({ exp: undefined }),
    "issued in the future": await token({ iat: now() + 600 }),
    "not valid yet": await token({ nbf: now() + 600 }),
    "another typ": await token({}, { typ: "JWT" }),
    "a bad one after a good one": `${await token()}, ${await token({ aud: "other" })}`,
    "no JWT": "hello",
  })) {
    await t.test(`${name} is kya_invalid, even where a token is optional`, () => gate.refuses(bearing(bad), 401, "kya_invalid"));
  }

  await t.test("a token with cnf needs that key's signature over it", async () => {
    const covering = { cover: ["@authority", "content-digest", "kyapay-token"] };
    const bound = await token({ cnf: { jwk: key.jwk } });
    await gate.admits(bearing(bound, "search", covering));
    assert.match(await gate.refuses(bearing(bound), 401, "kya_invalid"), /must cover/);
    await gate.refuses(bearing(await token({ cnf: { jwk: strict.jwk } }), "search", covering), 401, "kya_invalid");
    await gate.refuses(request({ body: call("search"), headers: { "kyapay-token": bound } }), 401, "kya_invalid");
  });

  await t.test("the mode is set for the gate, an agent or a tool, and a refusal spends no quota", async () => {
    await gate.admits(signed(key));
    for (const lacking of [
      signed(key, { body: [call("search"), call("Checkout", {}, 2)] }),
      bearing(await token({}, { typ: "pay+jwt" }), "checkout"),
      request({ body: call("checkout") }),
      signed(strict, { body: rpc("ping") }),
    ]) {
      await gate.refuses(lacking, 401, "kya_required");
    }
    await gate.admits(bearing(await token(), "checkout"));
    assert.equal((await gate.admits(signed(exempt, { body: call("checkout"), headers: { "kyapay-token": "hello" } }))).headers["gate-kya-sub"], undefined);
  });

  await gate.lastAudit();
  assert.doesNotMatch(gate.logs.join(), /eyJ|buyer-1/);
});
