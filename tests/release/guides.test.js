// Follows docs/guides/gate-a-server.md: runs each command in the terminal that the page names, makes its edits, and
// compares what is shown with what the page shows, where "..." stands for any text.
//
// It builds and downloads nothing: what is built already stands in for the three commands that would, which
// tests/package runs for real. The page's two ports become free ones, and CART the last cart's id.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { test } from "node:test";
import { finish, outsiderEnv, serveUntil } from "../../bench/outsider.ts";
import { listen } from "../support/gate.js";
import { CLI, scratch } from "../support/programs.js";
import { assertShows, blocks, read } from "../docs/markdown.js";

const { version } = JSON.parse(read("package.json"));
const [shop, gate] = await Promise.all([listen(), listen()]);
for (const reserved of [shop, gate]) reserved.close();

const STAND_INS = [
  [/^npm run package$/, "true"],
  [`npx --package ./dist/webmcp-gate-${version}.tgz webmcp-gate `, `WEBMCP_GATE_PACKAGE_DIR='${resolve()}' '${CLI}' `],
  [/^npm install$/, `mkdir -p node_modules/.bin && ln -s '${resolve()}' node_modules/webmcp-gate && ln -s '${CLI}' '${resolve("node_modules/.bin/wrangler")}' node_modules/.bin`],
  [/^npm run shop(?: --)?/, `npm run shop -- --port=${shop.port}`],
  [/^npm run dev$/, `npm run dev -- --port=${gate.port} --inspector-port=0`],
];
const IS_SERVER = /^npm run (shop|dev)/;
const IS_FAILURE = /^refused: | failed: /;

/** A shell that keeps its folder and its PATH from one command to the next. */
function newTerminal(cwd, stateFile) {
  const place = { cwd, env: { ...outsiderEnv(), PATH: `${dirname(process.execPath)}:${process.env.PATH}` } };
  let server;
  async function interrupt() {
    await server.stop();
    server = undefined;
  }
  async function run(typed) {
    assert.ok(!server, `${typed}: this terminal is busy`);
    const command = STAND_INS.reduce((text, [from, to]) => text.replace(from, () => to), typed);
    assert.doesNotMatch(command, /^npx /, "npx could fetch a stranger's package");
    if (IS_SERVER.test(command)) {
      server = await serveUntil(/Ctrl-C stops it|Ready on/, ["bash", "-c", command], place);
      return { code: 0, shown: server.shown };
    }
    const result = await finish(["bash", "-c", `trap 'printf "%s\\n" "$PWD" "$PATH" > "$0"' EXIT; ${command}`, stateFile], place);
    [place.cwd, place.env.PATH] = read(stateFile).split("\n");
    return result;
  }
  return { place, run, interrupt, close: () => server?.stop() };
}

function edit(folder, { prose, code }) {
  const [, verb, name] = /(Add this to|replace) `([\w.]+)`/.exec(prose);
  const file = join(folder, name);
  writeFileSync(file, verb === "replace" ? code : read(file).replace(/}\s*$/, () => `${code}}\n`));
}

test("the tutorial does what it says", async (t) => {
  const terminals = {};
  t.after(() => Promise.all(Object.values(terminals).map(({ close }) => close())));
  const file = scratch(t);
  mkdirSync(file("webmcp-gate"));
  for (const name of ["package.json", "scripts"]) symlinkSync(resolve(name), file(`webmcp-gate/${name}`));

  const steps = blocks(read("docs/guides/gate-a-server.md").replaceAll("127.0.0.1:3000", `127.0.0.1:${shop.port}`).replaceAll("127.0.0.1:8787", `127.0.0.1:${gate.port}`));
  let [terminal, compared, cart] = [undefined, 0, undefined];
  const orders = [];
  for (const [index, step] of steps.entries()) {
    const named = [...step.prose.matchAll(/[Ii]n the (first|second|third) terminal/g)].at(-1)?.[1];
    if (named) terminal = terminals[named] ??= newTerminal(file("webmcp-gate"), file("state"));
    if (step.prose.includes("press Ctrl-C")) await terminal.interrupt();
    if (step.language === "jsonc") edit(terminal.place.cwd, step);
    if (step.language !== "sh") continue;

    const commands = step.code.trim().split("\n");
    const expected = steps[index + 1]?.language === "text" ? steps[index + 1].code : undefined;
    for (const [place, command] of commands.entries()) {
      const { code, shown } = await terminal.run(command.replace("CART", cart));
      cart = /cart_\w+/.exec(shown)?.[0] ?? cart;
      orders.push(...(shown.match(/order_[\da-f]{12}/g) ?? []));
      const isShown = expected !== undefined && place === commands.length - 1;
      assert.equal(code, isShown && IS_FAILURE.test(expected) ? 1 : 0, `${command}\n${shown}`);
      if (isShown) assertShows(shown, expected, command);
      compared += isShown;
    }
  }
  assert.equal(compared, steps.filter(({ language }) => language === "text").length);
  assert.deepEqual(orders, [orders[0], orders[0]], "the shop makes a new order for each charge");
  assert.ok(compared >= 10, "the page's blocks were not found");
});
