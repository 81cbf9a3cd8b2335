// The checks that ask who signed a request, and not what it calls.

import type * as Wasm from "#wasm";
import { expect, expectFunction, expectObject } from "./checks.ts";
import { identityIn } from "./identity.ts";
import { expectUnread, inspect, withRawBody } from "./inspect.ts";
import type { GateSignatureOptions, RequestContext, VerifyOptions, VerifyWebBotAuthOptions } from "./options.ts";
import type { Policy, PublicKeys } from "./policy.ts";
import type { Identity, Refused, Verified, VerifyResult } from "./results.ts";
import type { Caller } from "./serve.ts";
import { SetUp } from "./set-up.ts";

/**
 * Checks a request's Web Bot Auth signature, its digest and its nonce. Any signer whose key can be
 * found passes: use an `Authenticator` to say who may do what. The body stays readable.
 *
 * @example
 * const result = await verifyWebBotAuth(request, { nonceStore: env.NONCE_STORE });
 * if (!result.ok) return result.toResponse();
 * console.log(result.info.keyid, result.rawBody);
 */
export async function verifyWebBotAuth(request: Request, options: VerifyWebBotAuthOptions = {}, context?: RequestContext): Promise<VerifyResult> {
  expectObject(options, "the options");
  const { limits, discovery, ...verify } = options;
  const setUp = new SetUp({ verify, limits, discovery } as Policy);
  const caller: Caller = {
    start: (instance, arrival) => setUp.start(instance, arrival, "VerifyAgent", request),
    waitUntil: (work) => context?.waitUntil?.(work),
  };
  return await inspect(request, caller, (verdict, body): Verified => {
    const { keyid, label, contentDigestVerified } = (verdict as Wasm.Verified).signer;
    return withRawBody({ ok: true, info: { keyid, label, contentDigestVerified }, body });
  });
}

/**
 * For an origin: who is calling, if the gate forwarded this request with this method, URL, body
 * and `Gate-*` headers. Otherwise `null`. The body stays readable. On a public path, where any
 * body may pass, the gate does not vouch for one that it streamed.
 *
 * @example
 * const identity = await verifyGateSignature(request, { keys: env.GATE_PUBLIC_KEY });
 * if (!identity) return new Response("Come in through the gate.", { status: 403 });
 */
export async function verifyGateSignature(request: Request, options: GateSignatureOptions): Promise<Identity | null> {
  expectObject(options, "the options");
  expectUnread(request);
  const { keys, origin, maxWindowSeconds, now, limits, onRefusal, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  expect(stray === undefined, `the option ${JSON.stringify(stray)}`, "one of keys, origin, maxWindowSeconds, now, limits and onRefusal");
  expect(origin === undefined || /^https?:\/\/[^\s/?#]+\/?$/.test(origin), "origin", "a scheme and a host, such as https://origin.shop.example");
  expectFunction(onRefusal, "onRefusal");
  const setUp = new SetUp({ verify: { selfJwks: parsedKeys(keys), maxWindowSeconds, now } as VerifyOptions, limits } as Policy);
  const caller: Caller = {
    start: (instance, arrival) => setUp.start(instance, arrival, "VerifyGate", request),
    waitUntil: () => {},
    url: origin && request.url.replace(/^[^/]+\/\/[^/]+/, () => new URL(origin).origin),
  };
  const result = await inspect(withoutUnreadBody(request), caller, () => identityIn(request.headers));
  if (!("ok" in result)) return result;
  if (onRefusal) onRefusal({ reason: result.reason, detail: await detailOf(result) });
  return null;
}

/**
 * The gate streams a public path's body without reading it, and says so in a header. Like every
 * `Gate-*` header it counts only under the gate's signature. The body may be of any size, so it is not cloned.
 */
function withoutUnreadBody(request: Request): Request {
  if (request.headers.get("gate-body-unread") !== "true") return request;
  const headers = new Headers(request.headers);
  for (const name of ["content-length", "content-digest"]) headers.delete(name);
  return new Request(request.url, { method: request.method, headers });
}

function parsedKeys(keys: PublicKeys | string): PublicKeys {
  const shape = "the gate's public key: a JWK, a list of them or a JWK Set, parsed or as JSON text";
  expect(Boolean(keys), "keys", shape);
  let parsed: PublicKeys;
  try {
    parsed = typeof keys === "string" ? (JSON.parse(keys.trim()) as PublicKeys) : keys;
  } catch {
    // The parser's own error would quote the text, which may be a private key.
    throw new TypeError(`keys must be ${shape}`);
  }
  const list = [(parsed as { keys?: unknown } | null)?.keys, parsed].find(Array.isArray);
  expect(list?.length !== 0, "keys", shape);
  return parsed;
}

async function detailOf(refusal: Refused): Promise<string> {
  type Problem = { detail?: string; error?: { data: { detail: string } } };
  const [problem] = [(await refusal.toResponse().json()) as Problem | Problem[]].flat();
  return problem?.detail ?? problem?.error?.data.detail ?? "";
}
