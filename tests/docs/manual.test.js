// The manual keeps up with the product, and its links lead somewhere. Names are read from the code.

import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { commandHelps } from "../support/help.js";
import { cli, scratch } from "../support/programs.js";
import { anchors, blocks, links, PAGES, read } from "./markdown.js";

/** The first group of each match, in the files that `pattern` names. */
function namesIn(pattern, expression) {
  return globSync(pattern).flatMap((file) => [...read(file).matchAll(expression)].map(([, name]) => name));
}

/** `known` is one of the names, to show that they were found at all. */
function assertNamed(pages, names, known) {
  assert.ok(names.includes(known), `${known} was not found in the code`);
  const text = pages.map(read).join("\n");
  const code = [...blocks(text).map((block) => block.code), ...text.replace(/^```[^]*?^```/gm, "").match(/`[^`\n]+`/g)].join("\n");
  const words = new Set(code.match(/[$\w-]+(:[a-z]+)?/g));
  assert.deepEqual([...new Set(names)].filter((name) => !words.has(name)), []);
}

test("every flag and variable of the command is on a page that names its command", async () => {
  const pages = PAGES.map(read);
  // Flags that many commands share, such as --key, are explained once.
  const shared = /^## Flags that commands share\n[^]*?^## /m.exec(read("docs/reference/cli.md"))[0];
  const missing = (await commandHelps()).flatMap(({ command, help }) => {
    const text = pages.filter((page) => page.includes(command)).join("\n");
    const names = [...help.matchAll(/^ +(?:-\w, )?(--[a-z-]+)|\[env:\s+(\w+)/gm)].map(([, flag, variable]) => flag ?? variable);
    assert.ok(text && names.includes("--help"), `${command} is in no page`);
    return names.filter((name) => !new RegExp(`${name}(?![\\w-])`).test(text + shared)).map((name) => `${command} ${name}`);
  });
  assert.deepEqual(missing, []);
});

test("every policy field is in policy.md", () => {
  const fields = [];
  // tests/native/policy_schema.rs holds the schema to the parser.
  JSON.parse(read("policies/policy.schema.json"), (key, value) => {
    if (key === "properties") fields.push(...Object.keys(value));
    return value;
  });
  assertNamed(["docs/reference/policy.md"], fields, "maxWindowSeconds");
});

test("every shipped policy is in policy.md", () => {
  const files = globSync("*.jsonc", { cwd: "policies" }).filter((name) => !name.endsWith(".cases.jsonc"));
  assert.ok(files.includes("gate.jsonc"));
  assert.deepEqual(files.filter((name) => !read("docs/reference/policy.md").includes(`\`${name}\``)), []);
});

test("every variable and binding of the Worker is in worker.md", () => {
  assertNamed(["docs/reference/worker.md"], namesIn("src/{edge,metering}/**/*.rs", /"([A-Z]+(?:_[A-Z]+)+|POLICY|LEDGER|ORIGIN)"/g), "BLOCK_AGENTS");
});

test("every reason is in requests.md, under its status", () => {
  const reasons = namesIn("src/refusal.rs", /^ +\w+ ("\w+" \d{3}),$/gm).map((row) => row.replaceAll('"', ""));
  assert.ok(reasons.includes("tool_denied 403"));
  let status;
  const listed = [...read("docs/reference/requests.md").matchAll(/^\| (\d{3} )?\| ([^|]+)\|/gm)].flatMap(([, first, cell]) => {
    status = first?.trim() ?? status;
    return [...cell.matchAll(/`(\w+)`/g)].map(([, reason]) => `${reason} ${status}`);
  });
  // One reason has a second status, for a digest that is sent but not covered.
  assert.deepEqual(listed.toSorted(), [...reasons, "content_digest_required 401"].toSorted());
});

test("every Gate- header and every field of the audit line is in the manual", () => {
  assertNamed(PAGES, namesIn("src/**/*.rs", /"(Gate-[A-Z][\w-]*)"/g).map((name) => (name === "Gate-Kya" ? "Gate-Kya-" : name)), "Gate-Agent-Id");
  assertNamed(["docs/reference/requests.md"], namesIn("src/audit{.rs,/*.rs}", /(?:field(?:_if_set)?\(\s*line,\s+"|",\\")(\w+)/g), "claimedKeyid");
});

test("every npm script, and every variable of the build, is in development.md", () => {
  assertNamed(["docs/development.md"], Object.keys(JSON.parse(read("package.json")).scripts), "test:browser");
  assertNamed(["docs/development.md"], namesIn("{scripts,tests}/**/*.[jt]s", /process\.env\.(WEBMCP_GATE_\w+|CHROMIUM)/g), "WEBMCP_GATE_QUICK");
});

test("every link leads to a file, and every anchor to a heading", () => {
  const all = PAGES.flatMap((page) => links(read(page)).filter((link) => !/^https?:/.test(link)).map((link) => ({ page, link })));
  assert.ok(all.length > 100, "the links were not found");
  const broken = all.filter(({ page, link }) => {
    const [path, anchor] = link.split("#");
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor !== undefined && !anchors(read(file)).includes(anchor));
  });
  assert.deepEqual(broken.map(({ page, link }) => `${page}: ${link}`), []);
});

test("the README links to every page", () => {
  const linked = links(read("README.md")).map((link) => link.split("#")[0]);
  assert.deepEqual(PAGES.filter((page) => page !== "README.md" && !linked.includes(page)), []);
});

test("every whole policy in the manual passes the strict check", async (t) => {
  const file = scratch(t);
  const key = JSON.parse((await cli(["keygen", file("key")]).then(() => cli(["directory", file("key")]))).stdout).keys[0];
  const policies = PAGES.flatMap((page) => blocks(read(page)).filter(({ language, code }) => language === "jsonc" && code.startsWith("{\n")).map(({ code }) => ({ page, code })));
  assert.ok(policies.length > 2, "the policies were not found");
  for (const { page, code } of policies) {
    const filled = code.replaceAll('"x": "..."', `"x": "${key.x}"`).replace(/"sha256:[^"]*"/g, `"sha256:${"1".repeat(64)}"`);
    const run = await cli(["policy", "check", file("policy.jsonc", filled), "--strict"]);
    assert.equal(run.code, 0, `${page}\n${code}\n${run.stdout}${run.stderr}`);
  }
});

test("the manual stays short enough to read", () => {
  const words = (page) => read(page).match(/\S+/g).length;
  const guides = PAGES.filter((page) => page.startsWith("docs/guides/"));
  assert.ok(guides.length >= 6, "the guides were not found");
  assert.deepEqual(guides.filter((page) => words(page) >= 800), []);
  const total = PAGES.reduce((sum, page) => sum + words(page), 0);
  assert.ok(total <= 26_000, `the manual has ${total} words`);
});
