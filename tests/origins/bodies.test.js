// The gate and the origin read a body the same way, or the call is refused.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { clearOfTheMinute, limiter } from "../support/gate.js";
import { call, request } from "../support/sign.js";
import { FEED, startExpress } from "./express.js";
import { gateBefore, post, sign, startPython } from "./support.js";

const FORM = "application/x-www-form-urlencoded";
const typed = (type) => ({ "content-type": type });
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

const shop = {
  mcpPaths: ["/mcp"],
  routes: ["checkout", "upload"].map((tool) => ({ method: "POST", path: `/api/${tool}`, tool })),
  defaultPolicy: { allowTools: ["search", "checkout", "upload"], argumentRules: [{ tool: "checkout", pointer: "/total", max: 200 }] },
};
const buy = (body, headers, query = "") => sign(post(`/api/checkout${query}`, body, headers));
const TWO_FACED = '{"total":1,"x":"&total=9999&"}';

/** What holds before any origin. */
async function argumentsAndUploads(t, gate) {
  await t.test("an argument rule admits plain JSON within its bound", async () => {
    for (const type of ["application/json", "Application/JSON; charset=UTF-8"]) await gate.runs(buy({ total: 200 }, typed(type)), "charge 200");
    await gate.runs(buy({ total: 1 }, {}, "?utm_source=a&subtotal=9999"), "charge 1");
    await gate.prevents("charge 201", buy({ total: 201 }), "tool_denied");
  });

  await t.test("JSON that is sent as a form does not satisfy it", async () => {
    for (const type of [FORM, FORM.toUpperCase(), `${FORM}; charset=utf-8`, `${FORM}; type="application/json"`]) {
      await gate.prevents("charge 9999", buy(TWO_FACED, typed(type)), "tool_denied");
    }
    for (const type of ["text/plain", "multipart/form-data; boundary=x", `application/json, ${FORM}`, "application/jsonx", ""]) {
      await gate.stops(buy(TWO_FACED, typed(type)), "tool_denied");
    }
  });

  await t.test("nor does a body whose query names the same argument", async () => {
    for (const query of ["?total=9999", "?a=1&total=9999", "?%74otal=9999", "?t%6Ftal=9999&"]) await gate.prevents("charge 9999", buy({ total: 1 }, {}, query), "tool_denied");
    for (const query of ["?total[]=9999", "?total%5B0%5D=9999", "?[total]=9999", "?Total=9999", "?a=1;total=9999", "?total.x=9999", "?+total=9999", "?total"]) {
      await gate.stops(buy({ total: 1 }, {}, query), "tool_denied");
    }
  });

  await t.test("nor does one that has to be decoded first", async () => {
    await gate.stops(buy(gzipSync('{"total":1}'), { "content-encoding": "gzip" }), "tool_denied");
    await gate.stops(buy(utf16('{"total":1}'), typed("application/json; charset=utf-16le")), "tool_denied");
    await gate.stops(buy('{"total":1,"x":"+ACIALAAi-total+ACI-:9999,+ACI-y+ACI-:+ACI-"}', typed("application/json; charset=utf-7")), "tool_denied");
    await gate.stops(buy('{"total":1,"total":9999}'));
  });

  await t.test("uploads to a route arrive whole", async () => {
    for (const [type, body] of [
      ["application/x-ndjson", '{"a":1}\n{"a":2}\n'],
      ["application/jsonl", "[1]\n[2]\n"],
      ["text/plain", "[section]\nname = tea\n"],
      ["text/plain; charset=iso-8859-1", Buffer.from("{thé}", "latin1")],
      ["text/csv; charset=utf-16", utf16("\uFEFFa,b\r\n")],
      ["application/json", JSON.stringify(Array.from({ length: 17_000 }, (_, n) => n))],
      ["application/json", JSON.stringify(Array.from({ length: 500 }, (_, id) => ({ id, method: "card" })))],
      ["application/octet-stream", Buffer.from([0xff, 0xfe, 0x7b, 0, 1, 2])],
      ["multipart/form-data; boundary=x", '--x\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n[1\r\n--x--\r\n'],
    ]) {
      await gate.runs(sign(post("/api/upload", body, typed(type))), `upload ${Buffer.byteLength(body)}`);
    }
  });
}

const batch = (length) => JSON.stringify(Array.from({ length }, (_, id) => call("search", {}, id)));
const searches = (length) => Array.from({ length }, () => "search");

