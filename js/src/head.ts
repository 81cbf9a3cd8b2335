// A request's head in the form that src/edge/head.rs reads: the method, the URL, then each header's
// name and its value, a line each.

const encoder = new TextEncoder();
const scratch = new Uint8Array(16 * 1024);

/** Faster than wasm-bindgen's own loop. The result is good only until the next call. */
export function encodeHead(method: string, url: string, headers: Headers): Uint8Array {
  let lines = `${method}\n${url}\n`;
  // In workerd an iterator costs more.
  headers.forEach((value, name) => (lines += `${name}\n${value}\n`));
  const { read, written } = encoder.encodeInto(lines, scratch);
  return read === lines.length ? scratch.subarray(0, written) : encoder.encode(lines);
}
