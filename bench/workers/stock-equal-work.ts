// Equal work, which also makes the stock gate's calls to KV and the rate limiter.

import { equalWork } from "./equal-work.ts";
import { STOCK_STORES } from "./stock-stores.ts";

const { NONCE_STORE, MCP_RATE } = STOCK_STORES;

export default equalWork(async (request, keyid, agent) => {
  const nonce = /;nonce="([^"]+)"/.exec(request.headers.get("signature-input")!)?.[1];
  if (!nonce) return "missing_required_param";
  const key = `nonce:${keyid}:${nonce}`;
  if ((await NONCE_STORE.get(key)) !== null) return "nonce_replay";
  if (!(await MCP_RATE.limit({ key: agent })).success) return "rate_limited";
  await NONCE_STORE.put(key, "1", { expirationTtl: 360 });
  return undefined;
});
