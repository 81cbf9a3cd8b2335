// Follows each page of docs/guides: runs each command in the terminal that the page names, makes its edits, and
// compares what is shown with what the page shows, where "..." stands for any text.
//
// It builds and downloads nothing: what is built already stands in for the commands that would, which tests/package
// runs for real. A deploy is a dry run, and what needs a deployed gate is left out. The pages' ports become free ones.

import assert from "node:assert/strict";
import { globSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { finish, outsiderEnv, serveUntil } from "../../bench/outsider.ts";
import { assertShows, blocks, read } from "../docs/markdown.js";
import { listen } from "../support/gate.js";
import { CLI, scratch } from "../support/programs.js";

const { version, bin } = JSON.parse(read("package.json"));
const FIRST_GUIDE = "docs/guides/gate-a-server.md";
const IS_SERVER = /^(npm run (shop|dev)|node issuer\.js|webmcp-gate (console|proxy))/;
const IS_READY = /Ctrl-C stops it|(Ready|Listening) on|The console for/;
const IS_FAILURE = /^refused: \d| failed: /;
const NEEDS_AN_ACCOUNT = /wrangler secret|https:\/\/[\w.]+\.example/;
/** Counts reach the ledger a few seconds after their calls. */
const LAGS = /^webmcp-gate status/;

const INSTALL = [
  "mkdir -p node_modules/.bin",
  `ln -s '${resolve()}' node_modules/webmcp-gate`,
  `ln -s '${resolve("node_modules/wrangler")}' node_modules`,
  `ln -s '${CLI}' '${resolve("node_modules/.bin/wrangler")}' node_modules/.bin`,
  `ln -s '${resolve(bin["webmcp-gate-check"])}' node_modules/.bin/webmcp-gate-check`,
].join(" && ");

const standIns = (ports) => [
  [/^npm run package$/, "true"],
  [`npx --package ./dist/webmcp-gate-${version}.tgz webmcp-gate `, `WEBMCP_GATE_PACKAGE_DIR='${resolve()}' '${CLI}' `],
  [/^npm install$/, INSTALL],
  [/^npm install --save-dev oidc-provider\S*$/, `ln -s '${resolve("node_modules/oidc-provider")}' node_modules`],
  [/^npm run shop(?: --)?/, `npm run shop -- --port=${ports[3000]}`],
  [/^npm run dev$/, `npm run dev -- --port=${ports[8787]} --inspector-port=0`],
  [/^npm run deploy$/, "npm run deploy -- --dry-run"],
  [/(?<=^webmcp-gate (console|proxy)) /, " --port=0 "],
];

/** A free port for each that the guides name: the shop's, the issuer's and the gate's. */
async function freePorts() {
  const reserved = await Promise.all([3000, 4000, 8787].map(async (named) => [named, await listen()]));
  for (const [, server] of reserved) server.close();
  return Object.fromEntries(reserved.map(([named, { port }]) => [named, port]));
}

/** A shell that keeps its folder and its variables from one command to the next. */
function newTerminal(cwd, stateFile, ports) {
  const place = { cwd, env: { ...outsiderEnv(), PATH: `${dirname(process.execPath)}:${process.env.PATH}` } };
  let server;
  async function interrupt() {
    await server?.stop();
    server = undefined;
  }
  async function run(typed) {
    assert.ok(!server, `${typed}: this terminal is busy`);
    const command = standIns(ports).reduce((text, [from, to]) => text.replace(from, () => to), typed);
    assert.doesNotMatch(command, /\bnpx |^npm install/, "npm could fetch a stranger's package");
    if (IS_SERVER.test(command)) {
      server = await serveUntil(IS_READY, ["bash", "-c", command], place);
      return { code: 0, shown: server.shown };
    }
    const result = await finish(["bash", "-ac", `trap 'printf "%s\\n" "$PWD" "$PATH" "$TOKEN" > "$0"' EXIT; ${command}`, stateFile], place);
    [place.cwd, place.env.PATH, place.env.TOKEN] = read(stateFile).split("\n");
    return result;
  }
  return { place, run, interrupt };
}

/** Makes the edit that the prose before a block asks for, if it asks for one. */
function edit(folder, { prose, code }) {
  const [, verb, list, name] = /([Aa]dd this to the top of|[Aa]dd this to|[Rr]eplace|[Ss]ave this as) (?:`(\w+)` in )?`(\w[\w.]*\.\w+)`/.exec(prose) ?? [];
  if (!verb) return;
  const file = join(folder, name);
  if (!/^add/i.test(verb)) return writeFileSync(file, code);
  const spot = verb.endsWith("top of") ? /^/ : list ? new RegExp(`(?<=^  "${list}": \\[\n)`, "m") : /(?=}\s*$)/;
  assert.match(read(file), spot);
  writeFileSync(file, read(file).replace(spot, () => code));
}

