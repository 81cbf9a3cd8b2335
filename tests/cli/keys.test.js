// keygen, directory and sign, and the forms of a key.

import assert from "node:assert/strict";
import { createPublicKey, generateKeyPairSync } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { test } from "node:test";
import { verify } from "web-bot-auth";
import { verifierFromJWK } from "web-bot-auth/crypto";
import { json, listen, startGate } from "../support/gate.js";
import { asSavedOnWindows, cli, exec, PYTHON, scratch, seedOf } from "../support/programs.js";
import { DIRECTORY, newKey, signed } from "../support/sign.js";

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

test("keygen says where each kind of key goes", async (t) => {
  const holders = [[["gate.key"], "gate"], [["Shop-Gate.jwk"], "gate"], [["operator2.key"], "operator"], [["on-call.key", "--for", "operator"], "operator"],
    [["--for=gate"], "gate"], [["gate-agent.key"], "agent"], [["stargate.key"], "agent"], [["webmcp-gate-client.key"], "agent"], [["gate.key", "--agent-id", "gate"], "agent"], [[], "agent"]];
  const places = { agent: /policy's "directory"/, operator: /policy's "operators"/, gate: /goes in no policy[^]*secret put BOT_AUTH_SIGNING_KEY_SEED < \S*gate/i };
  for (const [flags, holder] of holders) {
    const { stdout } = await cli(["keygen", ...flags], { cwd: scratch(t)() });
    assert.deepEqual(Object.keys(places).filter((name) => places[name].test(stdout)), [holder], stdout);
  }
  const file = scratch(t);
  const [operator, gate] = await Promise.all(["operator.key", "gate.key"].map(async (name) => (await cli(["keygen", file(name), "--json"])).json()));
  assert.equal((await cli(["policy", "check", file("p.json", JSON.stringify({ operators: [operator.entry] }))])).code, 0);
  assert.deepEqual([gate.for, gate.entry], ["gate", null]);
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

const privateJwk = (from = key) => from.secret.export({ format: "jwk" });
const pem = key.secret.export({ format: "pem", type: "pkcs8" });
const seed = Buffer.from(seedOf(key), "base64url");
const keyidOf = async (...flags) => (await cli(["sign", "https://a.example", ...flags])).stdout.match(/keyid="(.+?)"/)?.[1];

test("a private key signs in whichever form it comes", async (t) => {
  const file = scratch(t);
  const der = key.secret.export({ format: "der", type: "pkcs8" });
  for (const [index, saved] of [
    der,
    der.toString("base64"),
    pem.replaceAll("\n", "\\n"),
    JSON.stringify(pem.replaceAll("\n", "\r\n")),
    JSON.stringify(JSON.stringify(privateJwk())),
    JSON.stringify({ keys: [newKey().jwk, privateJwk()] }),
    ["```json", JSON.stringify(privateJwk()), "```"].join("\n"),
    seed.toString("hex"),
    `0x${seed.toString("hex").toUpperCase()}\n`,
    Buffer.concat([seed, Buffer.from(key.jwk.x, "base64url")]).toString("base64"),
    `"${seedOf(key)}"`,
    `\u2018${seedOf(key)}\u2019`,
    `OTHER=1\nexport BOT_AUTH_SIGNING_KEY_SEED='${seedOf(key)}'\n`,
    `BOT_AUTH_SIGNING_KEY_SEED=${seedOf(newKey())}\nBOT_AUTH_SIGNING_KEY_SEED=${seedOf(key)} # the new one\n`,
    `$env:BOT_AUTH_SIGNING_KEY_SEED = "${seedOf(key)}"`,
    `# mine\nAGENT_KEY=${seed.toString("base64")}`,
    `# mine\n${seedOf(key)}`,
    seed.toString("hex").match(/../g).join(":"),
    JSON.stringify({ BOT_AUTH_SIGNING_KEY_SEED: seedOf(key) }),
    JSON.stringify({ publicKey: key.jwk, privateKey: privateJwk() }),
    `// mine\n{ "keys": [${JSON.stringify(privateJwk())},] },`,
    btoa(pem),
    btoa(JSON.stringify(privateJwk())),
  ].entries()) {
    assert.equal(await keyidOf("--key", file("key", saved)), key.keyid, `form ${index}`);
  }
  const other = newKey();
  const both = file("both", JSON.stringify({ keys: [{ ...privateJwk(), kid: "old" }, privateJwk(other)] }));
  assert.match((await cli(["sign", "https://a.example", "--key", both])).stderr, new RegExp(`--key-id: old, ${other.keyid}`));
  assert.equal(await keyidOf("--key", both, "--key-id", "old"), key.keyid);
  assert.equal(await keyidOf("--key", both, "--key-id", other.keyid), other.keyid);
});

test("an OpenSSH key is read, private or public", async (t) => {
  // The layout of OpenSSH's PROTOCOL.key, so that the test needs no ssh-keygen.
  const number = (value) => Buffer.from([0, 0, value >> 8, value & 255]);
  const strings = (...parts) => Buffer.concat(parts.flatMap((part) => [number(part.length), Buffer.from(part)]));
  const x = Buffer.from(key.jwk.x, "base64url");
  const blob = strings("ssh-ed25519", x);
  const secret = Buffer.concat([number(7), number(7), blob, strings(Buffer.concat([seed, x]), "comment")]);
  const bytes = (cipher) => Buffer.concat([Buffer.from("openssh-key-v1\0"), strings(cipher, "none", ""), number(1), strings(blob, secret)]);
  const armoured = (contents) => `-----BEGIN OPENSSH PRIVATE KEY-----\n${contents.toString("base64")}\n-----END OPENSSH PRIVATE KEY-----\n`;
  const file = scratch(t);
  assert.equal(await keyidOf("--key", file("id", armoured(bytes("none")))), key.keyid);
  for (const before of ["", "# my ssh-key for the gate\nno-pty "]) {
    assert.equal((await cli(["directory", file("id.pub", `${before}ssh-ed25519 ${blob.toString("base64")} me@laptop\n`)])).json().keys[0].kid, key.keyid);
  }
  assert.match((await cli(["directory", file("id", armoured(bytes("aes256-ctr")))])).stderr, /passphrase; `ssh-keygen -p/);
  for (let length = 0; length < bytes("none").length; length += 13) {
    assert.match((await cli(["directory", file("id", armoured(bytes("none").subarray(0, length)))])).stderr, /cut short/);
  }
});

test("a key that cannot sign is named, with the way out", async (t) => {
  const file = scratch(t);
  const ec = generateKeyPairSync("ec", { namedCurve: "secp256k1" }).privateKey;
  for (const [saved, message] of [
    [key.secret.export({ format: "pem", type: "pkcs8", cipher: "aes-128-cbc", passphrase: "word" }), /passphrase; `openssl pkey/],
    [ec.export({ format: "pem", type: "sec1" }), /not an Ed25519 or P-256 private key/],
    [ec.export({ format: "der", type: "pkcs8" }), /not an Ed25519 or P-256 private key/],
    [JSON.stringify(key.jwk), /only a public key/],
    [JSON.stringify({ ...privateJwk(), x: newKey().jwk.x }), /not the public half/],
    ["PuTTY-User-Key-File-3: ssh-ed25519", /puttygen/],
    [pem.slice(0, 60), /no END line/],
    [seed.subarray(1).toString("hex"), /31 bytes/],
    [`wmg_${"A".repeat(43)}`, /an API key/],
    [JSON.stringify(privateJwk()).replace('"', "\u201c"), /curly quotes/],
    ["", /empty/],
  ]) {
    const run = await cli(["sign", "https://a.example", "--key", file("key", saved)]);
    assert.equal(run.code, 2);
    assert.match(run.stderr, message);
  }
});

