// The last resort, for a request that cannot rely on WASM any more.

import { InstanceKilled } from "./instance.ts";
import type { Admitted } from "./verdict.ts";

const UNKNOWN_CALLER = { log: "webmcp-gate", agent: null, keyid: null, tool: null };

/** How far a request got. */
export interface Progress {
  request: Request;
  startedAt: number;
  admitted: Admitted | undefined;
  reply: Response | undefined;
}

/** Gives the request a response and its one audit line. */
export function afterCrash(error: unknown, progress: Progress, write: (line: string) => void): Response {
  const isBystander = error instanceof InstanceKilled;
  if (!isBystander) console.error(error);
  const { admitted, reply } = progress;
  // A plain reply needs nothing that the dead instance knew.
  if (isBystander && admitted && reply?.ok && !admitted.replyNeedsEditing) {
    const response = new Response(reply.body, reply);
    for (const name of Array.from(response.headers.keys())) if (/cache-control$|^surrogate-control$/.test(name)) response.headers.delete(name);
    response.headers.set("Cache-Control", "private, no-store");
    write(auditLine(progress, { status: response.status }));
    return response;
  }

  const [status, reason, detail] = !isBystander
    ? [500, "misconfigured", `The gate failed on this request. Its log has the error.${admitted ? " The call may have run." : ""}`]
    : admitted
      ? [502, "origin_unreachable", "The gate restarted while the origin was working, and cannot check its reply. The call may have run."]
      : [503, "overloaded", "The gate restarted, as another request ran out of CPU. Nothing was forwarded; sign the request anew and retry."];
  const requestId = (admitted && recordOf(admitted).requestId) ?? newRequestId();
  write(auditLine(progress, { requestId, outcome: "refused", reason, detail, status }));
  return problem(status, reason, detail, requestId);
}

/** For a request that cannot be put to the gate as its handlers would read it. */
export function refuseUnread(method: string, path: string, reason: "request_malformed" | "misconfigured", detail: string, write: (line: string) => void): Response {
  const [status, requestId] = [reason === "misconfigured" ? 500 : 400, newRequestId()];
  write(JSON.stringify({ ...UNKNOWN_CALLER, method, path: path.slice(0, 256), requestId, outcome: "refused", reason, detail, status, durationMs: 0 }));
  return problem(status, reason, detail, requestId);
}

/** In the form of src/tracing.rs. */
const newRequestId = (): string => crypto.getRandomValues(new BigUint64Array(1))[0]!.toString(16).padStart(16, "0");

function problem(status: number, reason: string, detail: string, requestId: string): Response {
  const headers = {
    "Content-Type": "application/problem+json",
    "Gate-Reason": reason,
    "Gate-Request-Id": requestId,
    "Cache-Control": "no-store",
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "Gate-Reason, Gate-Request-Id, Retry-After",
    ...(status === 503 && { "Retry-After": "1" }),
  };
  return new Response(JSON.stringify({ status, reason, detail, requestId }), { status, headers });
}

const recordOf = ({ audit }: Admitted): { requestId?: string } => JSON.parse(`${audit}}`) as object;

function auditLine({ request, startedAt, admitted }: Progress, end: object): string {
  const unknownCaller = { ...UNKNOWN_CALLER, method: request.method, path: new URL(request.url).pathname.slice(0, 256) };
  const start = admitted ? recordOf(admitted) : unknownCaller;
  return JSON.stringify({ ...start, ...end, durationMs: Date.now() - startedAt });
}