/** `encodings` are the ways of sending JSON that the origin reads. */
async function hiddenBatches(t, origin, encodings) {
  const worker = { ratelimits: { MCP_RATE: limiter(5) } };
  const gate = await gateBefore(t, origin, { anonymous: {}, mcpPaths: ["/mcp"], limits: { maxBatch: 3 } }, { worker });
  for (const [n, [name, [encode, headers]]] of Object.entries(encodings).entries()) {
    await t.test(`with no tool list, a batch in ${name} is limited, counted and logged`, async () => {
      const sent = (length) => post("/mcp", encode(batch(length)), { ...headers, "cf-connecting-ip": `192.0.2.${n}` });
      await gate.prevents(searches(4), sent(4), "request_too_large");
      await clearOfTheMinute();
      await gate.runs(sent(3), ...searches(3));
      assert.match((await gate.lastAudit()).tool, /^search/);
      await gate.stops(sent(3), "rate_limited");
    });
  }
  return gate;
}

test("before Express", async (t) => {
  const origin = await startExpress(t);
  const gate = await gateBefore(t, origin, shop);
  await argumentsAndUploads(t, gate);

  await t.test("so does a gzipped upload", () =>
    gate.runs(sign(post("/api/upload", gzipSync("a,b\n1,2\n"), { ...typed("text/csv"), "content-encoding": "gzip" })), "upload 8"));

  await t.test("JSON-RPC that is also a form or multipart is refused", async () => {
    const twoFaced = call("search", { x: "&method=tools/call&params[name]=checkout&" });
    for (const type of [FORM, `${FORM}; x=application/json`, "multipart/form-data; boundary=x"]) {
      await gate.stops(sign(post("/mcp", twoFaced, typed(type))), "request_malformed");
    }
  });

  await t.test("oneOf tells apart integers that are one double, as Flask does", async (each) => {
    const policy = '{"mcpPaths": ["/mcp"], "routes": [{"method": "POST", "path": "/api/checkout", "tool": "checkout"}], "anonymous": {"argumentRules": [{"tool": "checkout", "pointer": "/total", "oneOf": [1234567890123450001]}]}}';
    const { flask } = await startPython(each, "flask");
    const exact = await gateBefore(each, flask, {}, { policy });
    await exact.runs(post("/api/checkout", '{"total":1234567890123450001}'), "charge 1234567890123450001");
    for (const near of ["1234567890123450000", "1234567890123450002"]) await exact.prevents(`charge ${near}`, post("/api/checkout", `{"total":${near}}`), "tool_denied");
    await exact.stops(post("/api/checkout", '{"total":1.23456789012345e18}'), "tool_denied");
  });

  await t.test("an event stream that is not MCP is left alone", async (each) => {
    const binding = await gateBefore(each, origin, shop, { env: { SESSION_SECRET: "sixteen or more characters" } });
    for (const headers of [{}, { accept: "text/event-stream" }]) assert.equal((await binding.runs(sign(request({ url: "/feed", headers })))).text, FEED);
  });

  const open = await hiddenBatches(t, origin, {
    "UTF-8 with a byte-order mark": [(text) => `\uFEFF${text}`],
    gzip: [gzipSync, { "content-encoding": "gzip" }],
    "gzip of two members": [(text) => Buffer.concat([gzipSync(text.slice(0, 9)), gzipSync(text.slice(9))]), { "content-encoding": "GZIP" }],
    deflate: [deflateSync, { "content-encoding": "deflate" }],
    "UTF-16LE": [utf16, typed("application/json; charset=utf-16le")],
    "gzipped UTF-16BE": [(text) => gzipSync(utf16(`\uFEFF${text}`).swap16()), { ...typed("application/json; charset=utf-16"), "content-encoding": "gzip" }],
  });

  await t.test("a batch that the gate cannot read does not run", async () => {
    await open.prevents(searches(4), post("/mcp", brotliCompressSync(batch(4)), { "content-encoding": "br" }));
    await open.prevents(searches(4), post("/mcp", `+AFs-${batch(4).slice(1)}`, typed("application/json; charset=utf-7")));
    await open.prevents(searches(4), post("/mcp", batch(4).replace('"id":0', '"id":0,"id":0')));
    await open.prevents(searches(4), post("/MCP/", gzipSync(batch(4)), { "content-encoding": "gzip" }));
    await open.stops(post("/mcp", gzipSync(`${" ".repeat(40 << 20)}${batch(4)}`), { "content-encoding": "gzip" }));
  });
});

test("before Flask", async (t) => {
  const { flask } = await startPython(t, "flask");
  await argumentsAndUploads(t, await gateBefore(t, flask, shop));
  const open = await hiddenBatches(t, flask, {
    "UTF-16 that is not declared": [(text) => utf16(`\uFEFF${text}`)],
    "UTF-16BE with no mark": [(text) => utf16(text).swap16()],
    "UTF-32LE": [(text) => utf32(`\uFEFF${text}`)],
    "UTF-32BE with no mark": [(text) => utf32(text).swap32()],
    "plain text": [(text) => `\r\n ${text}`, typed("text/plain")],
  });
  await t.test("a batch in JSON that only Python reads does not run", () =>
    open.prevents(searches(4), post("/mcp", batch(4).replace('"arguments":{}', '"arguments":{"n":NaN}'))));
});
