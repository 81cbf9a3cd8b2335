// Installing the tarballs, and loading what they hold.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { basename, resolve } from "node:path";
import { test } from "node:test";
import { finish, serveUntil, succeed } from "../../bench/outsider.ts";
import { json } from "../support/gate.js";
import { scratch } from "../support/programs.js";
import { emptyProject, HERE, PLATFORM, refusalFrom, tarballs, version } from "./support.js";

const COMMAND = "node_modules/.bin/webmcp-gate";

test("installing", async (t) => {
  const packed = await tarballs(t);

  for (const [name, files] of [["the main tarball", [packed.main]], ["both tarballs", [packed.main, packed.platform]]]) {
    await t.test(`${name}: npm install and npm ci ask no registry`, async (t) => {
      const app = await emptyProject(t);
      for (const install of [["install", ...files], ["ci"]]) {
        await succeed(["npm", ...install], app);
        assert.equal(await succeed(["npx", "--no-install", "webmcp-gate", "--version"], app), `webmcp-gate ${version}\n`);
      }
      assert.deepEqual(app.asked, []);
    });
  }

  const app = await emptyProject(t);
  await succeed(["npm", "install", packed.main], app);

  await t.test("Node loads it by import and by require, as one module", async () => {
    assert.equal(await refusalFrom(app), "missing_signature_headers");
    app.file("both.cjs", `for (const [entry, name] of [["webmcp-gate", "Authenticator"], ["webmcp-gate/hono", "gate"], ["webmcp-gate/node", "gate"], ["webmcp-gate/page", "bridge"]]) {
      import(entry).then((imported) => console.log(typeof imported[name], imported[name] === require(entry)[name]));
    }`);
    assert.equal(await succeed(["node", "both.cjs"], app), "function true\n".repeat(4));
  });

  await t.test("its types need nothing but the web's own", async () => {
    const use = 'import { verifyWebBotAuth } from "webmcp-gate";\nexport const check = (request: Request) => verifyWebBotAuth(request, { maxWindowSeconds: WINDOW });\n';
    const tsc = (file) => finish([resolve("node_modules/.bin/tsc"), "--strict", "--noEmit", "--module", "nodenext", "--lib", "es2024,dom", file], app);
    for (const name of ["use.mts", "use.cts"]) assert.deepEqual(await tsc(app.file(name, use.replace("WINDOW", "60"))), { code: 0, shown: "" });
    assert.match((await tsc(app.file("wrong.ts", use.replace("WINDOW", '"60"')))).shown, /'string' is not assignable to type 'number/);
  });

  await t.test("wrangler bundles every entry with one WASM module and one instance", async () => {
    symlinkSync(resolve("node_modules/hono"), app.file("node_modules/hono"));
    app.file("worker.js", 'export * from "webmcp-gate"; export * from "webmcp-gate/hono"; export * from "webmcp-gate/worker"; export default {};');
    const flags = ["--dry-run", "--name=app", "--compatibility-date=2026-09-01", "--outdir=out", "--metafile=meta.json"];
    await succeed([resolve("node_modules/.bin/wrangler"), "deploy", "worker.js", ...flags], app);
    const bundled = readFileSync(app.file("out/worker.js"), "utf8");
    assert.deepEqual([bundled.match(/from "[^"]*\.wasm"/g).length, bundled.match(/^function loadGlue/gm).length], [1, 1]);
  });

  await t.test("the command gives its exit status, and ends with its launcher", async () => {
    assert.equal((await finish([COMMAND, "policy", "check", app.file("bad.jsonc", "{ nope")], app)).code, 1);
    assert.equal((await finish([COMMAND, "nonsense"], app)).code, 2);
    await succeed([COMMAND, "keygen", "agent.key"], app);
    const proxy = await serveUntil(/}\n/, [COMMAND, "proxy", app.env.npm_config_registry, "--key=agent.key", "--port=0", "--json"], app);
    process.kill(proxy.pid, "SIGTERM");
    await proxy.ended;
    await assert.rejects(fetch(JSON.parse(/{.*}/.exec(proxy.shown)[0]).url));
  });

  await t.test("a command that is missing, or of another version, is named", async () => {
    const folder = `node_modules/webmcp-gate/node_modules/${PLATFORM}`;
    app.file(`${folder}/package.json`, '{ "version": "0.0.1" }');
    assert.match((await finish([COMMAND, "--version"], app)).shown, /is version 0\.0\.1, but webmcp-gate is/);
    rmSync(app.file(folder), { recursive: true });
    const { code, shown } = await finish([COMMAND, "--version"], app);
    assert.deepEqual([code, shown.includes(`${PLATFORM}, which is not installed`)], [2, true]);
  });

  await t.test("--for-registry names the platforms that were built, and npm fetches this one", async (t) => {
    const out = scratch(t);
    copyFileSync(packed.platform, out(basename(packed.platform)));
    await succeed(["npm", "run", "package", "--", "--for-registry", "--out", out()], HERE);
    const user = await emptyProject(t, (request, response) => {
      if (request.url.endsWith(".tgz")) return response.end(readFileSync(packed.platform));
      const dist = { tarball: `http://${request.headers.host}/command.tgz` };
      return json({ name: PLATFORM, versions: { [version]: { name: PLATFORM, version, dist } } })(request, response);
    });
    await succeed(["npm", "install", out(basename(packed.main))], user);
    assert.equal(await succeed([COMMAND, "--version"], user), `webmcp-gate ${version}\n`);
    assert.deepEqual(user.asked, [`/${PLATFORM}`, "/command.tgz"]);
  });
});
