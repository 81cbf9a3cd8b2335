export interface Env {
  ORIGIN: Fetcher;
  /** Thumbprint to public key and agent id. */
  KEYS: Record<string, { jwk: JsonWebKey; agent: string }>;
}

/** The built Worker, to a module that stands in front of it. */
export type Handler = { fetch(request: Request, env: object, ctx: ExecutionContext): Promise<Response> };

export const ED25519 = { name: "Ed25519" };
export const encoder = new TextEncoder();

let keys: Map<string, CryptoKey> | undefined;

/** Each key is imported once. */
export async function importKeys(env: Env): Promise<Map<string, CryptoKey>> {
  const entries = Object.entries(env.KEYS).map(async ([keyid, { jwk }]) =>
    [keyid, await crypto.subtle.importKey("jwk", jwk, ED25519, false, ["verify"])] as const);
  keys = new Map(await Promise.all(entries));
  return keys;
}

export const importedKeys = (): Map<string, CryptoKey> | undefined => keys;

export function fromBase64(text: string): Uint8Array {
  return (Uint8Array as unknown as { fromBase64(text: string): Uint8Array }).fromBase64(text);
}
