// What init writes.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { unstable_readConfig as readConfig } from "wrangler";
import { json, LEDGER, listen, startGate } from "../support/gate.js";
import { cli, exec, scratch } from "../support/programs.js";
import { startLenientOrigin, startOlderOrigin } from "./older-origin.js";
import { init } from "./project.js";

const readOnly = (name, description) => ({ name, description, annotations: { readOnlyHint: true } });
const TOOLS = [readOnly("search", "Finds products"), { name: "checkout", description: "Buys one\nand more" }, { name: "refund", annotations: { readOnlyHint: "true" } }];

/** An origin at /mcp that lists `tools`, one on each page, whatever their shape. */
async function startOrigin(t, tools, isLoggedIn = () => true) {
  const origin = await listen(async (request, response) => {
    if (request.url.split("?")[0] !== "/mcp") return response.end("<html>");
    if (!isLoggedIn(request)) return json({}, {}, 401)(request, response);
    const { id, method, params } = JSON.parse(await buffer(request));
    const page = Number(params?.cursor ?? 0);
    const result = method === "tools/list" ? { tools: [tools[page]], nextCursor: page + 1 < tools.length ? String(page + 1) : undefined } : {};
    return json({ jsonrpc: "2.0", id, result })(request, response);
  });
  t.after(origin.close);
  return origin;
}

test("init allows what the origin marks read-only, to the key that it makes", async (t) => {
  const origin = await startOrigin(t, TOOLS);
  const project = await init(t, origin.url);
  assert.deepEqual([project.allowed, project.notAllowed], [["search"], ["checkout", "refund"]]);
  assert.match(project.read("policy.jsonc"), /\n +"search", \/\/ Finds products\n[^]*\n +\/\/ "checkout", \/\/ Buys one\n/);
  assert.doesNotMatch(project.checked.stdout, /warning/);
  assert.equal(project.read(".dev.vars"), `MCP_ORIGIN_URL='${origin.url}/mcp'\n`);

  const gate = await startGate(t, { policy: project.read("policy.jsonc"), upstream: origin.url, worker: { durableObjects: LEDGER } });
  const call = async (tool) => (await cli(["call", `${gate.url}/mcp`, tool, "--key", project.path("agent.key"), "--json"])).json();
  assert.deepEqual([(await call("search")).ok, (await call("checkout")).reason], [true, "tool_denied"]);

  await exec("git", ["init", "--quiet"], { cwd: project.folder });
  const listed = await exec("git", ["ls-files", "--others", "--exclude-standard"], { cwd: project.folder });
  assert.deepEqual(listed.stdout.trim().split("\n"), [".gitignore", "README.md", "package.json", "policy.cases.jsonc", "policy.jsonc", "src/index.js", "wrangler.toml"]);
  for (const key of ["agent.key", "operator.key"]) assert.equal(statSync(project.path(key)).mode & 0o777, 0o600);

  await t.test("and its operator, but not its agent, can block a tool", async () => {
    const block = async (key) => (await cli(["block", gate.url, "--tool", "search", "--key", project.path(key), "--json"])).json();
    assert.equal((await block("agent.key")).reason, "unknown_keyid");
    assert.equal((await block("operator.key")).blocks[0].by, project.operator);
    assert.equal((await call("search")).reason, "tool_denied");
  });

  await t.test("and a policy that grants more than its cases say fails the check", async () => {
    writeFileSync(project.path("policy.jsonc"), project.read("policy.jsonc").replace('// "checkout"', '"checkout"'));
    assert.match((await project.check()).stdout, /FAILED: my-agent: checkout/);
  });
});

test("wrangler reads the same bindings and flags as in this repository, and a namespace of its own", async (t) => {
  const origin = await startOrigin(t, TOOLS);
  const projects = [await init(t, origin.url), await init(t, origin.url)];
  const [ours, first, second] = ["wrangler.toml", ...projects.map(({ path }) => path("wrangler.toml"))].map((config) => readConfig({ config }));
  for (const field of ["compatibility_date", "compatibility_flags", "preview_urls", "keep_vars", "kv_namespaces", "durable_objects", "migrations", "observability"]) {
    assert.deepEqual(first[field], ours[field], field);
  }
  assert.deepEqual({ ...first.ratelimits[0], namespace_id: 0 }, { ...ours.ratelimits[0], namespace_id: 0 });
  assert.equal(new Set([ours, first, second].map(({ ratelimits }) => ratelimits[0].namespace_id)).size, 3);
  assert.deepEqual([first.name, first.build.command, first.vars], ["my-shop-gate", "npm run check", {}]);
  assert.equal(projects[0].manifest.devDependencies.wrangler, `^${JSON.parse(readFileSync("package.json")).devDependencies.wrangler}`);
});

