// The options of the API that a policy file cannot hold.

import type { DirectoryEntry, DiscoverySettings, KyaSettings, Limits, Policy, PublicKeys, VerifySettings } from "./policy.ts";

type Awaitable<T> = T | PromiseLike<T>;

/** A signature that has verified. */
export interface Signer {
  /** The key's RFC 7638 thumbprint, whatever `keyid` the request sent. */
  keyid: string;
  label: string;
  /** The URL that the key was fetched from. */
  signatureAgent: string | null;
  /** Whether the signature covers a digest that matches the body. */
  contentDigestVerified: boolean;
}

/** Names the agent behind a signature. */
export interface Directory {
  /** `null` or `undefined` if the signer is not listed. Throw if you cannot tell. */
  resolve(signer: Signer): Awaitable<string | { agentId: string } | null | undefined>;
}

/** A KV namespace, or anything of its shape. */
export interface KvNonceStore {
  get(key: string): Awaitable<unknown>;
  put(key: string, value: string, options: { expirationTtl: number }): Awaitable<unknown>;
}

/** A store that checks and records a nonce in one atomic step. */
export interface AtomicNonceStore {
  /** Records `key` for `ttlSeconds`. `true` if it was new, and `false` if it was there already. */
  claim(key: string, ttlSeconds: number): Awaitable<boolean>;
}

export type NonceStore = KvNonceStore | AtomicNonceStore;

/** A Rate Limiting binding, or anything of its shape. */
export interface RateLimiter {
  limit(options: { key: string }): Awaitable<{ success: boolean }>;
}

/** How the gate fetches key sets and directories. Define each function once: the key cache goes with it. */
export interface NetworkOptions {
  /** On Node, replaces the DNS look-up. Private addresses are still refused. */
  resolveHost?: ((hostname: string) => Awaitable<readonly string[]>) | undefined;
  /** Replaces the whole fetch, and with it the check for private addresses. */
  fetch?: ((url: string, init: RequestInit) => Awaitable<Response>) | undefined;
}

export interface VerifyOptions extends VerifySettings, NetworkOptions {
  /** Without one, replays are refused from this process's memory alone, and it warns once. */
  nonceStore?: NonceStore | undefined;
  /** The time in seconds since 1970, for tests. A function is called once for each request. */
  now?: number | (() => number) | undefined;
  /** A raw Ed25519 public key for development. It also admits the keys that are printed in RFC 9421. */
  testPublicKey?: { keyid: string; base64: string } | undefined;
}

export interface VerifyWebBotAuthOptions extends VerifyOptions {
  limits?: Limits;
  discovery?: DiscoverySettings;
}

/** Each claim becomes a `Gate-Kya-*` header. */
export type KyaResult = boolean | { ok: true; claims?: Readonly<Record<string, unknown>> } | { ok: false };

export interface KyaOptions extends KyaSettings {
  /** Replaces the built-in verifier. Read only the headers and the URL of `request`. */
  verify?: ((token: string, request: Request) => Awaitable<KyaResult>) | undefined;
}

export interface AuthenticatorOptions extends Omit<Policy, "directory" | "verify" | "kya"> {
  verify?: VerifyOptions | undefined;
  directory?: Directory | readonly DirectoryEntry[] | undefined;
  kya?: KyaOptions | undefined;
  /** Refuses every agent with `blocked_by_policy`. */
  blockAll?: boolean | undefined;
  /** Names the tool in a body that is neither JSON-RPC nor sent to a route. `null` leaves the body to the gate. */
  extractToolName?: ((rawBody: string) => Awaitable<string | readonly string[] | null | undefined>) | undefined;
  rateLimiter?: RateLimiter | undefined;
  /** The stock Worker's variables and bindings, except `POLICY` and `ORIGIN`. */
  env?: object | undefined;
  /** Takes each audit line, which is JSON. */
  log?: ((line: string) => void) | undefined;
}

/** What the runtime knows of one request. A Worker's `ctx` will do. */
export interface RequestContext {
  /** Lets the gate refresh keys, and count traffic, after the response is sent. */
  waitUntil?(work: Promise<unknown>): void;
  /** The caller's IP address. Outside Cloudflare Workers, no header is trusted for it. */
  clientAddress?: string | undefined;
}

export interface GateSignatureOptions {
  /** The gate's public key, as `webmcp-gate directory` prints it: parsed, or as text. */
  keys: PublicKeys | string;
  /** The scheme and host in the gate's `MCP_ORIGIN_URL`, if a proxy gives this server another. */
  origin?: string | undefined;
  /** The longest validity that the gate's signature may have; 480 by default. */
  maxWindowSeconds?: number | undefined;
  /** The time in seconds since 1970, for tests. A function is called once for each request. */
  now?: number | (() => number) | undefined;
  limits?: Limits | undefined;
  /** Is told why, whenever the result is `null`. */
  onRefusal?: ((refusal: { reason: string; detail: string }) => void) | undefined;
}
