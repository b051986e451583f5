// Creates the 4 GiB WebAssembly memory that holds one address space.

export const WASM_PAGES = 0x10000;

/**
 * V8 collects all garbage whenever an ordinary memory of this size is made, which takes longer than the rest of a
 * `fork`. It does not count shared ones. Pages may use those only when isolated, and their own functions refuse views
 * of them.
 */
export const IS_SHARED = globalThis.process?.versions?.v8 !== undefined && !("document" in globalThis);

export function createWasmMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES, shared: IS_SHARED });
}

/** Has the engine free the memories that nothing refers to, which by itself it would not see as worth doing. */
export function collectAbandonedMemories(): void {
  if (IS_SHARED) new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES });
}
