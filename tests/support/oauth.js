// Tokens from the `jose` package, and an issuer's documents for the gate's stand-in web.

import { createHash } from "node:crypto";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { json } from "./gate.js";
import { call, HOST, now, request } from "./sign.js";

export const ISSUER = "https://login.example";
export const RESOURCE = `https://${HOST}/mcp`;
export const METADATA = `https://${HOST}/.well-known/oauth-protected-resource/mcp`;
export const hashOf = (key) => `sha256:${createHash("sha256").update(key).digest("hex")}`;

/** An issuer with one key. A claim or a header parameter set to `undefined` is left out. */
export async function newIssuer(issuer = ISSUER, alg = "ES256", kid = `${alg}-1`) {
  const { privateKey, publicKey } = await generateKeyPair(alg, { extractable: true });
  const jwk = { ...(await exportJWK(publicKey)), kid, use: "sig" };
  const usual = () => ({ iss: issuer, aud: RESOURCE, sub: "user-alice", client_id: "claude-app", scope: "shop:read", iat: now(), exp: now() + 300 });
  const sign = (claims, header, secret = privateKey) => new SignJWT(claims).setProtectedHeader({ alg, kid, ...header }).sign(secret);
  return {
    issuer,
    jwk,
    privateKey,
    sign,
    token: (claims, header, secret) => sign({ ...usual(), ...claims }, { typ: "at+jwt", ...header }, secret),
    /** Serves its OpenID Connect metadata and its keys. */
    publish(gate, keys = [jwk], keysAt = "/keys") {
      const { host, pathname } = new URL(issuer);
      const base = host + pathname.replace(/\/$/, "");
      gate.sites.set(`${base}/.well-known/openid-configuration`, json({ issuer, jwks_uri: `https://${base}${keysAt}` }));
      gate.sites.set(base + keysAt, json({ keys }));
    },
  };
}

/** A request with a bearer token. `body` may be the name of a tool to call. */
export const bearing = (token, body = "search", more = {}) =>
  request({ body: typeof body === "string" ? call(body) : body, ...more, headers: { authorization: `Bearer ${token}`, ...more.headers } });

/** The `Gate-*` headers that reached the origin and say who is calling, decoded. */
export const vouched = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("gate-") && name !== "gate-request-id").map(([name, value]) => [name.slice(5), decodeURIComponent(value)]));
