// A token in the shape that each vendor documents, under the settings that the manual gives for it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { json, startGate } from "../support/gate.js";
import { bearing, newIssuer, RESOURCE, vouched } from "../support/oauth.js";
import { now, request } from "../support/sign.js";

const [TENANT, API_ID] = ["aaaabbbb-0000-cccc-1111-dddd2222eeee", "00001111-aaaa-2222-bbbb-3333cccc4444"];
const SCOPE = "openid orders:write";
const NO_AUDIENCE = /no aud claim.*register/;
const forEncryption = { ...(await newIssuer(undefined, "RS256")).jwk, use: "enc", alg: "RSA-OAEP" };
const entra = (tenant) => `https://login.entra.example/${tenant}/v2.0`;

/** `claims` gives a token that names the client "app". Each of `refused` changes it, and has the cause that is given. */
const VENDORS = {
  Auth0: {
    settings: { issuer: "https://shop.auth0.example/" },
    claims: { aud: [RESOURCE, "https://shop.auth0.example/userinfo"], azp: "app", scope: SCOPE },
  },
  "Entra, a user": {
    settings: { issuer: entra(TENANT), audience: API_ID },
    claims: { aud: API_ID, azp: "app", azpacr: "0", scp: SCOPE, nbf: now(), tid: TENANT, ver: "2.0" },
    refused: [[{ azp: undefined, scp: undefined, nonce: "n" }, /ID token/], [{ iss: entra(API_ID) }, /another on its host/]],
  },
  "Entra, an application": {
    settings: { issuer: entra(TENANT.replace("a", "b")), audience: API_ID, scopeClaim: ["scp", "roles"] },
    claims: { aud: API_ID, azp: "app", azpacr: "1", idtyp: "app", roles: SCOPE.split(" "), ver: "2.0" },
    refused: [[{ azp: undefined, nonce: "n" }, /ID token/]],
  },
  "Entra, version 1": {
    settings: { issuer: `https://sts.entra.example/${TENANT}/`, audience: "api://shop" },
    header: { x5t: "RS256-1" },
    claims: { aud: "api://shop", appid: "app", appidacr: "0", scp: SCOPE, nbf: now(), tid: TENANT, ver: "1.0" },
  },
  Okta: {
    settings: { issuer: "https://shop.okta.example/oauth2/default", audience: "api://default" },
    header: { typ: undefined },
    claims: { ver: 1, jti: "AT.1", aud: "api://default", cid: "app", uid: "00u1", scp: SCOPE.split(" ") },
  },
  Keycloak: {
    settings: { issuer: "https://keycloak.example/realms/shop" },
    claims: { aud: [RESOURCE, "account"], typ: "Bearer", azp: "app", sid: "s", realm_access: { roles: ["user"] }, scope: SCOPE },
  },
  Logto: {
    settings: { issuer: "https://shop.logto.example/oidc" },
    alg: "ES384",
    header: { typ: "at+jwt" },
    claims: { aud: RESOURCE, client_id: "app", jti: "j", scope: SCOPE },
  },
  Cognito: {
    settings: { issuer: "https://cognito-idp.example/eu-west-1_Ab1" },
    header: { typ: undefined },
    claims: { aud: RESOURCE, client_id: "app", token_use: "access", username: "ada", version: 2, scope: SCOPE },
    refused: [[{ aud: undefined }, NO_AUDIENCE], [{ token_use: "id", aud: "app" }, /ID token/]],
  },
  Clerk: {
    settings: { issuer: "https://clerk.shop.example" },
    header: { typ: "at+jwt" },
    claims: { aud: [RESOURCE], client_id: "app", scope: SCOPE },
    refused: [[{ aud: undefined }, NO_AUDIENCE], [{ aud: [] }, NO_AUDIENCE]],
  },
  WorkOS: {
    settings: { issuer: "https://shop.authkit.example" },
    claims: { aud: RESOURCE, client_id: "app", org_id: "org_1", sid: "s", scope: SCOPE },
    refused: [[{ aud: "client_01ENVIRONMENT" }, /resource parameter/]],
  },
  Supabase: {
    settings: { issuer: "https://shop.supabase.example/auth/v1", audience: "authenticated", requireClient: true },
    alg: "ES256",
    claims: { aud: "authenticated", role: "authenticated", client_id: "app", is_anonymous: false, session_id: "s", scope: SCOPE },
    refused: [[{ client_id: undefined }, /requireClient/], [{ is_anonymous: true }, /anonymous/]],
  },
  Stytch: {
    settings: { issuer: "stytch.example/project-live-1", audience: "project-live-1", jwksUrl: "https://shop.stytch.example/keys" },
    site: "https://shop.stytch.example",
    claims: { aud: ["project-live-1"], client_id: "app", scope: SCOPE },
  },
  Descope: {
    settings: { issuer: "https://api.descope.example/v1/apps/P1" },
    claims: { aud: [RESOURCE, "P1"], azp: "app", scope: SCOPE },
    refused: [[{ iss: "https://api.descope.example/v1/apps/P1/T1" }, /as the tokens spell it/]],
  },
};

