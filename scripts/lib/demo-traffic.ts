// A trickle of calls for the demo's console to show. Every caller's name starts with "demo-".

import { execFile } from "node:child_process";
import { setTimeout } from "node:timers/promises";

/** The agents that the demo's directory lists for this traffic. */
export const DEMO_AGENTS: string[] = ["demo-assistant", "demo-buyer", "demo-crawler"];
export const demoKeyFile = (name: string): string => `.demo/${name}.key`;

const GAP_MS = 2500;
const [SEARCH, PRODUCT] = [["search", '{"query":"tea"}'], ["get_product", '{"id":"kettle"}']];
/** Each call's signer and arguments. The policy denies the crawler `checkout`, and does not list the stranger. */
const CALLS: [signer: string, args: string[]][] = [
  ["demo-assistant", SEARCH],
  ["demo-crawler", PRODUCT],
  ["demo-assistant", PRODUCT],
  ["demo-crawler", ["checkout", '{"id":"cart_1"}']],
  ["demo-assistant", SEARCH],
  ["demo-stranger", [...SEARCH, "--agent", "demo-stranger.example"]],
  ["demo-crawler", SEARCH],
];

/** Calls a tool as demo-buyer, and gives what the command printed. */
type Buy = (tool: string, args: object) => Promise<string>;

export async function newCart(buy: Buy, items: Record<string, number>): Promise<string> {
  return /cart_\w+/.exec(await buy("create_cart", { items }))?.[0] ?? "none";
}

/** Runs until the process ends. The cart `paid` has been bought already. */
export async function keepCalling(cli: string, mcp: string, paid: string): Promise<never> {
  async function call(signer: string, args: string[]): Promise<string> {
    const shown = await new Promise<string>((done) => execFile(cli, ["call", mcp, ...args, "--key", demoKeyFile(signer)], (_, stdout) => done(stdout)));
    await setTimeout(GAP_MS * (0.5 + Math.random()));
    return shown;
  }
  const buy: Buy = (tool, args) => call("demo-buyer", [tool, JSON.stringify(args)]);
  for (;;) {
    for (const [signer, args] of CALLS) await call(signer, args);
    await buy("checkout", { id: await newCart(buy, { kettle: 1 }) });
    await buy("checkout", { id: paid });
    await buy("checkout", { id: await newCart(buy, { "black-tea": 2 }) });
  }
}
