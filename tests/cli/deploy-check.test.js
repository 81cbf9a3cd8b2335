// What is checked before a deploy: in a project that init wrote, and in this repository.

import assert from "node:assert/strict";
import { appendFileSync, copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, resolve } from "node:path";
import { test } from "node:test";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler } from "@modelcontextprotocol/server";
import { unstable_readConfig as readConfig } from "wrangler";
import { startDev } from "../../bench/new-user.ts";
import { createShop } from "../../examples/shop/catalog.ts";
import { offlineWrangler } from "../../scripts/lib/wrangler.ts";
import { LEDGER, listen, startGate } from "../support/gate.js";
import { CLI, cli, exec } from "../support/programs.js";
import { init } from "./project.js";

/** A project for a server with no pages, with this checkout as its package. */
async function installedProject(t, name) {
  const origin = await listen(toNodeHandler(createMcpHandler(createShop)));
  t.after(origin.close);
  const project = await init(t, `${origin.url}/mcp`, [], {}, name);
  mkdirSync(project.path("node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("."), project.path("node_modules/webmcp-gate"));
  symlinkSync(resolve("node_modules/wrangler"), project.path("node_modules/wrangler"));
  symlinkSync(resolve(JSON.parse(readFileSync("package.json")).bin["webmcp-gate-check"]), project.path("node_modules/.bin/webmcp-gate-check"));
  const PATH = [dirname(CLI), project.path("node_modules/.bin"), resolve("node_modules/.bin"), process.env.PATH].join(delimiter);
  const run = async (command, env) => {
    const { code, stdout, stderr } = await exec("sh", ["-c", command], { cwd: project.folder, env: { ...offlineWrangler(), PATH, ...env } });
    return { code, shown: stdout + stderr };
  };
  return { ...project, origin, PATH, run, check: (env) => run(project.manifest.scripts.check, env) };
}

const withFields = (fields) => (policy) => policy.replace('"defaultPolicy"', `${fields}, "defaultPolicy"`);
const withStaging = (toml) => toml.replace(/^# \[env\.staging\][^]*/m, (table) => table.replace(/^# /gm, ""));
const PAGES = '"publicPaths": ["/*"], "mcpPaths": ["/mcp"]';

test("publicPaths beside an origin's URL that has a path fails the check, until the path is gone", async (t) => {
  const project = await installedProject(t);
  project.edit("policy.jsonc", withFields(PAGES));
  const { code, shown } = await project.run("npm run deploy -- --dry-run");
  assert.match(shown.trim().split("\n").at(-1), /^error: wrangler.toml: every request would get 500, with MCP_ORIGIN_URL as .dev.vars has it.*remove the path/);
  project.edit(".dev.vars", (text) => text.replace("/mcp", ""));
  assert.deepEqual([code, (await project.check()).code], [1, 0]);
});

test("a local issuer passes the check under wrangler dev, and not before a deploy", async (t) => {
  const project = await installedProject(t);
  project.edit("policy.jsonc", withFields('"oauth": { "resource": "http://127.0.0.1:8787/mcp", "issuers": [{ "issuer": "http://127.0.0.1:4000" }] }'));
  project.edit("policy.cases.jsonc", () => '[{ "agent": "my-agent", "tool": "search", "expect": "allowed" }]');
  const [dev, deploy] = await Promise.all(["dev", "deploy"].map((WRANGLER_COMMAND) => project.check({ WRANGLER_COMMAND })));
  assert.equal(dev.code, 0, dev.shown);
  assert.match(deploy.shown, /error: .*127\.0\.0\.1:4000/);
  assert.equal(deploy.code, 1);
});

test("every environment is checked for each set-up under which the gate serves nothing", async (t) => {
  const project = await installedProject(t);
  rmSync(project.path(".dev.vars"));
  const bindings = withStaging(project.read("wrangler.toml")).split(/^vars = .*$/m)[1];
  const vars = (url, more = "") => `vars = { MCP_ORIGIN_URL = "${url}"${more} }`;
  const policy = (fields) => `, POLICY = '${JSON.stringify(fields)}'`;
  const [site, route] = ["https://shop.example", 'routes = [{ pattern = "*shop.example/*", zone_name = "shop.example" }]'];
  const introspection = { url: "https://issuer.example/ask", clientId: "gate", secretVariable: "ISSUER_SECRET" };
  const cases = {
    sound: [vars(`${site}/mcp`)],
    routes: [vars(`${site}/mcp`, policy({ routes: [{ method: "POST", path: "/buy", tool: "buy" }] })), /error: .*has a path/],
    blocked: [vars(`${site}/mcp`, `, BLOCK_ALL = "true"${policy({ publicPaths: ["/"] })}`), /error: .*has a path/],
    scheme: [vars("shop.example"), /error: .*must be a URL/],
    empty: [vars(""), /error: .*There is no origin/],
    backend: [vars(site, ', NONCE_BACKEND = "redis"'), /error: .*kv or durable/],
    limiter: [vars(site, policy({ defaultPolicy: { rateLimiter: "SLOW" } })), /error: .*"SLOW"/],
    secret: [vars(site, policy({ oauth: { resource: site, issuers: [{ issuer: "https://issuer.example", introspection }] } })), /^warning: [^\n]*POLICY in vars[^\n]*$/],
    loop: [`${vars(site)}\n${route}`, /error: .*global_fetch_strictly_public/],
    unflagged: [`${vars(site)}\n${route}\ncompatibility_flags = []`],
    domain: [`${vars(site)}\nroutes = [{ pattern = "shop.example", custom_domain = true }]`, /error: .*own domain/],
    unknown: [`vars = { ${policy({ publicPaths: ["/"] }).slice(2)} }`, /warning: .*not checked.*if it has a path/],
    stale: ['services = [{ binding = "ORIGIN", service = "shop" }]', /warning: .*from an earlier deploy.*set it to ""/],
    development: [vars(site, ', LOCAL_DEVELOPMENT = "true"'), /error: .*must not be deployed/],
    local: [vars("http://localhost:3000"), /warning: .*no local name/],
    replaced: [vars(site, policy({})), /warning: .*POLICY in vars replaces/],
    bound: [`${vars("")}\nservices = [{ binding = "ORIGIN", service = "shop" }]`],
  };
  const tables = Object.entries(cases).map(([name, [lines]]) => `\n[env.${name}]\n${lines}${bindings}`);
  appendFileSync(project.path("wrangler.toml"), `${tables.join("")}\n[env.bare]\n${vars(site)}\n`);
  const id = /namespace_id = "\d+"/.exec(project.read("wrangler.toml"))[0];
  const twin = `[env.twin]\n${vars(site)}\nroutes = ["mcp.example/*"]${bindings.replace(/namespace_id = "\d+"/, id)}`;
  project.edit("wrangler.toml", (toml) => `routes = ["mcp.example/*"]\n${toml.replace(/^\[env\.\w+\]$(?!\n.*\nroutes)/gm, "$&\nroutes = []")}${twin}`);
  const { code, shown } = await project.check();
  const about = (name) => shown.split("\n").filter((line) => line.includes(`[env.${name}]`)).join("\n");
  for (const [name, [, finding = /^$/]] of Object.entries(cases)) assert.match(about(name), finding, `${name}\n${shown}`);
  assert.match(about("twin"), /top level's route mcp.example[^]*share their rate limits/);
  assert.match(about("bare"), /operators need the LEDGER binding[^]*error: .*lacks LEDGER, MCP_RATE, NONCE_STORE/);
  assert.deepEqual([code, (await project.check({ CLOUDFLARE_ENV: "sound" })).code], [1, 0]);
});

test("the README's staging gate deploys with every binding, and its own policy is checked (slow)", async (t) => {
  const project = await installedProject(t);
  project.edit("wrangler.toml", (toml) => `${withStaging(`routes = ["mcp.shop.example/*"]\n${toml}`)}main = "src/staging.js"\n`);
  for (const ending of ["jsonc", "cases.jsonc"]) copyFileSync(project.path(`policy.${ending}`), project.path(`staging.${ending}`));
  writeFileSync(project.path("src/staging.js"), project.read("src/index.js").replace("policy.jsonc", "staging.jsonc"));
  const [live, staging] = ["", "staging"].map((env) => readConfig({ config: project.path("wrangler.toml"), env }));
  assert.deepEqual([staging.name, staging.routes, staging.migrations], [`${live.name}-staging`, [], live.migrations]);
  assert.notEqual(staging.ratelimits[0].namespace_id, live.ratelimits[0].namespace_id);

  const deploy = () => project.run("npm run deploy -- --env staging --dry-run");
  const sound = await deploy();
  assert.equal(sound.code, 0, sound.shown);
  for (const name of ["NONCE_STORE", "LEDGER", "MCP_RATE", "MCP_ORIGIN_URL"]) assert.match(sound.shown, new RegExp(`env\\.${name}`));
  project.edit("staging.jsonc", (policy) => policy.replace('// "checkout"', '"checkout"'));
  const wrong = await deploy();
  assert.match(wrong.shown, /FAILED: my-agent: checkout/);
  assert.equal(wrong.code, 1);
});

test("npm run dev admits a signed call once the project has a route (slow)", async (t) => {
  const project = await installedProject(t);
  project.edit("wrangler.toml", (toml) => `routes = [{ pattern = "mcp.shop.example", custom_domain = true }]\n${toml}`);
  const { url, stop } = await startDev({ cwd: project.folder, env: { ...offlineWrangler(), PATH: project.PATH } });
  t.after(stop);
  assert.match((await cli(["tools", `${url}/mcp`, "--key", project.path("agent.key")])).stdout, /search/);
});

test("a second init gives a second server a gate that shares no name, count or key with the first", async (t) => {
  const projects = [await installedProject(t, "shop"), await installedProject(t, "support")];
  const [first, second] = projects.map(({ path }) => readConfig({ config: path("wrangler.toml") }));
  assert.deepEqual([first.name, second.name], ["shop-gate", "support-gate"]);
  assert.notEqual(first.ratelimits[0].namespace_id, second.ratelimits[0].namespace_id);
  const gate = await startGate(t, { policy: projects[1].read("policy.jsonc"), upstream: projects[1].origin.url, worker: { durableObjects: LEDGER } });
  const lists = async ({ path }) => (await cli(["tools", `${gate.url}/mcp`, "--key", path("agent.key"), "--json"])).json().ok;
  assert.deepEqual([await lists(projects[0]), await lists(projects[1])], [false, true]);
});
