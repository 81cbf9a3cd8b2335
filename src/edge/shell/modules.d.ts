// The build resolves these; see scripts/build.ts.

declare module "#policy" {
  const bytes: Uint8Array;
  export default bytes;
}

declare module "#wasm-module" {
  const module: WebAssembly.Module;
  export default module;
}
