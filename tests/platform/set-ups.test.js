// The set-ups of docs/reference/worker.md: its own TOML, read by wrangler, in a zone that routes as Cloudflare does.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { unstable_readConfig as readConfig } from "wrangler";
import { COMMON, script } from "../../scripts/lib/workerd.ts";
import { assertRefusal, ORIGIN, shopperPolicy, startGate } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { call, newKey, request, signed } from "../support/sign.js";

const key = newKey();
const policy = shopperPolicy(key, { publicPaths: ["/"] });
const SHIPPED = readFileSync("wrangler.toml", "utf8");

/** wrangler.toml with the lines under a heading of the page, and the origin's URL that is set there. */
function setUp(t, heading) {
  const section = ["docs/guides/deploy.md", "docs/reference/worker.md"].flatMap((page) => readFileSync(page, "utf8").split(/^#+ /m)).find((each) => each.startsWith(heading));
  const [lines, tables = ""] = /```toml\n([^]+?)```/.exec(section)[1].split(/^(?=\[)/m);
  const names = [...lines.matchAll(/^\w+ =/gm)].map(([name]) => name);
  const kept = SHIPPED.split("\n").filter((line) => !names.some((name) => line.startsWith(name)));
  const config = readConfig({ config: scratch(t)("wrangler.toml", [lines, ...kept, tables].join("\n")) });
  assert.equal(config.workers_dev, false);
  return { config, originUrl: config.vars.MCP_ORIGIN_URL };
}

/** A fetch to one of the Worker's own hosts comes back to it if the host is its own domain, or the flag is set. */
const ZONE = `
  let passes = 0;
  export default {
    fetch(request, env) {
      const url = new URL(request.url);
      if (env.LOOPING_HOSTS.includes(url.host)) return ++passes > 16 ? new Response("error code: 1019", { status: 503 }) : env.GATE.fetch(request);
      return fetch("https://${ORIGIN}" + url.pathname, new Request(request, { headers: [...request.headers, ["x-fetched-host", url.host]] }));
    },
  };`;

async function deploy(t, { config, originUrl }) {
  const hostOf = ({ pattern }) => pattern.split("/")[0];
  const isStrict = config.compatibility_flags.includes("global_fetch_strictly_public");
  const LOOPING_HOSTS = config.routes.filter((route) => isStrict || route.custom_domain).map(hostOf);
  const zone = { ...COMMON, name: "zone", modules: [script("zone.js", ZONE)], bindings: { LOOPING_HOSTS }, serviceBindings: { GATE: "gate" }, outboundService: "web" };
  const services = config.services ?? [];
  const bound = services.map(({ service }) => ({ ...COMMON, name: service, modules: [script("bound.js", "export default { fetch: (request) => Response.json([request.url, request.headers.get('gate-agent-id')]) };")] }));
  const serviceBindings = Object.fromEntries(services.map(({ binding, service }) => [binding, service]));
  const gate = await startGate(t, { policy, env: { MCP_ORIGIN_URL: originUrl }, worker: { outboundService: "zone", serviceBindings }, others: [zone, ...bound] });
  const url = `http://${hostOf(config.routes[0])}`;
  await gate.refuses(signed(key, { url: `${url}/mcp`, body: call("checkout") }), 403, "tool_denied");
  return Object.assign(gate, { search: () => signed(key, { url: `${url}/mcp` }), page: () => request({ url: `${url}/` }) });
}

async function assertLoopIsNamed(gate) {
  for (const message of [gate.search(), gate.page()]) {
    const detail = assertRefusal(await gate.send(message), 500, "misconfigured");
    for (const words of [/loop/, /global_fetch_strictly_public/]) assert.match(detail, words);
  }
  assert.equal(gate.forwarded.length, 0);
}

test("on a host name of its own", async (t) => {
  const own = setUp(t, "On a host name of its own");
  const gate = await deploy(t, own);
  const expected = { "x-fetched-host": "origin.shop.example", "x-forwarded-host": "mcp.shop.example", "gate-agent-id": "shopper" };
  assert.partialDeepStrictEqual((await gate.admits(gate.search())).headers, expected);
  await t.test("with itself as the origin, the loop is named", async (each) => assertLoopIsNamed(await deploy(each, { ...own, originUrl: "https://mcp.shop.example" })));
});

test("on a route of the origin's host", async (t) => {
  const { config, originUrl } = setUp(t, "On the origin's host name");
  const gate = await deploy(t, { config, originUrl });
  assert.partialDeepStrictEqual((await gate.admits(gate.search())).headers, { "x-fetched-host": "shop.example", "gate-agent-id": "shopper" });
  await gate.admits(gate.page());
  await t.test("with the shipped flag left in, the loop is named", async (each) => {
    const { compatibility_flags } = readConfig({ config: "wrangler.toml" });
    await assertLoopIsNamed(await deploy(each, { config: { ...config, compatibility_flags }, originUrl }));
  });
});

test("before a service binding", async (t) => {
  const gate = await deploy(t, setUp(t, "Before another Worker"));
  assert.deepEqual((await gate.send(gate.search())).json(), ["http://mcp.shop.example/mcp", "shopper"]);
  assert.deepEqual([gate.forwarded, gate.fetched], [[], []]);
});

test("the shipped settings keep queries and headers out of Cloudflare's logs", () => {
  const { observability } = readConfig({ config: "wrangler.toml" });
  assert.partialDeepStrictEqual(observability, { enabled: true, redact_query_string: true, logs: { invocation_logs: false } });
});
