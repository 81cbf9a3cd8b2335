// The built Worker in workerd. One local server stands in for the whole web, origin included,
// so nothing that the gate fetches can leave this machine.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { Socket } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { builtWorker, COMMON, script, startWorkerd } from "../../scripts/lib/workerd.ts";
import { DIRECTORY } from "./sign.js";

export const ORIGIN = "origin.example";
export const LEDGER = { LEDGER: { className: "Ledger", useSQLite: true } };
export const limiter = (limit, id = "1") => ({ namespace_id: id, simple: { limit, period: 60 } });

/** Takes each of the gate's fetches to one loopback server, with the bytes and the stream intact. */
const RELAY = `export default {
  fetch(request, env) {
    const { host, pathname, search } = new URL(request.url);
    const relayed = new Request(env.TO + pathname + search, request);
    relayed.headers.set("x-asked-host", host);
    return fetch(relayed, { redirect: "manual" });
  },
}`;

/** As `RELAY`, for a gate in this process. */
const relayTo = (to) => (input, init) => {
  const { url, method, headers, body } = new Request(input, init);
  // The copy's own signal would stop following this one once the copy was collected.
  const signal = init?.signal ?? input.signal;
  const { host, pathname, search } = new URL(url);
  return fetch(to + pathname + search, { method, headers: [...headers, ["x-asked-host", host]], body, signal, duplex: "half", redirect: "manual" });
};

/** A handler that answers with JSON. */
export const json = (value, headers = {}, status = 200) => (_, response) =>
  response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(value));

/** A policy that lists `key` as the agent "shopper", who may search. */
export const shopperPolicy = (key, more = {}) => ({
  directory: [{ agentId: "shopper", keys: [key.jwk] }],
  defaultPolicy: { allowTools: ["search", "get_*"] },
  ...more,
});

export async function listen(handler) {
  const server = createServer({ maxHeaderSize: 1 << 17, keepAliveTimeout: 600_000 }, handler).listen(0, "127.0.0.1", 2048);
  await once(server, "listening");
  const { port } = server.address();
  return { server, port, url: `http://127.0.0.1:${port}`, close: () => server.close().closeAllConnections() };
}

/** Polls until `check` returns something, for at most ten seconds. */
export async function eventually(check) {
  for (let tries = 0; tries < 500; tries++) {
    const value = await check();
    if (value) return value;
    await setTimeout(20);
  }
  return assert.fail(`never happened: ${check}`);
}

/** A refusal can close the connection while the body is still being written. Node's own socket would then drop the reply unread. */
class PatientSocket extends Socket {
  _write(chunk, encoding, done) {
    super._write(chunk, encoding, () => done());
  }

  _writev(chunks, done) {
    super._writev(chunks, () => done());
  }
}

/** Starts a request to a loopback port. The URL's host is only the Host header. */
export function open(port, { method, url, headers }) {
  const { host } = new URL(url);
  const path = url.slice(url.indexOf("/", "http://".length));
  return httpRequest({ method, path, headers: { host, ...headers }, createConnection: () => new PatientSocket().connect(port, "127.0.0.1") });
}

export async function readReply(outgoing) {
  const [response] = await once(outgoing, "response");
  outgoing.on("error", () => {});
  const bytes = await buffer(response);
  const { statusCode: status, headers } = response;
  return { status, headers, bytes, text: bytes.toString(), reason: headers["gate-reason"], json: () => JSON.parse(bytes) };
}

export function send(port, message) {
  const length = message.body === undefined || message.chunked ? {} : { "content-length": Buffer.byteLength(message.body) };
  const outgoing = open(port, { ...message, headers: { ...length, ...message.headers } });
  if (message.chunked) outgoing.write(message.body);
  return readReply(outgoing.end(message.chunked ? undefined : message.body));
}

/**
 * `worker` overrides the gate's Miniflare options, `copies` adds further Workers made from them,
 * and `upstream` is the URL of a real local origin to use in place of the recording one.
 * `host({ bindings, fetch, web, log })` starts a gate in this process, in place of workerd.
 */