test("text from the origin stays text", async (t) => {
  const escapes = ["\n", "\r", "\u2028", "\u0085", "*/", "\x1b[2J", "\u202e", "\\\n"].map((start) => `x${start}"*", ], "allowResources": ["*"], "denyTools": [ //`);
  const names = ["*", "get_*", "", " search", "sea\u200brch", "a".repeat(129), ...escapes];
  const tools = [...names.map((name) => readOnly(name)), ...escapes.flatMap((text, n) => [readOnly(`read${n}`, text), { name: `write${n}`, description: text }])];
  tools.push(readOnly("twice"), { name: "twice" }, readOnly("any_other_tool"), null, { name: 5 });
  const project = await init(t, (await startOrigin(t, tools)).url);
  const allowed = ["any_other_tool", ...escapes.map((_, n) => `read${n}`)];
  assert.deepEqual(project.allowed, allowed);
  const { access } = (await cli(["policy", "check", project.path("policy.jsonc"), "--json"])).json();
  assert.deepEqual(access["my-agent"], { ...Object.fromEntries(allowed.map((name) => [name, "yes"])), "(other tools)": "no" });
  assert.doesNotMatch(project.read("policy.jsonc") + project.read("policy.cases.jsonc"), /[^\n -~]/);
});

test("an origin that is down, wants a login or is no MCP server gives a project that allows nothing", async (t) => {
  const origin = await startOrigin(t, TOOLS, ({ headers }) => headers.authorization === "Bearer hidden");
  const gone = await startOrigin(t, TOOLS);
  gone.close();
  for (const [url, problem] of [[`${gone.url}/mcp?key=hidden`, /error sending/], [origin.url, /wants a login \(401\)/], [`${origin.url}/shop`, /not MCP/]]) {
    const project = await init(t, url);
    assert.match(project.warnings[0], problem);
    assert.match(project.checked.stdout, /any_other_tool is tool_denied/);
    assert.ok(!(project.stderr + project.read("wrangler.toml")).includes("hidden"));
  }
  const project = await init(t, origin.url, ["-H", "Authorization: Bearer hidden"]);
  assert.deepEqual(project.allowed, ["search"]);
  assert.match(project.warnings[0], /-H are not saved/);
  assert.equal((await exec("grep", ["-r", "hidden$\\|Bearer", project.folder])).stdout, "");
});

test("a public origin is a var, and an HTTP+SSE origin keeps its other path", async (t) => {
  // A local server stands in as the proxy, so that no name is looked up.
  const web = await listen(json({}, {}, 503));
  t.after(web.close);
  const project = await init(t, "http://origin.example/mcp", [], { HTTP_PROXY: web.url, NO_PROXY: "" });
  assert.match(project.warnings[0], /503/);
  assert.deepEqual([{ ...readConfig({ config: project.path("wrangler.toml") }).vars }, existsSync(project.path(".dev.vars"))], [{ MCP_ORIGIN_URL: "http://origin.example/mcp" }, false]);

  for (const origin of [await startOlderOrigin(t), await startLenientOrigin(t)]) {
    const older = await init(t, origin.url);
    assert.deepEqual([older.allowed, older.read(".dev.vars")], [["search"], `MCP_ORIGIN_URL='${origin.url}/'\n`]);
  }
});

test("a query that the gate cannot send to an HTTP+SSE origin is not dropped in silence", async (t) => {
  const [origin, file] = [await startOlderOrigin(t), scratch(t)];
  const run = await cli(["init", file("new"), "--origin", `${origin.url}/sse?key=hidden`]);
  assert.deepEqual([run.code, existsSync(file("new")), run.stderr.includes("hidden")], [2, false, false]);
  assert.match(run.stderr, /--origin has a query, and the gate cannot add one/);
});