test("issuers whose tokens are JWTs in Authorization", async (t) => {
  const issuers = Object.values(VENDORS).map(({ settings }) => settings);
  const directory = Object.entries(VENDORS).map(([name, { settings }], at) => ({ agentId: name.replace(",", ""), oauth: { issuer: settings.issuer, clientIds: [`app-${at}`] } }));
  const gate = await startGate(t, { policy: { oauth: { resource: RESOURCE, issuers, scopes: { checkout: ["orders:write", "offline_access"] } }, directory } });

  for (const [at, [name, { settings, site, alg = "RS256", header, claims, refused = [] }]] of Object.entries(VENDORS).entries()) {
    await t.test(name, async () => {
      const signer = await newIssuer(site ?? settings.issuer, alg);
      // Keycloak publishes a key for encryption beside the one that signs.
      signer.publish(gate, [forEncryption, { ...signer.jwk, x5c: ["MIIC"], x5t: "RS256-1" }]);
      const own = Object.fromEntries(Object.entries(claims).map(([claim, value]) => [claim, value === "app" && claim !== "idtyp" ? `app-${at}` : value]));
      const call = async (more) => bearing(await signer.sign({ iss: settings.issuer, sub: "auth|1", iat: now(), exp: now() + 300, ...own, ...more }, { typ: "JWT", ...header }), "checkout");
      assert.partialDeepStrictEqual(vouched(await gate.admits(await call())), {
        "agent-id": directory[at].agentId, user: "auth|1", "client-id": `app-${at}`, scope: SCOPE, issuer: settings.issuer,
      });
      for (const [change, cause] of refused) assert.match(await gate.refuses(await call(change), 401, "token_invalid"), cause);
      // A client id names an agent only together with its issuer.
      const borrowed = at === 0 ? "app-1" : "app-0";
      assert.match(await gate.refuses(await call({ client_id: borrowed }), 403, "agent_not_in_directory"), new RegExp(borrowed));
    });
  }

  await t.test("a client is sent only to the issuers that are URLs", async () => {
    const { authorization_servers: servers } = (await gate.send(request({ url: "/.well-known/oauth-protected-resource" }))).json();
    assert.deepEqual(servers, issuers.map(({ issuer }) => issuer).filter((issuer) => issuer !== VENDORS.Stytch.settings.issuer));
  });

  await t.test("Dex cannot work, and the refusal says so", async () => {
    const token = await (await newIssuer(VENDORS.Clerk.settings.issuer, "RS256")).token({ aud: "app", client_id: undefined, at_hash: "x" });
    assert.match(await gate.refuses(bearing(token), 401, "token_invalid"), /at_hash.*Dex, cannot be used/);
  });

  await t.test("workers-oauth-provider's tokens are for the origin to check, and the refusal says so", async (each) => {
    const message = bearing("user:grant:secret");
    assert.match(await gate.refuses(message, 401, "token_invalid"), /leave oauth out/);
    const open = await startGate(each, { policy: { anonymous: {}, directory: [{ agentId: "partner", apiKeys: [`sha256:${"0".repeat(64)}`] }] } });
    assert.equal((await open.admits(message)).headers.authorization, message.headers.authorization);
  });
});

test("Cloudflare Access", async (t) => {
  const access = await newIssuer("https://team.cloudflareaccess.example", "RS256");
  const settings = { issuer: access.issuer, jwksUrl: `${access.issuer}/cdn-cgi/access/certs`, audience: "32eafc76", tokenHeader: "Cf-Access-Jwt-Assertion" };
  const gate = await startGate(t, { policy: { oauth: { resource: RESOURCE, issuers: [settings] }, directory: [{ agentId: "staff", oauth: { issuer: access.issuer } }] } });
  gate.sites.set("team.cloudflareaccess.example/cdn-cgi/access/certs", json({ keys: [access.jwk], public_cert: { kid: "k", cert: "PEM" } }));
  const claims = { iss: access.issuer, aud: ["32eafc76"], sub: "7335d417", email: "ada@shop.example", type: "app", identity_nonce: "6ei69", exp: now() + 300 };
  const sending = (assertion) => bearing("oauth:opaque", "search", { headers: { "cf-access-jwt-assertion": assertion } });
  const token = await access.sign(claims, { typ: "JWT" });

  const { headers } = await gate.admits(sending(token));
  assert.deepEqual([headers["gate-agent-id"], headers["gate-user"], headers["cf-access-jwt-assertion"], headers.authorization], ["staff", "7335d417", token, undefined]);
  await gate.refuses(sending(await access.sign({ ...claims, aud: ["another application"] })), 401, "token_invalid");
  await gate.refuses(sending([token, token]), 400, "request_malformed");
  for (const alone of ["oauth:opaque", token]) assert.match(await gate.refuses(bearing(alone), 401, "token_invalid"), /cf-access-jwt-assertion/);
  await gate.lastAudit();
  assert.doesNotMatch(gate.logs.join(), /eyJ|opaque|7335d417/);
});

test("an issuer on loopback needs LOCAL_DEVELOPMENT, for which nothing in a request can stand", async (t) => {
  const local = await newIssuer("http://localhost:9000");
  const policy = { oauth: { resource: RESOURCE, issuers: [{ issuer: local.issuer, jwksUrl: `${local.issuer}/keys` }] } };
  const claiming = { host: "localhost:8787", "local-development": "true", "x-forwarded-host": "localhost", "cf-connecting-ip": "127.0.0.1" };
  const message = bearing(await local.token(), "search", { headers: claiming });
  for (const value of [undefined, "false", "true"]) {
    const gate = await startGate(t, { policy, env: { LOCAL_DEVELOPMENT: value } });
    gate.sites.set("localhost:9000/keys", json({ keys: [local.jwk] }));
    if (value === "true") await gate.admits(message);
    else assert.match(await gate.refuses(message, 500, "misconfigured"), /LOCAL_DEVELOPMENT/);
    assert.equal(gate.fetched.length, Number(value === "true"));
  }
});