export async function startGate(t, { policy, env = {}, worker = {}, copies = {}, others = [], upstream, persist, host } = {}) {
  const gate = { forwarded: [], fetched: [], logs: [], sites: new Map(), origin: json({ jsonrpc: "2.0", id: 1, result: {} }) };
  const web = await listen(async (request, response) => {
    const { method, url } = request;
    const headers = { ...request.headers, host: request.headers["x-asked-host"] };
    const seen = { method, url, headers, body: await buffer(request).catch(() => null) };
    const isOrigin = headers.host === ORIGIN;
    (isOrigin ? gate.forwarded : gate.fetched).push(seen);
    (isOrigin ? gate.origin : (gate.sites.get(headers.host + url) ?? json({}, {}, 404)))(seen, response);
  });
  const bindings = { MCP_ORIGIN_URL: upstream ?? `https://${ORIGIN}`, POLICY: policy, ...env };
  const options = {
    ...COMMON,
    name: "gate",
    modules: builtWorker(),
    bindings: JSON.parse(JSON.stringify(bindings)),
    kvNamespaces: ["NONCE_STORE"],
    outboundService: "web",
    ...worker,
  };
  const relay = { ...COMMON, name: "web", modules: [script("web.js", RELAY)], bindings: { TO: upstream ?? web.url } };
  t.after(() => gate.stop());
  let workerd, local;
  gate.stop = async () => {
    await workerd?.dispose();
    workerd = undefined;
    local?.close();
    web.close();
  };
  if (host) {
    local = await host({ bindings: options.bindings, fetch: relayTo(web.url), web: web.url, log: (line) => gate.logs.push(line) });
  } else {
    workerd = await startWorkerd({
      workers: [options, ...Object.entries(copies).map(([name, changes]) => ({ ...options, name, ...changes })), relay, ...others],
      handleStructuredLogs: ({ message }) => gate.logs.push(message),
      resourcePersistencePath: persist,
    });
  }
  const portOf = async (name) => Number((await workerd.unsafeGetDirectURL(name)).port);
  const port = local?.port ?? (await portOf("gate"));
  let sent = 0;

  return Object.assign(gate, {
    workerd,
    web: web.server,
    port,
    portOf,
    url: `http://127.0.0.1:${port}`,
    send(message) {
      sent++;
      return send(port, message);
    },
    open(message) {
      sent++;
      return open(port, message);
    },
    /** Serves a key set at a host's well-known directory, or at `host/path`. */
    publish(where, keys, headers) {
      gate.sites.set(where.includes("/") ? where : where + DIRECTORY, json({ keys }, headers));
    },
    audit: () => gate.logs.filter((line) => line.startsWith('{"log":"webmcp-gate"')).map((line) => JSON.parse(line)),
    /** The audit line of the last request made with `send`, `open`, `admits` or `refuses`. */
    lastAudit: () => eventually(() => gate.audit().length >= sent && gate.audit().at(-1)),
    /** Asserts that the request reaches the origin once, and returns what arrived there. */
    async admits(message) {
      const before = gate.forwarded.length;
      const reply = await gate.send(message);
      assert.equal(reply.reason, undefined, reply.text);
      assert.equal(gate.forwarded.length, before + 1);
      return { ...gate.forwarded.at(-1), reply };
    },
    /** Asserts the refusal's whole contract, and that the origin saw nothing. Returns its detail. */
    async refuses(message, status, reason) {
      const before = gate.forwarded.length;
      const detail = assertRefusal(await gate.send(message), status, reason);
      assert.equal(gate.forwarded.length, before, "the origin saw the request");
      return detail;
    },
  });
}

export function assertRefusal(reply, status, reason) {
  assert.deepEqual([reply.status, reply.reason], [status, reason], reply.text);
  assert.equal(reply.headers["cache-control"], "no-store");
  // An unsigned caller's 403 has the challenge if a signer may make the call.
  if (status !== 403) assert.equal("accept-signature" in reply.headers, status === 401);
  assert.equal("retry-after" in reply.headers, status === 429 || status === 503);
  const body = [reply.json()].flat()[0];
  assert.equal(reply.headers["content-type"], body.error ? "application/json" : "application/problem+json");
  const { reason: stated, detail } = body.error?.data ?? body;
  assert.equal(stated, reason);
  assert.ok(detail.length > 20, detail);
  return detail;
}

/** How many replies had each reason; "ok" counts those with none. */
export function tally(replies) {
  const groups = Object.groupBy(replies, ({ reason }) => reason ?? "ok");
  return Object.fromEntries(Object.entries(groups).map(([reason, group]) => [reason, group.length]));
}

/** The local rate limiter's windows turn on the minute; a test must not straddle one. */
export async function clearOfTheMinute() {
  const left = 60_000 - (Date.now() % 60_000);
  if (left < 5000) await setTimeout(left + 50);
}