test("an allowed tool's view can be read, and no other resource", async (t) => {
  const shown = (name, _meta) => ({ ...readOnly(name), _meta });
  const origin = await startOrigin(t, [
    shown("search", { ui: { resourceUri: "ui://shop/results.html" } }),
    shown("browse", { "ui/resourceUri": "ui://shop/older", "openai/outputTemplate": "ui://widget/list.html?v=2" }),
    { name: "checkout", _meta: { ui: { resourceUri: "ui://shop/pay" } } },
    ...["ui://*", "file:///etc/passwd", 'ui://a",\n"*'].map((resourceUri, n) => shown(`greedy${n}`, { ui: { resourceUri } })),
  ]);
  const project = await init(t, origin.url);
  assert.doesNotMatch(project.checked.stdout, /warning/);
  assert.match(project.read("policy.jsonc"), /The view of greedy0 is not safe to copy: "ui:\/\/\*"/);
  const gate = await startGate(t, { policy: project.read("policy.jsonc"), worker: { durableObjects: LEDGER } });
  const statuses = { "ui://shop/results.html": 200, "ui://shop/older": 200, "ui://widget/list.html?v=2": 200, "ui://shop/pay": 403, "file:///etc/passwd": 403 };
  for (const [uri, status] of Object.entries(statuses)) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "resources/read", params: { uri } });
    assert.equal((await cli(["send", `${gate.url}/mcp`, "-d", body, "--key", project.path("agent.key"), "--json"])).json().status, status, uri);
  }
});

test("init says that read-only is not harmless, and leaves a README that is there", async (t) => {
  const file = scratch(t);
  file("README.md", "mine");
  const run = await cli(["init", file(), "--origin", (await startOrigin(t, [readOnly("get_customer")])).url]);
  assert.deepEqual([run.code, readFileSync(file("README.md"), "utf8")], [0, "mine"]);
  for (const text of [run.stdout, readFileSync(file("policy.jsonc"), "utf8")]) assert.match(text, /not harmless/);
});

test("the dependency is one that can be installed with no registry", async (t) => {
  const [{ url }, file] = [await startOrigin(t, TOOLS), scratch(t)];
  const installed = file("app/node_modules/webmcp-gate");
  mkdirSync(installed, { recursive: true });
  file("app/node_modules/webmcp-gate/package.json", "{}");
  const [tarball, binary] = ["gate.tgz", "binary.tgz"].map((name) => `file:${realpathSync(file(name, ""))}`);
  const dependencies = async (...flags) => (await init(t, url, flags, { WEBMCP_GATE_PACKAGE_DIR: installed })).manifest.dependencies;

  assert.deepEqual(await dependencies(), { "webmcp-gate": `file:${realpathSync(installed)}` });
  file("app/package.json", JSON.stringify({ dependencies: { "webmcp-gate": "file:../gate.tgz", "webmcp-gate-linux-x64": "file:../binary.tgz", "webmcp-gateway": "1", "webmcp-gate-extras": "1" } }));
  assert.deepEqual(await dependencies(), { "webmcp-gate": tarball, "webmcp-gate-linux-x64": binary });
  file("app/package.json", JSON.stringify({ devDependencies: { "webmcp-gate": "git+https://git.example/gate.git#v1" } }));
  assert.deepEqual(await dependencies(), { "webmcp-gate": "git+https://git.example/gate.git#v1" });
  assert.deepEqual(await dependencies("--package", file("gate.tgz")), { "webmcp-gate": tarball });

  const unknown = await init(t, url);
  assert.deepEqual(unknown.manifest.dependencies, {});
  assert.match(unknown.stderr, /npm run package/);
  for (const spec of ["absent.tgz", file()]) {
    const run = await cli(["init", file("new"), "--origin", url, "--package", spec]);
    assert.deepEqual([run.code, existsSync(file("new"))], [2, false]);
  }
});

test("init overwrites nothing, and then writes nothing", async (t) => {
  const { url } = await startOrigin(t, TOOLS);
  for (const name of ["agent.key", "operator.key", "package.json", "wrangler.jsonc", ".gitignore", "src"]) {
    const file = scratch(t);
    file(name, "mine");
    const run = await cli(["init", file(), "--origin", url]);
    assert.deepEqual([run.code, readdirSync(file()), readFileSync(file(name), "utf8")], [2, [name], "mine"]);
    assert.ok(run.stderr.includes(`already has ${name}`));
  }
  const file = scratch(t);
  symlinkSync(file("elsewhere"), file("policy.jsonc"));
  assert.deepEqual([(await cli(["init", file(), "--origin", url])).code, existsSync(file("elsewhere"))], [2, false]);
});
