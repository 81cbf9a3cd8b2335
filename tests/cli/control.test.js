// block, unblock, status, and the server behind console.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { bundleConsole } from "../../scripts/lib/console.ts";
import { controlledGate, HOSTILE_TOOLS, keyFile, operator, partner, shopper, startConsole } from "../support/control.js";
import { json, listen, send } from "../support/gate.js";
import { asSavedOnWindows, cli, scratch } from "../support/programs.js";
import { call, newKey, rpc, signed } from "../support/sign.js";
import { gateWithBudgets } from "../support/spending.js";

test("the commands", async (t) => {
  const gate = await controlledGate(t, { policy: { defaultPolicy: { denyTools: "refund" } } });
  const key = keyFile(t);
  const run = (command, ...flags) => cli([command, `${gate.url}/mcp`, "--key", key, ...flags]);

  await t.test("block and unblock each kind of scope", async () => {
    for (const [flags, what, reason] of [
      [[], "every agent", "blocked_by_policy"],
      [["--agent-id", "shopper"], "the agent shopper", "agent_denied"],
      [["--tool", "search"], "the tool search", "tool_denied"],
      [["--agent-id", "shopper", "--tool", "sea*"], "the tool sea* for shopper", "tool_denied"],
    ]) {
      const blocked = await run("block", ...flags, "--for", "1h");
      assert.ok(blocked.stdout.startsWith(`Blocked ${what}.`), blocked.stdout + blocked.stderr);
      assert.match(blocked.stdout, /on-call +0 s ago +in 1 h, at \d\d:\d\d UTC/);
      await gate.refuses(signed(shopper), 403, reason);
      assert.match((await run("status")).stdout, flags.length > 0 ? /^open: / : /^closed: /);
      assert.ok((await run("unblock", ...flags)).stdout.startsWith(`Unblocked ${what}.`));
      await gate.admits(signed(shopper));
    }
    assert.match((await run("unblock", "--tool", "search")).stdout, /There was no block on the tool search/);
  });

  await t.test("a slip is bad usage, and never a block on every agent", async () => {
    for (const flags of [["--agent", "shopper"], ["--agent-id", ""], ["--tool", " "], ["shopper"], ["--for", "60"], ["--for", "0s"], ["--for", "999d"]]) {
      assert.equal((await run("block", ...flags)).code, 2, flags.join(" "));
    }
    assert.equal((await run("status", "--last", "8d")).code, 2);
    assert.deepEqual((await gate.status()).blocks, []);
  });

  await t.test("an agent's key is refused", async () => {
    const refused = await cli(["block", gate.url, "--key", keyFile(t, shopper), "--json"]);
    assert.deepEqual([refused.code, refused.json().reason], [1, "unknown_keyid"]);
    assert.match(refused.json().detail, /not in the policy's operators/);
  });

  await t.test("a key file opens however it was saved", async () => {
    for (const saved of asSavedOnWindows(operator.secret.export({ format: "pem", type: "pkcs8" }))) {
      assert.equal((await cli(["status", gate.url, "--key", scratch(t)("operator.pem", saved)])).code, 0);
    }
  });

  await t.test("status adds up, gives remedies and entries, and prints names as text", async () => {
    for (const tool of [...HOSTILE_TOOLS, "refund", "refund"]) await gate.send(signed(shopper, { body: call(tool) }));
    await gate.send(signed(newKey(), { agent: '"https://new.example"' }));
    await gate.counted(16);
    const blocked = await run("block", "--tool", HOSTILE_TOOLS[1]);
    const [text, asJson] = [await run("status"), await run("status", "--json", "--last", "7d")];
    for (const { stdout } of [blocked, text, asJson]) assert.doesNotMatch(stdout.replaceAll("\n", ""), /[\p{Cc}\u202E]/u);
    assert.ok(text.stdout.includes(String.raw`\u{1b}[2J`), text.stdout);
    assert.match(text.stdout, /shopper +refund +refused +tool_denied +2 [^]*tool_denied +This denyTools.*\n +\/defaultPolicy\/denyTools.*, line \d+: "refund"[^]*unverified +1 +\{"agentId":"new.example"/);

    assert.doesNotMatch(text.stdout + asJson.stdout, /spen[dt]/i);

    const { totals, signers } = asJson.json().traffic;
    assert.deepEqual(HOSTILE_TOOLS.map((name) => totals.find(({ tool }) => tool === name).calls), [1, 1, 1, 1]);
    const policy = scratch(t)("gate.jsonc", JSON.stringify({ directory: [signers[0].entry] }));
    assert.equal((await cli(["policy", "check", policy])).code, 0);
  });

  await t.test("the console serves only its own page, and signs only its own requests", async () => {
    const { url } = await startConsole(t, gate.url);
    const ask = (path, headers = {}, body = undefined) => send(new URL(url).port, { method: body ? "POST" : "GET", url: url + path, headers, body });
    const asJson = { "content-type": "application/json" };
    const before = (await gate.status()).history.length;
    for (const headers of [{ origin: "https://evil.example" }, { origin: "null" }, { origin: "http://127.0.0.1:1" }, { host: "evil.example" }, { "sec-fetch-site": "same-site" }]) {
      assert.equal((await ask("api/block", { ...asJson, ...headers }, "{}")).status, 403);
      assert.equal((await ask("api/status?minutes=5", headers)).status, 403);
    }
    assert.equal((await ask("api/block", { "content-type": "text/plain" }, "{}")).status, 415);
    for (const path of ["api/block", "_gate/status", "mcp"]) assert.equal((await ask(path)).status, 404);
    assert.equal((await gate.status()).history.length, before);

    assert.match((await ask("")).headers["content-security-policy"], /default-src 'none'.*frame-ancestors 'none'/);
    assert.equal((await ask("api/block", { ...asJson, origin: new URL(url).origin }, '{"tool":"a"}')).json().changed, true);
  });
});

test("status shows what each agent spent and what is left, and counts a retry once", async (t) => {
  const gate = await gateWithBudgets(t);
  const status = (...flags) => cli(["status", gate.url, "--key", keyFile(t), ...flags]);
  assert.match((await status()).stdout, /shopper +0\.00 USD +900\.00 USD +900\.00 USD per 1d/);

  for (const id of ["c49999", "c49999", "c50001", "c40002"]) await gate.buy(shopper, id);
  await gate.buy(partner, "c1250");
  assert.deepEqual(gate.charged, ["c49999", "c1250"]);
  await gate.counted(4);
  const { spending, traffic } = (await status("--json")).json();
  assert.deepEqual(spending, [
    { agentId: "partner", spent: "12.50 USD", limit: "2000.00 USD", left: null, per: "7d" },
    { agentId: "shopper", spent: "499.99 USD", limit: "900.00 USD", left: "400.01 USD", per: "1d" },
    { agentId: null, spent: "0 JPY", limit: "50000 JPY", left: "50000 JPY", per: "1h" },
  ]);
  assert.deepEqual(traffic.totals.map(({ calls }) => calls), [1, 1, 1, 1]);
  const { stdout } = await status();
  assert.match(stdout, /partner +12\.50 USD +- +2000\.00 USD per 7d for each user\nshopper +499\.99 USD +400\.01 USD +900\.00 USD per 1d\nanonymous +0 JPY/);
  assert.match(stdout, /budget_exceeded +Room comes back[^]*\norder_too_large +The buyer can complete/);

  await gate.breakPurchases();
  assert.match((await status()).stdout, /^open: .*\nspending unknown: .*ledger[^]*complete_checkout/);
});

test("status shows the budget of the tier that a remote directory gives an agent", async (t) => {
  const tiers = { trial: { budgets: [{ limit: "20 USD", per: "1d" }] } };
  const gate = await gateWithBudgets(t, { directory: [{ url: "https://list.example/agents.json" }], agents: [], tiers });
  gate.sites.set("list.example/agents.json", json({ agents: [{ agentId: "new", keys: [shopper.jwk], tier: "trial" }] }));
  for (const id of ["c1250", "c1251"]) await gate.buy(shopper, id);
  assert.deepEqual(gate.charged, ["c1250"]);
  assert.deepEqual((await gate.status()).spending[0], { agentId: "new", spent: "12.50 USD", limit: "20.00 USD", left: "7.50 USD", per: "1d" });
});

test("a block that stops more or less than was meant is questioned", async (t) => {
  const routes = [{ method: "POST", path: "/api/checkout", tool: "checkout" }];
  const gate = await controlledGate(t, { policy: { routes, defaultPolicy: { allowTools: ["search", "get_product", "checkout"] } }, env: { DENY_AGENTS: "partner" } });
  const key = keyFile(t);
  const run = async (command, ...flags) => {
    const { code, stdout, stderr } = await cli([command, gate.url, "--key", key, ...flags]);
    return `${code} ${stdout}${stderr}`;
  };
  const briefly = async (...flags) => {
    const said = [await run("block", ...flags), await run("status")];
    await run("unblock", ...flags);
    return said.join("");
  };

  await t.test("a slip in a name gets the name that was meant", async () => {
    assert.match(await briefly("--tool", "chekout"), /warning: No tool "chekout" .* Did you mean "checkout"\?/);
    assert.match(await briefly("--agent-id", "shoper"), /warning: The directory has no agent "shoper".* Did you mean "shopper"\?/);
    assert.match(await briefly("--agent-id", "Anonymous"), /warning: An anonymous caller has no id/);
    assert.match(await briefly("--user", "a*"), /warning: A user's id is no pattern.*\nwarning: .* no caller has a user/);
    for (const tool of ["Search", "get_*"]) assert.doesNotMatch(await briefly("--tool", tool), /warning/);
  });

  await t.test("a list of tools is refused", async () => {
    for (const tool of ["search, get_product", "search get_product", '["a","b"]', "a;b"]) {
      assert.match(await run("block", "--tool", tool), /^2 .*nothing was blocked.* Block each tool by itself/, tool);
    }
    assert.deepEqual((await gate.status()).blocks, []);
  });

  await t.test("whatever shuts every agent out says so, and closes the gate", async () => {
    assert.match(await briefly(), /warning: People's clicks on routes stop too[^]*closed: .*\nPeople's clicks/);
    assert.match(await briefly("--agent-id", "*"), /warning: This refuses every agent that has an id[^]*closed: /);
    assert.match(await briefly("--tool", "**"), /warning: This refuses every tool[^]*People's clicks[^]*closed: /);
    assert.match(await briefly("--user", "alice"), /^0 Blocked the user alice\.[^]*open: [^]*\nthe user alice +on-call/);
  });

  await t.test("a change says what it replaced, and what still holds", async () => {
    await gate.block({ tool: "GET_*" });
    await gate.block({ tool: "get_product" });
    assert.match(await run("block", "--tool", "get_product", "--for", "90m"), /replaces a block by on-call that had no end[^]*in 1 h 30 min, at/);
    assert.match(await run("unblock", "--tool", "get_product"), /^0 Removed that block, but the tool get_product is still stopped by the block on the tool GET_\*\./);
    assert.match(await run("unblock", "--agent-id", "partner"), /^0 There was no block on the agent partner alone\. It is stopped by DENY_AGENTS\./);
  });

  await t.test("status marks what is stopped, and names the busiest and the most refused", async () => {
    for (const tool of ["search", "get_product", "get_product"]) await gate.send(signed(shopper, { body: call(tool) }));
    await gate.send(signed(shopper, { body: rpc("ping") }));
    await gate.send(signed(partner));
    await gate.counted(5);
    const text = await run("status");
    assert.match(text, /1 allowed, 3 refused\. Handshakes and lists: 1\. Busiest agent: shopper \(3\)\. Most refused tool: get_product \(2\)/);
    assert.match(text, /shopper +get_product .* now stopped by the block on the tool GET_\*\n/);
    assert.match(text, /partner .* now stopped by DENY_AGENTS\n/);
  });
});

test("a change whose reply is lost is looked for, and a gate that is down is called that", async (t) => {
  const gate = await controlledGate(t);
  const faults = { lose: (response) => response.destroy(), 502: (response) => response.writeHead(502).end("Bad gateway") };
  let trouble;
  const front = await listen(async (request, response) => {
    const { method, headers } = request;
    const body = await buffer(request);
    const isTroubled = method === "POST" || trouble.lasts;
    const reply = (isTroubled && trouble.before) || (await gate.send({ method, url: front.url + request.url, headers, body: body.length > 0 ? body : undefined }));
    if (isTroubled) return faults[trouble.fault](response);
    response.writeHead(reply.status, { "gate-control": "1" }).end(reply.text);
  });
  t.after(front.close);
  const run = (command, ...flags) => cli([command, front.url, "--key", keyFile(t), "--json", ...flags]);

  for (const fault of ["lose", 502]) {
    trouble = { fault };
    await gate.block({ tool: "search" });
    const { ok, changed, replaced } = (await run("block", "--tool", "search", "--for", "1m")).json();
    assert.deepEqual([ok, changed, replaced.until], [true, true, null]);
    assert.equal((await run("unblock", "--tool", "search")).json().changed, true);
    trouble = { fault, before: true };
    assert.match((await run("block", "--tool", "search")).json().error, /Nothing was changed/);
    trouble = { fault, lasts: true };
    const unknown = await run("block", "--tool", "search");
    assert.deepEqual([unknown.code, /may or may not have taken effect/.test(unknown.json().error)], [1, true]);
  }
  assert.match((await run("status")).json().error, /answered 502, so the gate, or something before it, is down$/);
  front.close();
  assert.match((await run("status")).json().error, /cannot be reached: nothing is listening there\. Check the URL/);
});

test("a server that is no gate, or that redirects, is not taken to have blocked anything", async (t) => {
  for (const handler of [json({ now: 1, changed: true, warning: null, blocks: [] }), json({}, { location: "/elsewhere" }, 307)]) {
    const asked = [];
    const server = await listen((request, response) => asked.push(request.url) && handler(request, response));
    t.after(server.close);
    const { code, stderr } = await cli(["block", server.url, "--key", keyFile(t)]);
    assert.deepEqual([code, asked], [1, ["/_gate/block"]]);
    assert.match(stderr, /has no operator API/);
  }
});

test("the committed page is what its source builds, with the chart library's licence", async () => {
  for (const { path, text } of await bundleConsole()) {
    assert.ok(readFileSync(path, "utf8").replaceAll("\r\n", "\n") === text, `${path} is out of date: run npm run build:console`);
    assert.match(text, /MIT License[^]*Permission is hereby granted/);
  }
});
