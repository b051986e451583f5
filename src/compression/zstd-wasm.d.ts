/** The reference decoder as a WebAssembly module, in base64. scripts/zstd-wasm.ts writes the file that holds it. */
export const ZSTD_WASM: string;
