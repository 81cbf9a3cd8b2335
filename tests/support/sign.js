// A signer written for the tests, so that it can also make every mistake.

import { constants, createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";

export const HOST = "gate.example";
export const DIRECTORY = "/.well-known/http-message-signatures-directory";
export const now = () => Math.floor(Date.now() / 1000);
export const digest = (body, bits = 256) => `sha-${bits}=:${createHash(`sha${bits}`).update(body).digest("base64")}:`;

export function newKey(type = "ed25519", modulusLength = 2048) {
  const { privateKey, publicKey } = generateKeyPairSync(type, { modulusLength });
  const { crv, e, kty, n, x } = publicKey.export({ format: "jwk" });
  const jwk = type === "rsa" ? { e, kty, n } : { crv, kty, x };
  return { secret: privateKey, jwk, keyid: createHash("sha256").update(JSON.stringify(jwk)).digest("base64url") };
}

export const rpc = (method, params, id = 1) => ({ jsonrpc: "2.0", id, method, params });
export const call = (name, args = {}, id = 1) => rpc("tools/call", { name, arguments: args }, id);

/** An unsigned request. A body that is not text or bytes is sent as JSON. */
export function request({ method, url = `http://${HOST}/mcp`, headers = {}, body } = {}) {
  const bytes = body === undefined || typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  return {
    method: method ?? (bytes === undefined ? "GET" : "POST"),
    url: url.startsWith("/") ? `http://${HOST}${url}` : url,
    headers: { ...(bytes !== undefined && { "content-type": "application/json" }), ...headers },
    body: bytes,
  };
}

function signBytes(key, base, { hash = "sha512", saltLength = constants.RSA_PSS_SALTLEN_DIGEST }) {
  if (key.jwk.kty !== "RSA") return sign(null, Buffer.from(base), key.secret);
  return sign(hash, Buffer.from(base), { key: key.secret, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength });
}

/**
 * Adds one signature. `cover` lists component identifiers, with or without quotes; `values`
 * overrides what is signed for them; a parameter set to `undefined` is left out.
 */
export function signed(key, options = {}) {
  const message = request({ body: "method" in options ? undefined : call("search"), ...options });
  const { headers } = message;
  const { label = "sig1", agent, values = {}, mangle = (base) => base, encoding = "base64" } = options;
  if (agent) headers["signature-agent"] = agent;
  if (message.body !== undefined && options.digest !== false) headers["content-digest"] ??= digest(message.body);

  const url = new URL(message.url);
  const known = { "@method": message.method, "@authority": url.host, "@path": url.pathname, "@target-uri": url.href, ...headers, ...values };
  const cover = options.cover ?? ["@method", "@authority", "@path", ...["signature-agent", "content-digest"].filter((name) => name in headers)];
  const identifier = (name) => (name.startsWith('"') ? name : `"${name}"`);
  const params = { created: now(), expires: now() + 300, keyid: key.keyid, nonce: randomBytes(24).toString("base64"), tag: "web-bot-auth", ...options.params };
  const input = `(${cover.map(identifier).join(" ")})${Object.entries(params)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `;${name}=${JSON.stringify(value)}`)
    .join("")}`;
  const base = [...cover.map((name) => `${identifier(name)}: ${known[name]}`), `"@signature-params": ${input}`].join("\n");
  const value = (options.signWith ?? signBytes)(key, mangle(base), options).toString(encoding);
  for (const [name, member] of [["signature-input", `${label}=${input}`], ["signature", `${label}=:${value}:`]]) {
    headers[name] = headers[name] ? `${headers[name]}, ${member}` : member;
  }
  return { ...message, base };
}

/** The same request with other headers; `undefined` removes one. */
export function withHeaders(message, changes) {
  const headers = Object.entries({ ...message.headers, ...changes }).filter(([, value]) => value !== undefined);
  return { ...message, headers: Object.fromEntries(headers) };
}

/** The headers with which `key` vouches for the directory at `host`. */
export function directoryProof(key, host, params = {}) {
  const { headers } = signed(key, {
    method: "GET",
    cover: ['"@authority";req'],
    values: { '"@authority";req': host },
    params: { tag: "http-message-signatures-directory", ...params },
  });
  return headers;
}
