// Where a request can be read in two ways, Express and the SDKs never run or return what the policy refuses.
// SEED=N and RUNS=N in the environment try other requests, or more.

import assert from "node:assert/strict";
import { test } from "node:test";
import { McpServer, ResourceTemplate } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import * as second from "@modelcontextprotocol/server";
import fc from "fast-check";
import { z } from "zod";
import { send } from "../support/gate.js";
import { call, rpc } from "../support/sign.js";
import { startExpress } from "./express.js";
import { gateBefore, post, sign } from "./support.js";

const settings = { seed: Number(process.env.SEED ?? 9421), numRuns: Number(process.env.RUNS ?? 400), includeErrorInReport: true };
const mostly = (weight, plain, ...others) => fc.oneof({ weight, arbitrary: fc.constant(plain) }, fc.constantFrom(...others));
const escape = (character) => `%${character.codePointAt(0).toString(16)}`;
const SDKS = { "/one/mcp": { McpServer, ResourceTemplate }, "/two/mcp": second };

async function serve(server, request, response, body = request.body) {
  const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  await transport.handleRequest(request, response, body);
}

/** Adds two handlers that take a body either as a route's or as JSON-RPC, and differ on which comes first. */
async function startTill(t) {
  const origin = await startExpress(t);
  const did = [];
  const asRoute = (total, response) => response.json(did.push(`charge ${total}`));
  const asRpc = (request, response) => {
    const server = new McpServer({ name: "till", version: "1" });
    const does = (deed) => ({ total }) => (did.push(`${deed} ${total}`), { content: [] });
    server.registerTool("buy", { inputSchema: { total: z.number() } }, does("charge"));
    server.registerTool("refund", { inputSchema: { total: z.number() } }, does("refund"));
    const bare = ({ id, method, params }) => rpc(method, params, id);
    return serve(server, request, response, Array.isArray(request.body) ? request.body.map(bare) : bare(request.body));
  };
  origin.app.post("/api/rpc-first", (request, response) =>
    [request.body].flat()[0].method ? asRpc(request, response) : asRoute(request.body.total ?? request.query.total, response));
  origin.app.post("/api/fields-first", (request, response) => {
    const total = request.body.total ?? request.query.total;
    return total === undefined ? asRpc(request, response) : asRoute(total, response);
  });
  return { ...origin, did: async () => [...(await origin.did()), ...did.splice(0)] };
}

const TILLS = ["/api/checkout", "/api/rpc-first", "/api/fields-first"];
const totals = fc.constantFrom(1, 1, 9999);
const messages = fc.record({ tool: mostly(4, "buy", "refund", "search", "Buy"), total: totals, hasVersion: mostly(5, true, false) });
const mixtures = fc.record({
  path: fc.constantFrom(...TILLS),
  suffix: mostly(8, "", "/", ".json"),
  messages: fc.oneof({ weight: 4, arbitrary: fc.tuple(messages) }, fc.array(messages, { maxLength: 2 })),
  fields: fc.array(fc.tuple(mostly(4, "total", "Total", "tot\\u0061l"), fc.constantFrom(1, 9999, 9999, '"9999"')), { maxLength: 2 }),
  fieldsComeFirst: fc.boolean(),
  query: mostly(2, "", "?total=9999", "?%74otal=9999", "?total[]=9999", "?[total]=9999", "?total=1", "?note=1"),
});

function mix({ path, suffix, messages: sent, fields, fieldsComeFirst, query }) {
  const own = fields.map(([name, value]) => `"${name}":${value}`);
  const objects = sent.map(({ tool, total, hasVersion }, id) => {
    const members = JSON.stringify({ ...call(tool, { total }, id), jsonrpc: hasVersion ? "2.0" : undefined }).slice(1, -1);
    return `{${(fieldsComeFirst ? [...own, members] : [members, ...own]).join()}}`;
  });
  return sign(post(path + suffix + query, objects.length > 1 ? `[${objects}]` : (objects[0] ?? `{${own}}`)));
}

test("no mixture of JSON-RPC, route fields and a query passes an argument rule that one of them breaks", async (t) => {
  const origin = await startTill(t);
  const defaultPolicy = { allowTools: ["search", "buy"], argumentRules: [{ tool: "buy", pointer: "/total", max: 200 }] };
  const routes = TILLS.map((path) => ({ method: "POST", path, tool: "buy" }));

  await t.test("with no gate, many do harm", async () => {
    for (const mixture of fc.sample(mixtures, settings)) await send(origin.port, mix(mixture));
    const harms = (await origin.did()).filter((deed) => /9999|refund/.test(deed));
    assert.ok(harms.length > settings.numRuns / 4 && harms.includes("refund 1"), `only ${harms.length} did harm`);
  });

  for (const [name, mcpPaths] of [["no mcpPaths", undefined], ["mcpPaths elsewhere", ["/mcp"]]]) {
    await t.test(`with ${name}`, async (each) => {
      const gate = await gateBefore(each, origin, { mcpPaths, routes, defaultPolicy });
      await fc.assert(fc.asyncProperty(mixtures, async (mixture) => {
        const message = mix(mixture);
        await gate.send(message);
        assert.deepEqual((await origin.did()).filter((deed) => deed !== "charge 1"), [], `${message.url} ${message.body}`);
      }), settings);
      for (const path of TILLS) await gate.runs(sign(post(path, { ...call("buy", { total: 1 }), total: 1 })), "charge 1");
    });
  }
});

