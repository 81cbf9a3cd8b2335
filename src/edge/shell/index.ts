// The stock Worker. It moves bytes and keeps deadlines; every decision is made in Rust.
// The lines of a verdict are laid out in ../entry.rs.

import { DurableObject } from "cloudflare:workers";
import * as wasm from "#wasm";
import { type Body, NO_BODY, readBody, SMALL_BODY_BYTES } from "./body.ts";
import { Deadline, LATE } from "./deadline.ts";
import { type Env, limitsFor, restart } from "./instance.ts";

type Verdict = string | [verdict: string, relay: wasm.Relay];

const FIRST_HEADER_LINE = 5;

const encoder = new TextEncoder();
const scratch = new Uint8Array(16 * 1024);

/** Faster than wasm-bindgen's own loop. The result is good only until the next call. */
function utf8(text: string): Uint8Array {
  const { read, written } = encoder.encodeInto(text, scratch);
  return read === text.length ? scratch.subarray(0, written) : encoder.encode(text);
}

async function handle(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> {
  const deadline = new Deadline();
  try {
    const limits = limitsFor(env);
    const { method, headers } = request;
    let head = `${method}\n${request.url}\n`;
    let length = Number.NaN;
    for (const [name, value] of headers) {
      head += `${name}\n${value}\n`;
      if (name === "content-length") length = Number(value);
    }

    let body: Body = NO_BODY;
    // A small body is read without first asking whether its path is public.
    const isSmall = length > 0 && length <= SMALL_BODY_BYTES;
    if (isSmall || request.body !== null) {
      body = !isSmall && wasm.isPublic(utf8(head))
        ? { ...NO_BODY, rest: () => request.body }
        : await readBody(request, length, limits, deadline);
    }

    let verdict = wasm.decide(utf8(head), body.bytes, body.fault, ctx) as Verdict | Promise<Verdict>;
    if (verdict instanceof Promise) verdict = await verdict;
    const [text, relay] = typeof verdict === "string" ? [verdict] : verdict;
    const lines = text.split("\n");
    if (lines[0] !== "forward" && lines[0] !== "bodiless") return respond(lines);

    // A string is the reason why there is no reply.
    let reply: Response | string;
    try {
      const sent = await deadline.race(forward(method, headers, body, lines, env), limits.originTimeoutMs);
      reply = sent === LATE ? `The origin did not answer within ${limits.originTimeoutMs} ms. The call may have run.` : sent;
    } catch {
      reply = "The origin could not be reached, or gave no HTTP reply. The call may have run.";
    }
    if (typeof reply === "string") relay?.free();
    else if (relay) reply = (await relay.apply(reply)) as Response | string;
    if (typeof reply === "string") return respond(wasm.originFailed(lines[1]!, body.bytes, reply).split("\n"));
    console.log(`${lines[1]}${lines[2]}${reply.status}}`);
    return reply;
  } catch (error) {
    return crashed(error);
  } finally {
    deadline.clear();
  }
}

function forward(method: string, incoming: Headers, body: Body, lines: string[], env: Env): Promise<Response> {
  const headers = new Headers(incoming);
  if (lines[4]) for (const name of lines[4].split(" ")) headers.delete(name);
  for (let at = FIRST_HEADER_LINE; at < lines.length; at += 2) headers.set(lines[at]!, lines[at + 1]!);
  const content = lines[0] === "bodiless" ? null : (body.rest?.() ?? (body.bytes.length > 0 ? body.bytes : null));
  const init: RequestInit = { method, headers, body: content, redirect: "manual" };
  return env.ORIGIN ? env.ORIGIN.fetch(lines[3]!, init) : fetch(lines[3]!, init);
}

function respond(lines: string[]): Response {
  const headers: Record<string, string> = {};
  for (let at = FIRST_HEADER_LINE; at < lines.length; at += 2) headers[lines[at]!] = lines[at + 1]!;
  console.log(lines[1]);
  return new Response(lines[2], { status: Number(lines[0]), headers });
}

/** The last resort, which cannot rely on WASM. */
function crashed(error: unknown): Response {
  console.error(error);
  restart();
  const [status, reason, detail] = [500, "misconfigured", "The gate failed on this request. Its log has the error."];
  console.log(JSON.stringify({ log: "webmcp-gate", agent: null, keyid: null, tool: null, outcome: "refused", reason, status }));
  const headers = { "Content-Type": "application/problem+json", "Gate-Reason": reason, "Cache-Control": "no-store" };
  return new Response(JSON.stringify({ status, reason, detail }), { status, headers });
}

export default {
  fetch(request, env, ctx): Promise<Response> {
    const response = handle(request, env, ctx);
    // A client that hangs up must not escape the audit line, nor strand a Rust future's memory.
    ctx.waitUntil(response);
    return response;
  },
} satisfies ExportedHandler<Env>;

/** Exact nonces and quotas. It keeps nothing in WASM, so a restart of the instance loses nothing. */
export class Ledger extends DurableObject {
  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    wasm.ledgerPrepare(ctx);
  }

  override async fetch(request: Request): Promise<Response> {
    return new Response(await wasm.ledgerAnswer(this.ctx, await request.text()));
  }

  override alarm(): Promise<void> {
    return wasm.ledgerSweep(this.ctx);
  }
}
