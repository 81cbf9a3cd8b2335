// npm start [-- --port N]: the gate under wrangler dev, in front of the example shop, and its console.
// BLOCK_ALL is set while the file .demo/BLOCK_ALL exists. --page is taken and changes nothing: the page is always served.

import { execFile, spawn } from "node:child_process";
import { type JsonWebKey, randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, watchFile, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { relative } from "node:path";
import { createInterface } from "node:readline";
import type { PublicJwk } from "webmcp-gate";
import { till } from "../examples/shop/carts.ts";
import { startShop } from "../examples/shop/server.ts";
import { buildDemo } from "./lib/demo-build.ts";
import { DEMO_AGENTS, demoKeyFile, keepCalling, newCart } from "./lib/demo-traffic.ts";
import { runWrangler } from "./lib/demo-wrangler.ts";
import { readFlags } from "./lib/flags.ts";
import { fail, output, ROOT } from "./lib/shell.ts";

const { values } = readFlags({ options: { port: { type: "string", default: process.env.PORT ?? "8787" }, page: { type: "boolean" } } });
const [AGENT_KEY, GATE_KEY, OPERATOR_KEY] = [demoKeyFile("agent"), demoKeyFile("gate"), demoKeyFile("operator")];
const SECRETS = ".demo/secrets.env";
const STATE = ".demo/state";
const BLOCK_ALL = ".demo/BLOCK_ALL";
const CONSOLE_PORT = 8789;

if (!/^\d{1,5}$/.test(values.port) || Number(values.port) > 65_535) fail("the port must be a whole number from 0 to 65535");
const cli = relative(ROOT, await buildDemo());

/** The public half of a demo key, which is made at the first start. */
function demoKey(file: string): PublicJwk {
  mkdirSync(".demo", { recursive: true });
  if (!existsSync(file)) output(cli, ["keygen", file]);
  const directory = output(cli, ["directory", file]) ?? fail(`${file} is unusable; delete it to get a new one`);
  return (JSON.parse(directory) as { keys: [PublicJwk] }).keys[0];
}

/** `wanted` if it is free, and any free port otherwise. */
async function freePort(wanted: number): Promise<number> {
  const probe = createServer().listen(wanted, "127.0.0.1");
  if (!(await once(probe, "listening").catch(() => false))) return freePort(0);
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** The shop forgets its orders when it stops, so the gate starts with whole budgets. Blocks and counts are in other objects, and stay. */
function forgetPurchases(): void {
  for (const database of globSync(`${STATE}/**/*.sqlite`)) {
    const files = [database, `${database}-wal`, `${database}-shm`].filter(existsSync);
    if (files.some((file) => readFileSync(file).includes("purchases_v1"))) for (const file of files) rmSync(file);
  }
}

const entry = (agentId: string, file = demoKeyFile(agentId)): string => JSON.stringify({ agentId, keys: [demoKey(file)] });
const entries = [entry("demo", AGENT_KEY), ...DEMO_AGENTS.map((agentId) => entry(agentId))].join();
const operators = JSON.stringify([{ name: "demo-operator", keys: [demoKey(OPERATOR_KEY)] }]);
demoKey(demoKeyFile("demo-stranger"));
const policy = readFileSync("examples/shop/policy.jsonc", "utf8").replace('"directory": [', `"operators": ${operators}, $&${entries},`);
const shop = await startShop(demoKey(GATE_KEY));
const { d: seed } = JSON.parse(readFileSync(GATE_KEY, "utf8")) as JsonWebKey;
writeFileSync(SECRETS, `BOT_AUTH_SIGNING_KEY_SEED=${seed}\nSESSION_SECRET=${randomBytes(32).toString("hex")}\n`, { mode: 0o600 });

forgetPurchases();
const port = await freePort(Number(values.port));
const flags = [`--port=${port}`, "--ip=127.0.0.1", "--inspector-port=0", `--env-file=${SECRETS}`, `--persist-to=${STATE}`];
const vars = ["--var", `MCP_ORIGIN_URL:${shop.url}`, "--var", `POLICY:${policy}`];

let showsAudit = false;
const startGate = runWrangler((line) => {
  // The lines of the demo's own traffic and of its console, and the page's files and polls, would bury the user's.
  if (showsAudit && line.includes('"log":"webmcp-gate"') && !/["/]demo-|"path":"\/(assets\/|webmcp-gate\.js)/.test(line)) console.log(line);
});
rmSync(BLOCK_ALL, { force: true });
await startGate([...flags, ...vars]);

/** A Worker's variables are fixed when it starts, so each change starts it again. */
async function followBlockAll(): Promise<void> {
  const blocks = existsSync(BLOCK_ALL);
  console.log(`\nRestarting the gate ${blocks ? "with" : "without"} BLOCK_ALL.`);
  await startGate([...flags, ...vars, ...(blocks ? ["--var", "BLOCK_ALL:1"] : [])]);
  console.log(blocks ? `BLOCK_ALL is on: agents are refused, and people who are signed in go on buying. Remove ${BLOCK_ALL} to lift it.` : "BLOCK_ALL is off.");
}

const [gate, mcp] = [`http://127.0.0.1:${port}`, `http://127.0.0.1:${port}/mcp`];

/** Shows and runs one command. It must not block, since the shop runs in this process. */
function show(args: string[], key = AGENT_KEY): Promise<string> {
  const all = [...args, "--key", key];
  console.log(`$ ${cli} ${all.map((arg) => (arg.includes('"') ? `'${arg}'` : arg)).join(" ")}`);
  return new Promise((done) => execFile(cli, all, (_, stdout, stderr) => done((stdout + stderr).trim())));
}

async function post(body: string, headers: Record<string, string>): Promise<string> {
  const reply = await fetch(mcp, { method: "POST", headers, body });
  await reply.arrayBuffer();
  return `${reply.status} ${reply.headers.get("gate-reason") ?? "from the shop"}`;
}

console.log("\n1. An allowed call");
console.log(await show(["call", mcp, "search", '{"query":"tea"}']));
console.log("\n2. A denied tool");
console.log(await show(["call", mcp, "checkout", '{"id":"cart_1"}']));
console.log("\n3. A replay: one signature, sent twice");
const hello = '{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"protocolVersion":"2025-11-25","capabilities":{},"clientInfo":{"name":"demo","version":"1"}}}';
const { headers } = JSON.parse(await show(["sign", mcp, "-d", hello, "--json"])) as { headers: Record<string, string> };
console.log(`first:  ${await post(hello, headers)}\nsecond: ${await post(hello, headers)}`);
console.log("\n4. An unsigned call");
console.log(await post('{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"checkout"}}', { "content-type": "application/json" }));

async function buy(tool: string, args: object): Promise<string> {
  const shown = await show(["call", mcp, tool, JSON.stringify(args)], demoKeyFile("demo-buyer"));
  console.log(shown);
  return shown;
}

till.on("charge", console.log);
console.log("\n5. An order that is too large. The call names no total, so the gate asks the shop");
const id = await newCart(buy, { kettle: 1 });
await buy("checkout", { id });
console.log("\n6. A smaller one");
await buy("update_cart", { id, items: { "green-tea": 8 } });
await buy("checkout", { id });
console.log("\n7. A retry gets the first order. The shop would have charged again");
await buy("checkout", { id });
console.log("\n8. The budget runs out");
await buy("checkout", { id: await newCart(buy, { "green-tea": 8 }) });

const consoleFlags = ["--key", OPERATOR_KEY, "--port", String(await freePort(CONSOLE_PORT)), "--json"];
const operatorConsole = spawn(cli, ["console", gate, ...consoleFlags], { stdio: ["ignore", "pipe", "inherit"] });
process.on("exit", () => operatorConsole.kill());
const consoleLines = createInterface(operatorConsole.stdout);
const [started = "{}"] = (await Promise.race([once(consoleLines, "line"), once(consoleLines, "close")])) as [string?];
const { url: consoleUrl } = JSON.parse(started) as { url?: string };
console.log(`\nThe console is at ${consoleUrl ?? fail("the console did not start")}`);
console.log("Its callers named demo-* are made up, and keep calling. A block that you set there outlasts a restart.");
console.log(`\nThe shop is at ${gate}/. Sign in there with any name, and buy. Your browser's agent may only search.`);
console.log(`To stop every agent while you go on buying, set BLOCK_ALL: touch ${BLOCK_ALL}`);
let restarting = Promise.resolve();
watchFile(BLOCK_ALL, { interval: 300 }, (now, before) => {
  if (now.isFile() !== before.isFile()) restarting = restarting.then(followBlockAll);
});
console.log(`\nThe gate is serving ${mcp}. Ctrl-C stops it.`);
showsAudit = true;
await keepCalling(cli, mcp, id);
