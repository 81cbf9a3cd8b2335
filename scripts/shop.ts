// npm run shop [-- --port N --gate-key FILE]: the example shop alone, to put a gate before.
// With --gate-key, the key set that `webmcp-gate directory` prints, it serves only what that gate signs.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { till } from "../examples/shop/carts.ts";
import { startShop } from "../examples/shop/server.ts";
import { readFlags } from "./lib/flags.ts";
import { ensureLibrary } from "./lib/library.ts";
import { fail } from "./lib/shell.ts";
import { useQuickBuild } from "./lib/wasm.ts";

const { values } = readFlags({ options: { port: { type: "string", default: "3000" }, "gate-key": { type: "string" } } });

async function readGateKeys(file: string): Promise<string> {
  useQuickBuild();
  await ensureLibrary();
  const { verifyGateSignature } = await import("webmcp-gate");
  try {
    // npm starts a script in the checkout, wherever the user stands.
    const keys = readFileSync(resolve(process.env.INIT_CWD ?? ".", file), "utf8");
    // It throws for keys that it cannot use.
    await verifyGateSignature(new Request("https://shop.example/"), { keys });
    return keys;
  } catch (error) {
    return fail(`${file}: ${(error as Error).message}. \`webmcp-gate directory gate.key --out FILE\` writes the file for --gate-key`);
  }
}

const gateKeys = values["gate-key"] === undefined ? undefined : await readGateKeys(values["gate-key"]);
const shop = await startShop(gateKeys, Number(values.port)).catch((error: Error) => fail(`${error.message}. Choose another port with --port`));
till.on("charge", console.log);
console.log(`The shop is serving ${shop.url}/mcp to ${gateKeys ? "the gate alone" : "anyone"}. Ctrl-C stops it.`);
