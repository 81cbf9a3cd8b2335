// What the API returns.

import type { Signer } from "./options.ts";

/** What the gate vouches for: the `Gate-*` headers, decoded. */
export interface Identity {
  /** `null` for an anonymous caller, a public path, or a request that observe mode only let pass. */
  agentId: string | null;
  /** What named the agent. */
  auth: "signature" | "oauth" | "api-key" | "session" | null;
  /** The thumbprint of the key that signed. */
  keyid: string | null;
  /** The URL that the key was fetched from. */
  signatureAgent: string | null;
  /** From the site's session, or from an OAuth token, as `issuer`, `clientId` and `scopes` are. */
  user: string | null;
  /** Set only if the policy has several issuers. */
  issuer: string | null;
  clientId: string | null;
  scopes: string[];
  /** The tools that the request calls. */
  tools: string[];
  /** Whether the agent's signature covers the body. */
  bodyVerified: boolean;
  /** Whether the request is marked as that of the agent in the visitor's browser. */
  pageAgent: boolean;
  /** As in the gate's audit line. */
  requestId: string | null;
  /** The claims of a KYA token. `Gate-Kya-Hid-Email` is `"hid-email"`. */
  kya: Record<string, string>;
}

export interface WithBody {
  /** The body as UTF-8 text. */
  readonly rawBody: string;
  /** The body's exact bytes. */
  body: Uint8Array<ArrayBuffer>;
}

/** A request that must not go to the origin. */
export interface Refused {
  ok: false;
  /** A reason code such as `"tool_denied"`, or `"answered"` for a request to one of the gate's own paths. */
  reason: string;
  /** The response to send, which says what to change. */
  toResponse(): Response;
}

export interface Authorized extends Identity, WithBody {
  ok: true;
  /** The headers to set over the request's own. Each that the origin must not trust is blank. */
  forwardHeaders(): Headers;
  /** Sends the request to `url` with those headers, and gives a reply that is fit to be returned. No list is filtered. */
  forward(url: string | URL): Promise<Response>;
}

export interface Verified extends WithBody {
  ok: true;
  info: Pick<Signer, "keyid" | "label" | "contentDigestVerified">;
}

export type Decision = Authorized | Refused;
export type VerifyResult = Verified | Refused;
