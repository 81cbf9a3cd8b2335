// Decides one canned request while the isolate starts.
//
// V8 compiles each function when it is first called, and start-up has a CPU budget of its own. So
// the first real request finds its code compiled. The gate, its stores, its origin and its log are
// all made for this one request, and nothing else sees them.

import { Instance } from "./instance.ts";
import { serve } from "./serve.ts";

const POLICY = JSON.stringify({
  directory: [{ agentId: "rehearsal", keys: [{ kty: "OKP", crv: "Ed25519", x: "N5ylpTG-lgX3iVGLhxF1R9gyghcqEr3TAMQlKI5eXsA" }] }],
  defaultPolicy: { allowTools: ["get_*", "search"] },
});
const SIGNED_AT = 1_800_000_000;
const BODY = '{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"search","arguments":{"query":"tea","limit":5,"tags":["green"],"exact":false}}}';
const HEADERS = {
  accept: "application/json, text/event-stream",
  "content-digest": "sha-256=:tp6m6OfNpksvkUt/beoHxR7rxDsz0SC6Llh92kVcVsI=:",
  "content-length": String(BODY.length),
  "content-type": "application/json",
  "mcp-protocol-version": "2025-11-25",
  signature: "sig1=:HixDdBa+bIzrb5/ocdAj2rKSle/5BsDQQrVHfDnrpDfP2Ny2ohC3Ax7fp1dqYECbXHUjQ3Uj3iq2mimK9G5XAw==:",
  "signature-input":
    'sig1=("@method" "@authority" "@path" "content-digest");created=1800000000;keyid="6B19tqBm0XZJHXAGuHjkdxT6SE6OZKi9kFlXtosuCWI";alg="ed25519";expires=1800000060;nonce="cmVoZWFyc2FsLXJlaGVhcnNhbA==";tag="web-bot-auth"',
};

const answering = (value: unknown) => (): Promise<unknown> => Promise.resolve(value);
const ENV = {
  ORIGIN: { fetch: answering(null) },
  NONCE_STORE: { get: answering(null), put: answering(null) },
  MCP_RATE: { limit: answering({ success: true }) },
};

interface Runtime {
  process?: { getBuiltinModule?(name: "node:util"): { format(...parts: string[]): string } | undefined };
}

let hasRehearsed = false;

/** It never throws, and a failure costs only time. */
export function rehearse(): void {
  if (hasRehearsed) return;
  hasRehearsed = true;
  play().catch(() => {});
}

async function play(): Promise<void> {
  // The first `console.log` loads the runtime's formatter, which is a third of a first request. This loads it with no line.
  (globalThis as Runtime).process?.getBuiltinModule?.("node:util")?.format("%s", "");
  const instance = Instance.current();
  const gate = instance.wasm.WorkerGate.forRehearsal(new TextEncoder().encode(POLICY), SIGNED_AT);
  // No stream may be made while an isolate starts, so the request and the reply have none.
  const arrayBuffer = answering(new TextEncoder().encode(BODY).buffer);
  const request = Object.assign(new Request("https://rehearsal.invalid/mcp", { method: "POST", headers: HEADERS }), { arrayBuffer });
  await serve(request, {
    start: (_, arrival) => gate.serve(...arrival, ENV),
    send: () => Promise.resolve(new Response(null, { headers: { "content-type": "application/json", "cache-control": "max-age=1" } })),
    waitUntil() {},
    log() {},
  });
  gate.free();
}