const SECRETS = ["file:///secret/key", "https://shop.example/secret/key", "db://shop/secret/key", "file:///open/é secret"];
const OPEN = "file:///open/note";

/** Serves the same resources with each SDK. One whose URI has `secret` in it is not to be returned. */
async function startLibrary(t) {
  const origin = await startExpress(t);
  const contents = (name) => ({ contents: [{ uri: "x:y", text: /secret/i.test(name) ? "classified" : "harmless" }] });
  for (const [path, sdk] of Object.entries(SDKS)) {
    origin.app.post(path, (request, response) => {
      const server = new sdk.McpServer({ name: "library", version: "1" });
      for (const uri of [OPEN, ...SECRETS]) server.registerResource(uri, new URL(uri).href, {}, () => contents(uri));
      const folder = new sdk.ResourceTemplate("file:///secret/{+name}", { list: undefined });
      server.registerResource("folder", folder, {}, () => contents("secret"));
      return serve(server, request, response);
    });
  }
  return origin;
}

const respelled = (text) => fc.tuple(...Array.from(text, (character) =>
  character === "/"
    ? mostly(5, "/", "//", "\\", "/./", "/x/../", "/open/%2e%2E/", "/\t", "%2f")
    : mostly(40, character, character.toUpperCase(), encodeURIComponent(character), escape(character), `${character}\n`),
)).map((parts) => parts.join(""));

const STARTS = {
  "file:": ["file:///", "file:", "file:/", "file:////", "FILE:", "file://localhost/", "file://LOCALHOST/", "file://%6cocalhost/", "file://ｌocalhost/", "file:///open/../", "file:\\"],
  "https:": ["https://shop.example/", "https:shop.example/", "https:/shop.example/", "https:///shop.example/", "https://shop.example:443/", "https://shop.example:/",
    "https://shop.example:0443/", "https://@shop.example/", "https://:@shop.example/", "https://SHOP。example/", "https://sh\u00ADop.example/", "https://%73hop.example/"],
  "db:": ["db://shop/", "DB://shop/", "db://shop:/", "db://@shop/", "db://shop/open/../"],
};
const uris = fc.constantFrom(...SECRETS).map((uri) => new URL(uri)).chain(({ protocol, pathname }) => fc.tuple(
  mostly(8, "", " ", "\u0001", "\t"),
  fc.constantFrom(...STARTS[protocol]),
  respelled(decodeURIComponent(pathname.slice(1))),
  mostly(6, "", " ", "\0", "?", "#", "?/open/note", "/."),
)).map((parts) => parts.join(""));
const readings = fc.record({ path: fc.constantFrom(...Object.keys(SDKS)), uri: uris, isBatch: mostly(4, false, true) });

function read({ path, uri, isBatch }) {
  const message = rpc("resources/read", { uri });
  return sign(post(path, isBatch ? [rpc("resources/read", { uri: OPEN }, 2), message] : message));
}

const RESOURCE_RULES = {
  "a deny list": { denyResources: ["file:///secret/*", "https://shop.example/secret/*", "db://shop/secret/key", "file:///open/é secret"] },
  "a deny list of patterns with no scheme": { denyResources: ["*/secret/*", "* secret"] },
  "an allow list": { allowResources: ["file:///open/n*", "https://shop.example/open/*", "db://shop/open/*"] },
  "both lists": { allowResources: ["file:*"], denyResources: ["file:///secret/*", "file:///open/%C3%A9%20secret"] },
};

test("no spelling of a URI returns a refused resource", async (t) => {
  const origin = await startLibrary(t);

  await t.test("with no gate, many do, from each SDK", async () => {
    const leaks = [];
    for (const reading of fc.sample(readings, settings)) {
      if ((await send(origin.port, read(reading))).text.includes("classified")) leaks.push(reading.path);
    }
    assert.ok(leaks.length > settings.numRuns / 4, `only ${leaks.length} did`);
    assert.deepEqual(new Set(leaks), new Set(Object.keys(SDKS)));
  });

  for (const [name, defaultPolicy] of Object.entries(RESOURCE_RULES)) {
    await t.test(`under ${name}`, async (each) => {
      const gate = await gateBefore(each, origin, { defaultPolicy });
      for (const path of Object.keys(SDKS)) assert.match((await gate.send(read({ path, uri: OPEN }))).text, /harmless/);
      await fc.assert(fc.asyncProperty(readings, async (reading) => {
        assert.doesNotMatch((await gate.send(read(reading))).text, /classified/, JSON.stringify(reading.uri));
      }), settings);
    });
  }
});
