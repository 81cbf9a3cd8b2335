// KV and the rate limiter of the stock set-up, answering in the process so that their own work is not counted.

const nothing = (): Promise<null> => Promise.resolve(null);

export const STOCK_STORES = {
  NONCE_STORE: { get: nothing, put: nothing } as unknown as KVNamespace,
  MCP_RATE: { limit: (): Promise<RateLimitOutcome> => Promise.resolve({ success: true }) } as RateLimit,
};
