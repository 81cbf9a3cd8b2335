// What the recording of a released Worker and the test of today's have in common.

import { createHash, createPrivateKey, createPublicKey, sign } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { RELEASES } from "../../scripts/lib/commits.ts";
import { builtWorker, script } from "../../scripts/lib/workerd.ts";
import { eventually, json, LEDGER, startGate } from "../support/gate.js";
import { hashOf, ISSUER, RESOURCE } from "../support/oauth.js";
import { call, request, signed } from "../support/sign.js";

export const fixtureOf = (release) => new URL(`stored/${release}.json`, import.meta.url);
/** Both Workers run on a stopped clock, so nothing in the fixture ever expires. */
export const RECORDED_AT = Date.UTC(2080, 0, 1) / 1000;

/** A key that anyone can make from its name, so that the fixture need hold none. */
function keyNamed(name) {
  const der = Buffer.concat([Buffer.from("302e020100300506032b657004220420", "hex"), createHash("sha256").update(name).digest()]);
  const secret = createPrivateKey({ key: der, format: "der", type: "pkcs8" });
  const { crv, kty, x } = createPublicKey(secret).export({ format: "jwk" });
  const jwk = { crv, kty, x };
  return { secret, jwk, keyid: createHash("sha256").update(JSON.stringify(jwk)).digest("base64url") };
}

const KEYS = Object.fromEntries(["shopper", "other", "discovered", "trusted", "operator", "issuer"].map((name) => [name, keyNamed(name)]));
const defaultPolicy = { allowTools: "*", quotas: [{ tools: ["checkout", "Refund"], limit: 3, per: "1h" }] };

const listed = (agentId) => ({ agentId, keys: [KEYS[agentId].jwk] });
const API_KEY = "the partner's key";
export const OPERATORS = [{ name: "on-call", keys: [KEYS.operator.jwk] }];

/** Each way of keeping nonces and of naming a caller. `since` is the first release that can run it. */
const SCENES = {
  "listed agents, with nonces in KV": {
    callers: ["shopper", "other", "unsigned"],
    policy: { directory: ["shopper", "other"].map(listed), defaultPolicy, anonymous: {} },
  },
  "no directory, with nonces in the ledger": {
    callers: ["discovered", "trusted"],
    policy: { defaultPolicy, verify: { jwksUrls: ["https://keys.example/jwks"] } },
    env: { NONCE_BACKEND: "durable" },
  },
  "an API key, and two users of one client": {
    since: "7ef4f88",
    callers: ["partner", "user-alice", "user-bob"],
    policy: {
      oauth: { resource: RESOURCE, issuers: [{ issuer: ISSUER }] },
      directory: [{ agentId: "partner", apiKeys: [hashOf(API_KEY)] }, { agentId: "app", oauth: { issuer: ISSUER } }],
      defaultPolicy,
      agents: [{ agentId: "app", quotas: [{ ...defaultPolicy.quotas[0], by: "user" }] }],
    },
  },
  "an operator's blocks, and counts": {
    since: "7ef4f88",
    callers: ["shopper"],
    policy: {
      directory: ["shopper", "other"].map(listed),
      defaultPolicy,
      operators: OPERATORS,
      limits: { storeTimeoutMs: 20_000 },
    },
  },
};

export const scenesOf = (release) => Object.entries(SCENES).filter(([, { since = RELEASES[0] }]) => RELEASES.indexOf(since) <= RELEASES.indexOf(release));
export const isSigner = (caller) => caller in KEYS;

function token(sub, at) {
  const claims = { iss: ISSUER, aud: RESOURCE, sub, client_id: "app", iat: at, exp: at + 300 };
  const text = [{ alg: "EdDSA", kid: "1", typ: "at+jwt" }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  return `${text}.${sign(null, Buffer.from(text), KEYS.issuer.secret).toString("base64url")}`;
}

export const callsIn = ({ traffic }) => traffic.periods.flatMap(({ counts }) => counts).reduce((sum, count) => sum + count[4], 0);

/** `module` wraps the built Worker in `build`. */
export async function startScene(t, { policy, env }, { at, persist, build, module = 'export { default, Ledger } from "./index.js";' }) {
  const modules = [script("stopped.js", `${module}\nDate.now = () => ${at * 1000};`), ...builtWorker(build)];
  const gate = await startGate(t, { policy, env: { SESSION_SECRET: "the secret of the release", ...env }, persist, worker: { modules, durableObjects: LEDGER } });
  gate.publish("agent.example", [KEYS.discovered.jwk]);
  gate.publish("keys.example/jwks", [KEYS.trusted.jwk]);
  gate.sites.set("login.example/.well-known/openid-configuration", json({ issuer: ISSUER, jwks_uri: `${ISSUER}/keys` }));
  gate.publish("login.example/keys", [{ ...KEYS.issuer.jwk, kid: "1" }]);
  const times = { created: at, expires: at + 300 };
  gate.from = (caller, { body = call("search"), headers, ...params } = {}) => {
    if (caller === "unsigned") return request({ body, headers });
    if (caller === "partner") return request({ body, headers: { "x-api-key": API_KEY, ...headers } });
    if (!isSigner(caller)) return request({ body, headers: { authorization: `Bearer ${token(caller, at)}`, ...headers } });
    const agent = caller === "discovered" ? '"https://agent.example"' : undefined;
    return signed(KEYS[caller], { body, headers, agent, params: { ...times, ...params } });
  };
  gate.order = (path, body, params) => {
    const cover = ["@method", "@target-uri", ...(body ? ["content-digest"] : [])];
    return gate.send(signed(KEYS.operator, { method: body ? "POST" : "GET", url: `/_gate/${path}`, body, cover, params: { ...times, ...params } }));
  };
  gate.status = async () => {
    const ask = async (minutes) => (await gate.order(`status?minutes=${minutes}`)).json();
    return { byMinute: await ask(60), byHour: await ask(10_080) };
  };
  /** The status, once this hour's counts reach `calls`. An isolate reports them some seconds later. */
  gate.counted = (calls) => eventually(async () => {
    const status = await gate.status();
    return callsIn(status.byHour) >= calls ? status : setTimeout(100, false);
  });
  return gate;
}

const BARE = `
  import { DurableObject } from "cloudflare:workers";
  export class Ledger extends DurableObject {
    async fetch(request) {
      return Response.json(this.ctx.storage.sql.exec(await request.text()).toArray());
    }
  }
  export default {};`;

/** Opens the stores in `persist` with none of the gate's code. `sql` runs a query in a ledger object. */
export async function openStores(t, persist) {
  const { workerd, stop } = await startGate(t, { persist, worker: { modules: [script("bare.js", BARE)], durableObjects: LEDGER } });
  const objects = await workerd.getDurableObjectNamespace("LEDGER");
  const sql = async (name, query) => (await objects.getByName(name).fetch("https://ledger/", { method: "POST", body: query })).json();
  return { kv: await workerd.getKVNamespace("NONCE_STORE"), sql, close: stop };
}
