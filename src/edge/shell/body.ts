// Reads a request's body within the size limit and the deadline.

import { type Deadline, LATE } from "./deadline.ts";
import type { Limits } from "./instance.ts";

export interface Body {
  bytes: Uint8Array;
  /** As `decide` in ../entry.rs takes it. */
  fault: 0 | 1 | 2;
  /** The whole body as a stream, if `bytes` does not hold it. */
  rest?: () => ReadableStream | null;
}

export const SMALL_BODY_BYTES = 16 * 1024;
export const NO_BODY: Body = { bytes: new Uint8Array(), fault: 0 };
const TOO_LARGE: Body = { ...NO_BODY, fault: 1 };
const INCOMPLETE: Body = { ...NO_BODY, fault: 2 };

/** `length` is the Content-Length, or NaN. */
export async function readBody(request: Request, length: number, limits: Limits, deadline: Deadline): Promise<Body> {
  if (length > limits.maxBodyBytes) return { ...TOO_LARGE, rest: () => request.body };
  try {
    // HTTP framing holds a body to its declared length, and the gate checks the size again.
    if (length > 0) {
      const bytes = await deadline.race(length <= SMALL_BODY_BYTES ? request.bytes() : readExactly(request.body!, length), limits.bodyTimeoutMs);
      return bytes === LATE ? INCOMPLETE : { bytes, fault: 0 };
    }
    const body = await deadline.race(readChunks(request.body!.getReader(), limits.maxBodyBytes), limits.bodyTimeoutMs);
    return body === LATE ? INCOMPLETE : body;
  } catch {
    return INCOMPLETE;
  }
}

/** `bytes()` copies a body twice more, which for a large one costs more than hashing it. */
async function readExactly(stream: ReadableStream, length: number): Promise<Uint8Array> {
  const { value } = await stream.getReader({ mode: "byob" }).readAtLeast(length, new Uint8Array(length + 1));
  if (value?.length !== length) throw new RangeError("the body is not as long as it was declared");
  return value;
}

async function readChunks(reader: ReadableStreamDefaultReader<Uint8Array>, limit: number): Promise<Body> {
  // One growing buffer: a list of one-byte chunks would cost far more memory than its bytes.
  let bytes = new Uint8Array(4096);
  let size = 0;
  for (;;) {
    const { done, value } = await reader.read();
    if (done) return { bytes: bytes.subarray(0, size), fault: 0 };
    if (size + value.length > limit) return { ...TOO_LARGE, rest: () => resume([bytes.subarray(0, size), value], reader) };
    if (size + value.length > bytes.length) {
      const larger = new Uint8Array(Math.min(limit, 2 * (size + value.length)));
      larger.set(bytes);
      bytes = larger;
    }
    bytes.set(value, size);
    size += value.length;
  }
}

/** Observe mode forwards even a body that is over the limit. */
function resume(read: Uint8Array[], reader: ReadableStreamDefaultReader<Uint8Array>): ReadableStream {
  return new ReadableStream({
    start(controller): void {
      for (const chunk of read) if (chunk.length > 0) controller.enqueue(chunk);
    },
    async pull(controller): Promise<void> {
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}
