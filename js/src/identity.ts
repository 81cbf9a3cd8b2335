// Reads the `Gate-*` headers back into values.

import type { Identity } from "./results.ts";

const KYA_PREFIX = "gate-kya-";
const decode = (value: string): string => (value.includes("%") ? decodeURIComponent(value) : value);

/** `headers` must be ones that the gate wrote. */
export function identityIn(headers: Iterable<[name: string, value: string]>): Identity {
  const identity: Identity = {
    agentId: null,
    auth: null,
    keyid: null,
    signatureAgent: null,
    user: null,
    issuer: null,
    clientId: null,
    scopes: [],
    tools: [],
    bodyVerified: false,
    pageAgent: false,
    requestId: null,
    kya: {},
  };
  for (const [anyCase, value] of headers) {
    const name = anyCase.toLowerCase();
    if (name === "gate-agent-id") identity.agentId = decode(value);
    else if (name === "gate-auth") identity.auth = value as Identity["auth"];
    else if (name === "gate-keyid") identity.keyid = value;
    else if (name === "gate-signature-agent") identity.signatureAgent = value;
    else if (name === "gate-user") identity.user = decode(value);
    else if (name === "gate-issuer") identity.issuer = decode(value);
    else if (name === "gate-client-id") identity.clientId = decode(value);
    else if (name === "gate-scope") identity.scopes = decode(value).split(" ").filter(Boolean);
    else if (name === "gate-tool") identity.tools = value.split(",").map(decode);
    else if (name === "gate-body-verified") identity.bodyVerified = value === "true";
    else if (name === "gate-page-agent") identity.pageAgent = true;
    else if (name === "gate-request-id") identity.requestId = value;
    else if (name.startsWith(KYA_PREFIX)) identity.kya[name.slice(KYA_PREFIX.length)] = decode(value);
  }
  return identity;
}
