// The fields of a policy file, as types. docs/reference/policy.md says what each one means.

/** A name, or several. `*` stands for any run of characters. */
export type Patterns = string | readonly string[];
export type NonceMode = "required" | "optional" | "ignore";
export type KyaMode = "off" | "optional" | "required";

/** A public key as a JWK. */
export interface PublicJwk {
  kty?: string | undefined;
  crv?: string | undefined;
  x?: string | undefined;
  y?: string | undefined;
  n?: string | undefined;
  e?: string | undefined;
  kid?: string | undefined;
  alg?: string | undefined;
  use?: string | undefined;
  nbf?: number | undefined;
  exp?: number | undefined;
}

/** One key, a list of keys, or a JWK Set. */
export type PublicKeys = PublicJwk | readonly PublicJwk[] | { keys: readonly PublicJwk[] };

/** One agent and what it is known by, every other signer, or the `url` of a remote directory. */
export type DirectoryEntry =
  | {
      agentId: string;
      signatureAgent?: string | readonly string[];
      keys?: readonly PublicJwk[];
      keyids?: readonly string[];
      oauth?: { issuer: string; clientIds?: readonly string[] };
      apiKeys?: readonly string[];
      /** The site's own sign-in: the gate asks `path` who holds the cookie, or the header. `user` points into its answer. */
      session?: ({ cookie: string } | { header: string }) & { path: string; user: string };
      tier?: string;
    }
  | { anySigner: true; tier: string }
  | { url: string };

export interface ArgumentRule {
  tool: Patterns;
  pointer: string;
  optional?: boolean;
  max?: number;
  min?: number;
  oneOf?: readonly (string | number | boolean | null)[];
  pattern?: string;
  maxLength?: number;
  /** The value must be the id of the caller's signed-in user. */
  equals?: "user";
}

export interface Budget {
  /** Such as `"2000 USD"`. */
  limit: string;
  per: string;
  by?: "agent" | "user";
}

/** A commerce protocol, or the shop's own tools. */
export type Checkout =
  | { protocol: "ucp" | "acp"; basePath?: string }
  | { complete: Patterns; read: string; changes?: Patterns; id?: string; total: string; unit: "major" | "minor"; currency: string };

export interface Quota {
  tools: Patterns;
  limit: number;
  per: string | number;
  by?: "agent" | "user";
}

/** What any caller may do. */
export interface Rules {
  allowTools?: Patterns;
  denyTools?: Patterns;
  allowResources?: Patterns;
  denyResources?: Patterns;
  allowPrompts?: Patterns;
  denyPrompts?: Patterns;
  allowMethods?: Patterns;
  argumentRules?: readonly ArgumentRule[];
  /** The largest order, such as `"500 USD"`: one for each currency. It needs `checkout`. */
  maxOrder?: string | readonly string[];
  budgets?: readonly Budget[];
  idempotentTools?: Patterns;
  /** What the agent in a visitor's browser may call, within the caller's own tools. */
  pageTools?: Patterns;
  /** The name of a binding in `env`. */
  rateLimiter?: string;
  kya?: { mode?: KyaMode; tools?: Readonly<Record<string, KyaMode>> };
}

/** What a caller with a credential may do. */
export interface SignedRules extends Rules {
  quotas?: readonly Quota[];
  exactlyOnceTools?: Patterns;
  deny?: boolean;
}

/** What one agent may do. */
export interface AgentRules extends SignedRules {
  agentId: string;
  verify?: { maxWindowSeconds?: number; nonce?: NonceMode; allowUnsignedBody?: boolean; tags?: readonly string[] };
}

export interface VerifySettings {
  /** Up to three trusted key sets, consulted before `Signature-Agent`. */
  jwksUrls?: string | readonly string[];
  /** `"trust"` by default. `"ignore"` fetches nothing from `Signature-Agent`. */
  signatureAgentDiscovery?: "trust" | "ignore";
  /** Keys that need no fetch. */
  selfJwks?: PublicKeys;
  /** The longest time from `created` to `expires`; 480 by default. */
  maxWindowSeconds?: number;
  /** Whether the signature must cover a digest of the body. */
  contentDigest?: "optional" | "required";
  nonce?: NonceMode;
  clockSkewSeconds?: number;
  requireSignedDirectory?: boolean;
  allowInlineKeys?: boolean;
  allowTestKeys?: boolean;
  strictSyntax?: boolean;
}

export interface KyaSettings {
  /** `"off"` by default. */
  mode?: KyaMode;
  tools?: Readonly<Record<string, KyaMode>>;
  issuers?: string | readonly string[];
  audience?: string | readonly string[];
  claims?: readonly string[];
}

export interface OAuthIssuer {
  issuer: string;
  jwksUrl?: string;
  audience?: string | readonly string[];
  clientClaim?: string;
  keys?: PublicKeys;
  scopeClaim?: string | readonly string[];
  tokenHeader?: string;
  requireClient?: boolean;
  introspection?: { url: string; clientId: string; secretVariable: string };
}

export interface OAuthSettings {
  resource: string | readonly string[];
  issuers: readonly OAuthIssuer[];
  scopes?: Readonly<Record<string, readonly string[]>>;
}

export interface Limits {
  maxBodyBytes?: number;
  maxBytesInFlight?: number;
  maxBatch?: number;
  bodyTimeoutMs?: number;
  /** The deadline of each store, and of each function of your own. */
  storeTimeoutMs?: number;
  originTimeoutMs?: number;
}

export interface DiscoverySettings {
  minCacheSeconds?: number;
  maxCacheSeconds?: number;
  staleSeconds?: number;
  failureSeconds?: number;
  cooldownSeconds?: number;
  timeoutMs?: number;
}

/** A whole policy file. */
export interface Policy {
  $schema?: string;
  directory?: readonly DirectoryEntry[];
  defaultPolicy?: SignedRules;
  agents?: readonly AgentRules[];
  tiers?: Readonly<Record<string, Omit<AgentRules, "agentId">>>;
  anonymous?: Rules;
  publicPaths?: readonly string[];
  mcpPaths?: string | readonly string[];
  routes?: readonly { method: string; path: string; tool: string }[];
  verifyPath?: string;
  pagePath?: string;
  verify?: VerifySettings;
  discovery?: DiscoverySettings;
  limits?: Limits;
  kya?: KyaSettings;
  oauth?: OAuthSettings;
  checkout?: Checkout;
  operators?: readonly { name: string; keys: readonly PublicJwk[]; readOnly?: boolean }[];
  exactlyOnceTools?: Patterns;
  mode?: "enforce" | "observe";
  denyAs?: "http" | "jsonrpc";
}
