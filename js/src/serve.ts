// One request through the gate. Rust reads the body, keeps the deadlines and makes every decision;
// this sends to the origin and hands the result on. docs/internals/host-protocol.md shows the steps.

import type * as Wasm from "#wasm";
import { afterCrash, type Progress } from "./crash.ts";
import { encodeHead } from "./head.ts";
import { Instance } from "./instance.ts";
import type { Task } from "./task.ts";
import { type Admitted, readSent, readVerdict } from "./verdict.ts";

/** What every export that takes a request is given first. */
export type Arrival = [host: Wasm.Host, head: Uint8Array, request: Request, startedAt: number];

/** What differs from one runtime, or one way of using the gate, to the next. */
export interface Caller {
  start(instance: Instance, arrival: Arrival): Wasm.TaskId<void>;
  /** Keeps `work` running after the response is sent. */
  waitUntil(work: Promise<unknown>): void;
  /** The URL and the headers to go by, if they are not the request's own. */
  url?: string | undefined;
  headers?: Headers;
  /** Takes the audit line, in place of the console. It must not throw. */
  log?: ((line: string) => void) | undefined;
  /** Sends a request to the origin, and may change `init` for that. Only a caller of `serve` has one. */
  send?(forward: Wasm.Forward, init: RequestInit): Promise<Response>;
  /** Sends a request of the gate's own, if that takes another way than `send`. */
  ask?: Caller["send"] | undefined;
  /** Stops what was sent, on a runtime that does not do so when the request ends. */
  abort?(): void;
}

/** The end of a request that has no reply from an origin. */
export interface Conclusion {
  verdict: Wasm.Verdict;
  auditLine: string;
  body: Uint8Array | undefined;
}

/** The client has hung up, which is nobody's fault. */
export class ClientLeft extends Error {}

/** The same for every instance. */
let headersToPlanFor: string[] | undefined;

type Result = Conclusion | { relayed: Response; durationMs: number };

/** Rust calls these methods, so whatever could run a user's code waits for a promise first. */
export class Host implements Wasm.Host, Progress {
  readonly request: Request;
  readonly startedAt: number = Date.now();
  readonly isLogged: boolean;
  admitted: Admitted | undefined;
  reply: Response | undefined;
  replyPasses = false;

  readonly #caller: Caller;
  #instance: Instance | undefined;
  #task: Task | undefined;
  /** Set until the request has its result. */
  #resolve: ((result: Result) => void) | undefined;

  constructor(request: Request, caller: Caller, isLogged: boolean) {
    this.request = request;
    this.isLogged = isLogged;
    this.#caller = caller;
  }

  /** Runs the request's task as far as its result. It rejects if the task crashes before that. */
  run(): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { request, startedAt } = this;
      const caller = this.#caller;
      const head = encodeHead(request.method, caller.url ?? request.url, caller.headers ?? request.headers);
      const instance = (this.#instance = Instance.current());
      headersToPlanFor ??= instance.wasm.headersToPlanFor();
      this.#resolve = resolve;
      this.#task = instance.start(caller.start(instance, [this, head, request, startedAt]), (isOk, error) => {
        // A result stands whatever happens in the work that follows it.
        if (!isOk) (this.#resolve ? reject : console.error)(error);
      });
    });
  }

  /** Has the runtime wait for the work that follows the result, if there is any. */
  keepWorking(): void {
    const task = this.#task!;
    if (!task.isRunning) return;
    const work = new Promise((resolve) => (task.onEnd = (isOk, error) => resolve(isOk || console.error(error))));
    try {
      this.#caller.waitUntil(work);
    } catch (error) {
      console.error(error);
    }
  }

  holds(env: object, names: string[], values: unknown[]): boolean {
    return names.every((name, at) => (env as Record<string, unknown>)[name] === values[at]);
  }

  async send(packed: string, body: Uint8Array | ReadableStream | null): Promise<Response> {
    const { admitted, forward } = readSent(packed);
    this.admitted = admitted;
    await Promise.resolve();
    const headers = new Headers(this.#caller.headers ?? this.request.headers);
    for (const name of forward.remove) headers.delete(name);
    for (const [name, value] of forward.set) headers.set(name, value);
    const reply = await this.#caller.send!(forward, { method: this.request.method, headers, body, redirect: "manual" });
    // Nobody will read a reply that comes too late.
    if (!this.#resolve) await reply.body?.cancel();
    this.reply = reply;
    this.replyPasses = admitted.replyMayPass && passesAsItIs(reply);
    return reply;
  }

  async ask(method: string, url: string, set: Wasm.Forward["set"], body: Uint8Array | null): Promise<Response> {
    await Promise.resolve();
    const forward: Wasm.Forward = { kind: "forward", url, remove: [], set, skipsCache: true };
    return await (this.#caller.ask ?? this.#caller.send!)(forward, { method, headers: new Headers(set), body, redirect: "manual" });
  }

  watch(task: Wasm.TaskId<void>, stream: { terminate(): void }): void {
    // A stream that nothing watches would escape a block.
    queueMicrotask(() => void this.#instance!.run(task).catch(() => stream.terminate()));
  }

  abort(): void {
    queueMicrotask(() => this.#caller.abort?.());
  }

  relay(relayed: Response, durationMs: number): void {
    this.#resolve!({ relayed, durationMs });
    this.#resolve = undefined;
  }

  conclude(verdict: Wasm.PackedVerdict, auditLine: string, body: Uint8Array | undefined): void {
    this.#resolve!({ verdict: readVerdict(verdict), auditLine, body });
    this.#resolve = undefined;
  }
}

function passesAsItIs(reply: Response): boolean {
  if (reply.status !== 200) return false;
  const { headers } = reply;
  return !headersToPlanFor!.some((name) => headers.has(name));
}

/** It never rejects, and logs one audit line. */
export async function serve(request: Request, caller: Caller & Required<Pick<Caller, "send">>): Promise<Response> {
  const host = new Host(request, caller, true);
  const log = caller.log ?? console.log;
  try {
    const result = await host.run();
    host.keepWorking();
    if ("relayed" in result) {
      // A joined string is flat, which the console writes out faster.
      log([host.admitted!.audit, `,"durationMs":${result.durationMs},"status":${result.relayed.status}}`].join(""));
      return result.relayed;
    }
    const response = toResponse(result.verdict as Wasm.Answer);
    log(result.auditLine);
    return response;
  } catch (error) {
    const response = afterCrash(error, host, log);
    if (!response.ok) host.abort();
    return response;
  }
}

export function toResponse({ status, headers: fields, body }: Wasm.Answer): Response {
  // Given the list itself, workerd makes an iterator for each pair, which costs a tenth of a refusal.
  const headers = new Headers();
  for (const [name, value] of fields) headers.append(name, value);
  // A status such as 204 may not have a body, even an empty one.
  return new Response(body || null, { status, headers });
}