test("a key given in place of its file's name is never printed", async () => {
  const secrets = [seedOf(key), seed.toString("base64"), seed.toString("hex"), seed.toString("hex").match(/../g).join(":"), pem.split("\n")[1]];
  for (const contents of [...secrets, `${seedOf(key)}.`, pem, JSON.stringify(privateJwk()), `BOT_AUTH_SIGNING_KEY_SEED=${seedOf(key)}`]) {
    for (const args of [
      ["sign", "https://a.example", `--key=${contents}`, "--json"],
      ["sign", "https://a.example", "--key", contents],
      ["directory", contents],
      ["call", "https://a.example", "search", "{}", ...contents.split(/\s/)],
    ]) {
      const { code, stdout, stderr } = await cli(args);
      assert.deepEqual([code, secrets.filter((secret) => (stdout + stderr).includes(secret.slice(-30)))], [2, []], stderr);
    }
  }
  assert.match((await cli(["directory", "keys/absent.key"])).stderr, /cannot read keys\/absent.key/);
});

test("directory publishes what it was given, and no more", async (t) => {
  const file = scratch(t);
  const rsa = newKey("rsa");
  const dated = { ...key.jwk, kid: "2026", nbf: 5, exp: 4_000_000_000 };
  const set = { keys: [{ ...privateJwk(), ...dated, key_ops: ["sign"], backup: seedOf(key) }, privateJwk(rsa)] };
  const run = await cli(["directory", file("set", JSON.stringify(set)), file("again", pem)]);
  assert.deepEqual(run.json().keys, [{ ...dated, use: "sig" }, { ...rsa.jwk, kid: rsa.keyid, use: "sig" }]);
  assert.match(run.stderr, /"backup" is left out[^]*kid of .* is kept/);
  for (const options of [{ format: "pem", type: "spki" }, { format: "der", type: "spki" }, { format: "pem", type: "pkcs1" }]) {
    assert.equal((await cli(["directory", file("rsa", createPublicKey(rsa.secret).export(options))])).json().keys[0].kid, rsa.keyid);
  }

  const bad = await cli(["directory", file("set", JSON.stringify({ keys: [key.jwk, { ...key.jwk, x: "AAAA" }] }))]);
  assert.deepEqual([bad.code, bad.stdout], [2, ""]);
  assert.match(bad.stderr, /unusable key: key 2/);

  assert.match((await cli(["directory", file("bare", key.jwk.x)])).stderr, /could be a public key.*--public/);
  for (const args of [[file("bare"), "--public"], [file("bare.pub", key.jwk.x)]]) assert.equal((await cli(["directory", ...args])).json().keys[0].kid, key.keyid);
});