/** The blocks of the first guide that make its project, for a guide that goes on from there and starts the gate itself. */
function setUp(steps) {
  const end = steps.findIndex(({ code }) => code.includes("export PATH"));
  return steps.slice(0, end + 1).map((step) => ({ ...step, code: step.code.replace("npm run dev\n", "") }));
}

function withRetries(retries, attempt) {
  return retries === 0 ? attempt() : attempt().catch(() => setTimeout(500).then(() => withRetries(retries - 1, attempt)));
}

/** Returns all that the commands showed. */
async function follow(t, guide) {
  const terminals = {};
  t.after(() => Promise.all(Object.values(terminals).map(({ interrupt }) => interrupt())));
  const file = scratch(t);
  mkdirSync(file("webmcp-gate"));
  for (const name of ["package.json", "scripts"]) symlinkSync(resolve(name), file(`webmcp-gate/${name}`));
  const ports = await freePorts();
  const stepsOf = (page) => blocks(read(page).replace(/\b(3000|4000|8787)\b/g, (named) => ports[named]));
  const project = /webmcp-gate init \.\.\/(\S+)/.exec(read(guide))?.[1];
  const steps = [...(project ? [] : setUp(stepsOf(FIRST_GUIDE))), ...stepsOf(guide)];

  let [terminal, compared, transcript] = [undefined, 0, ""];
  async function type(line, expected) {
    const command = line.replace("CART", transcript.match(/cart_\w+/g)?.at(-1));
    const { code, shown } = await terminal.run(command);
    assert.equal(code, IS_FAILURE.test(expected ?? "") ? 1 : 0, `${command}\n${shown}`);
    if (expected) assertShows(shown, expected, command);
    transcript += shown;
    compared += Boolean(expected);
  }
  for (const [index, step] of steps.entries()) {
    const named = [...step.prose.matchAll(/[Ii]n (?:the|a) (first|second|third|fourth) terminal/g)].at(-1)?.[1];
    if (named) terminal = terminals[named] ??= newTerminal(file("webmcp-gate"), file("state"), ports);
    if (step.prose.includes("press Ctrl-C")) await terminal.interrupt();
    edit(file(project ?? "shop-gate"), step);
    if (step.language !== "sh") continue;

    const lines = step.code.trim().split("\n").filter((line) => !NEEDS_AN_ACCOUNT.test(line));
    for (const [place, line] of lines.entries()) {
      const expected = place === lines.length - 1 && steps[index + 1]?.language === "text" ? steps[index + 1].code : undefined;
      await withRetries(LAGS.test(line) ? 30 : 0, () => type(line, expected));
    }
  }
  assert.equal(compared, steps.filter(({ language }) => language === "text").length);
  assert.ok(compared >= 3, "the page's blocks were not found");
  return transcript;
}

describe("a reader follows", { concurrency: 2 }, () => {
  for (const guide of globSync("docs/guides/*.md")) {
    test(guide, async (t) => {
      const transcript = await follow(t, guide);
      if (!guide.endsWith("guard-a-checkout.md")) return;
      const orders = transcript.match(/order_[\da-f]{12}/g);
      assert.deepEqual(orders, [orders[0], orders[0]], "the shop makes a new order for each charge");
    });
  }
});
