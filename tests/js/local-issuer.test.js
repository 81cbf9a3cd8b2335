// An issuer on the developer's own machine, through the JavaScript API on Node.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Authenticator } from "webmcp-gate";
import { json, listen } from "../support/gate.js";
import { bearing, newIssuer, RESOURCE } from "../support/oauth.js";
import { admitted, refused, signedRequest, toRequest, web } from "./support.js";

const env = { LOCAL_DEVELOPMENT: "true" };
const oauthAt = (issuer) => ({ resource: RESOURCE, issuers: [{ issuer }] });

test("Node's own network reaches it, in local development only", async (t) => {
  const documents = {};
  const server = await listen((request, response) => json(documents[request.url])(request, response));
  t.after(server.close);
  const issuer = await newIssuer(server.url);
  documents["/.well-known/oauth-authorization-server"] = { issuer: server.url, jwks_uri: `${server.url}/keys` };
  documents["/keys"] = { keys: [issuer.jwk] };
  assert.throws(() => new Authenticator({ oauth: oauthAt(server.url) }), /LOCAL_DEVELOPMENT/);
  await admitted(new Authenticator({ oauth: oauthAt(server.url), env }).authorize(toRequest(bearing(await issuer.token()))));
});

test("a caller's loopback URL is not fetched, though the policy names the same one", async () => {
  const [url, fetch] = ["http://localhost:9000", web({})];
  const gate = new Authenticator({ oauth: oauthAt(url), env, verify: { fetch } });
  await refused(gate.authorize(signedRequest({ agent: `"${url}"` })), 400, "signature_agent_invalid");
  assert.deepEqual(fetch.asked, []);
});
