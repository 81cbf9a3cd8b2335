// The last resort, for a request that cannot rely on WASM any more.

import type { Admitted } from "#wasm";
import { InstanceKilled } from "./instance.ts";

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
  write(auditLine(progress, { outcome: "refused", reason, detail, status }));
  return problem(status, reason, detail);
}

/** For a request that has no URL, and so cannot be put to the gate. */
export function refuseUnread(method: string, detail: string, write: (line: string) => void): Response {
  const [status, reason] = [400, "request_malformed"];
  write(JSON.stringify({ ...UNKNOWN_CALLER, method, path: "", outcome: "refused", reason, detail, status, durationMs: 0 }));
  return problem(status, reason, detail);
}

function problem(status: number, reason: string, detail: string): Response {
  const headers = {
    "Content-Type": "application/problem+json",
    "Gate-Reason": reason,
    "Cache-Control": "no-store",
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "Gate-Reason, Retry-After",
    ...(status === 503 && { "Retry-After": "1" }),
  };
  return new Response(JSON.stringify({ status, reason, detail }), { status, headers });
}

function auditLine({ request, startedAt, admitted }: Progress, end: object): string {
  const unknownCaller = { ...UNKNOWN_CALLER, method: request.method, path: new URL(request.url).pathname.slice(0, 256) };
  const start = admitted ? (JSON.parse(admitted.audit) as object) : unknownCaller;
  return JSON.stringify({ ...start, ...end, durationMs: Date.now() - startedAt });
}
