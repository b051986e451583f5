/** An engine that can optimise a module on another thread, export the machine code, and load it in a later run. */
export interface Optimiser {
  /** Machine code is of use only to an optimiser of the same name. */
  readonly name: string;
  /** Gives nothing if the engine refuses the machine code, which must be whole and made from this very module. */
  restore(wasm: Uint8Array, machineCode: Uint8Array): WebAssembly.Module | undefined;
  /** Optimises the exported functions, also for instances that are running. It may never get round to it. */
  request(module: WebAssembly.Module, skipped: readonly string[], onDone: (machineCode: Uint8Array) => void): void;
  /** Calls `onDone` for the modules that are finished. */
  collect(): void;
}
