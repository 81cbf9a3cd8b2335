// The calls that decide a request and leave the rest to the user: its body stays readable.

import type * as Wasm from "#wasm";
import { hasMethod } from "./checks.ts";
import { afterCrash } from "./crash.ts";
import type { Refused, WithBody } from "./results.ts";
import { type Caller, type Conclusion, Host, toResponse } from "./serve.ts";

const decoder = new TextDecoder("utf-8", { fatal: false, ignoreBOM: true });

const SENT = Symbol("the body as it was sent");

/** V8 gives up on an object's shape if each has a getter of its own, so all share this one. */
const RAW_BODY: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: { [SENT]: { bytes: Uint8Array; text?: string } }): string {
    return (this[SENT].text ??= decoder.decode(this[SENT].bytes));
  },
};

/** Gives `result` its `rawBody`, which is decoded when it is first read, whatever has become of `body` by then. */
export function withRawBody<T extends Pick<WithBody, "body">>(result: T): T & WithBody {
  Object.defineProperty(result, SENT, { configurable: true, value: { bytes: result.body } });
  return Object.defineProperty(result, "rawBody", RAW_BODY) as T & WithBody;
}

export function expectUnread(request: Request): void {
  if (!hasMethod(request?.headers, "has")) {
    throw new TypeError('The request must be a Request, as fetch has. For Express and node:http, use gate from "webmcp-gate/node".');
  }
  if (request.bodyUsed) throw new TypeError("The request's body has been read already. Give the request to the gate first.");
}

/** `admitted` makes the result for a request that is not refused. */
export async function inspect<T>(request: Request, caller: Caller, admitted: (verdict: Wasm.Verdict, body: Uint8Array<ArrayBuffer>) => T): Promise<T | Refused> {
  expectUnread(request);
  const host = new Host(request.clone() as Request, caller, caller.log !== undefined);
  try {
    const { verdict, auditLine, body = new Uint8Array() } = (await host.run()) as Conclusion;
    host.keepWorking();
    const result = verdict.kind === "answer" ? refused(verdict) : admitted(verdict, body as Uint8Array<ArrayBuffer>);
    caller.log?.(auditLine);
    return result;
  } catch (error) {
    const response = afterCrash(error, host, caller.log ?? console.log);
    return { ok: false, reason: response.headers.get("gate-reason")!, toResponse: () => response.clone() as Response };
  }
}

function refused(answer: Wasm.Answer): Refused {
  const reason = answer.headers.find(([name]) => name === "Gate-Reason")?.[1] ?? "answered";
  return { ok: false, reason, toResponse: () => toResponse(answer) };
}
