// keygen, directory, sign and verify.

import assert from "node:assert/strict";
import { createPublicKey } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { test } from "node:test";
import { verify } from "web-bot-auth";
import { verifierFromJWK } from "web-bot-auth/crypto";
import { json, listen } from "../support/gate.js";
import { asSavedOnWindows, cli, exec, PYTHON, scratch, seedOf } from "../support/programs.js";
import { newKey, now, signed } from "../support/sign.js";

const key = newKey();
const env = { BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) };

test("keygen writes a private file once, and prints a usable entry", async (t) => {
  const file = scratch(t);
  const made = (await cli(["keygen", file("a.key"), "--agent-id", 'a"b', "--json"])).json();
  const saved = readFileSync(file("a.key"), "utf8");
  assert.equal(statSync(file("a.key")).mode & 0o777, 0o600);
  assert.ok(!JSON.stringify(made).includes(JSON.parse(saved).d));
  assert.equal((await cli(["directory", file("a.key")])).json().keys[0].kid, made.keyid);
  assert.equal((await cli(["policy", "check", file("p.json", JSON.stringify({ directory: [made.entry] }))])).code, 0);

  const again = await cli(["keygen", file("a.key")]);
  assert.deepEqual([again.code, readFileSync(file("a.key"), "utf8")], [2, saved]);
  assert.match(again.stderr, /never overwritten/);
});

test("directory reads every form of key, however it was saved", async (t) => {
  const file = scratch(t);
  for (const clean of [
    `${seedOf(key)}=\n`,
    key.secret.export({ format: "pem", type: "pkcs8" }),
    createPublicKey(key.secret).export({ format: "pem", type: "spki" }),
    JSON.stringify(key.secret.export({ format: "jwk" }), null, 2),
    JSON.stringify({ keys: [key.jwk] }, null, 2),
  ]) {
    for (const saved of [clean, ...asSavedOnWindows(clean)]) {
      assert.deepEqual((await cli(["directory", file("key", saved)])).json(), { keys: [{ ...key.jwk, kid: key.keyid, use: "sig" }] });
    }
  }
  assert.equal((await cli(["directory"], { env })).json().keys[0].kid, key.keyid);
  assert.equal((await cli(["directory", file("key", "nonsense")])).code, 2);
});

test("directory check says what is wrong", async (t) => {
  let handler;
  const site = await listen((request, response) => handler(request, response));
  t.after(site.close);
  for (const [serve, code, finding] of [
    [json({ keys: [{ ...key.jwk, kid: "1" }] }), 0, /Content-Type[^]*kid of[^]*not signed/],
    [(_, response) => response.end("<html>"), 1, /HTML/],
    [json({}, { location: "/moved" }, 302), 1, /redirects to \/moved/],
    [json({ keys: [key.jwk, newKey().secret.export({ format: "jwk" })] }), 1, /private member/],
    [json({ keys: [{ ...key.jwk, exp: 5 }] }), 1, /expired[^]*no key that can sign/],
  ]) {
    handler = serve;
    const run = await cli(["directory", "check", site.url]);
    assert.equal(run.code, code);
    assert.match(run.stdout, finding);
  }
});

test("what the signer signs, outside verifiers accept", async () => {
  const [url, body] = ["https://shop.example:8443/mcp?a=b%20c", '{"a":1}'];
  const sign = async (...flags) => (await cli(["sign", url, "-d", body, "--json", ...flags], { env: { ...env, BOT_AUTH_AGENT_FQDN: "bot.example" } })).json();
  const python = (request) => exec(PYTHON, ["tests/python/verify.py"], { input: JSON.stringify({ ...request, body, x: key.jwk.x }) });

  const quoted = await sign();
  assert.equal(quoted.headers["Signature-Agent"], '"https://bot.example"');
  await verify(new Request(url, quoted), await verifierFromJWK(key.jwk));
  await assert.rejects(verify(new Request(`${url}d`, quoted), await verifierFromJWK(key.jwk)));
  const covered = ['"@method"', '"@target-uri"', '"@authority"', '"signature-agent"', '"content-digest"', '"@signature-params"'];
  assert.deepEqual((await python(quoted)).json(), covered);
  assert.notEqual((await python({ ...quoted, method: "PUT" })).code, 0);

  const dictionary = await sign("--dictionary", "--window=30");
  assert.equal(dictionary.headers["Signature-Agent"], 'sig1="https://bot.example"');
  assert.deepEqual((await python(dictionary)).json(), covered.with(3, '"signature-agent";key="sig1"'));
});

test("verify checks a captured request", async (t) => {
  const file = scratch(t);
  const jwks = file("keys.json", JSON.stringify({ keys: [key.jwk] }));
  const capture = (options) => {
    const { method, headers, body, base } = signed(key, { url: "https://shop.example/mcp?a=1", body: '{\n"a": "é"\n}', cover: ["@target-uri", "content-digest"], ...options });
    const lines = Object.entries({ Host: "shop.example", ...headers }).map((field) => field.join(": "));
    return { text: [`${method} /mcp?a=1 HTTP/1.1`, ...lines, "", body].join("\n"), base };
  };
  const check = (text, ...flags) => cli(["verify", file("request", text), "--jwks", jwks, ...flags]);

  for (const { text, base } of [capture(), capture({ headers: { "content-length": 13 } })]) {
    for (const saved of [text, ...asSavedOnWindows(`${text}\n`)]) {
      const run = await check(saved);
      assert.equal(run.code, 0, run.stdout + run.stderr);
      assert.ok(run.stdout.includes(base));
    }
  }
  const old = capture({ params: { created: 1000, expires: 2000 } }).text;
  for (const [text, flags, reason, mistake = null] of [
    [old, [], "signature_expired"],
    [old, ["--at=1500"], "window_too_large"],
    [old, ["--at=1500", "--max-window=1000"], null],
    [capture().text.replace("é", "e"), [], "content_digest_mismatch"],
    [capture({ mangle: (base) => `${base}\n` }).text, [`--at=${now() + 1}`], "signature_invalid", "The signed base has a trailing newline; the last line must have none."],
  ]) {
    const run = await check(text, "--json", ...flags);
    assert.deepEqual([run.code, run.json().reason, run.json().mistake], [reason ? 1 : 0, reason, mistake]);
  }
  assert.equal((await check("GET / HTTP/1.1\n\n")).code, 2);
});

test("every command has an example in its help, and bad usage exits with 2", async () => {
  for (const command of ["keygen", "directory", "directory check", "sign", "send", "call", "tools", "proxy", "verify", "policy check", "policy test", "report"]) {
    const { stdout } = await cli([...command.split(" "), "--help"], { env });
    assert.ok(stdout.includes(`  webmcp-gate ${command} `) && !stdout.includes(seedOf(key)), command);
  }
  for (const args of [[], ["sign", "https://a.example"], ["sign", "a.example"], ["policy", "check", "absent.jsonc"], ["call", "https://a.example", "x", "[]"]]) {
    const run = await cli(args);
    assert.deepEqual([run.code, run.stderr.includes("\x1b")], [2, false], args.join(" "));
  }
});