test("directory --sign makes a static file that requireSignedDirectory accepts", async (t) => {
  const [file, next] = [scratch(t), newKey()];
  const args = ["directory", file("a.key", pem), file("b.key", seedOf(next)), "--sign", "bot.example"];
  const { headers, path } = (await cli([...args, "--out", file(`site${DIRECTORY}`), "--json"])).json();
  const serve = (_, response) => response.writeHead(200, headers).end(readFileSync(file(`site${DIRECTORY}`)));
  const gate = await startGate(t, { policy: { verify: { requireSignedDirectory: true } } });
  for (const host of ["bot.example", "copy.example"]) gate.sites.set(host + path, serve);
  for (const signer of [key, next]) await gate.admits(signed(signer, { agent: '"https://bot.example"' }));
  await gate.refuses(signed(key, { agent: '"https://copy.example"' }), 401, "unknown_keyid");

  assert.match((await cli([...args, "--out", file(`site${DIRECTORY}`)])).stdout, /^\/.well-known\/.*\n {2}Content-Type: [^]*\n {2}Signature: sig1=.*, sig2=/);
  for (const contents of [pem, JSON.stringify(privateJwk()), JSON.stringify({ ucp: {}, keys: [key.jwk] })]) {
    const slip = await cli([...args, "--out", file("c.key", contents)]);
    assert.deepEqual([slip.code, readFileSync(file("c.key"), "utf8")], [2, contents]);
  }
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

test("what the signer signs, outside verifiers accept", async (t) => {
  const [url, body] = ["https://shop.example:8443/mcp?a=b%20c", '{"a":1}'];
  const sign = async (...flags) => (await cli(["sign", url, "-d", body, "--json", ...flags], { env: { ...env, BOT_AUTH_AGENT_FQDN: "bot.example" } })).json();
  const python = (request) => exec(PYTHON, ["tests/python/verify.py"], { input: JSON.stringify({ ...request, body, x: key.jwk.x }) });

  const quoted = await sign();
  assert.equal(quoted.headers["Signature-Agent"], '"https://bot.example"');
  await verify(new Request(url, quoted), await verifierFromJWK(key.jwk));
  await assert.rejects(verify(new Request(`${url}d`, quoted), await verifierFromJWK(key.jwk)));
  const dictionary = await sign("--dictionary", "--window=30");
  assert.equal(dictionary.headers["Signature-Agent"], `sig1="https://bot.example${DIRECTORY}"`);

  await t.test("Python's too", async () => {
    const covered = ['"@method"', '"@target-uri"', '"@authority"', '"signature-agent"', '"content-digest"', '"@signature-params"'];
    assert.deepEqual((await python(quoted)).json(), covered);
    assert.notEqual((await python({ ...quoted, method: "PUT" })).code, 0);
    assert.deepEqual((await python(dictionary)).json(), covered.with(3, '"signature-agent";key="sig1"'));
  });
});
