// What other folders may use of the CPUs' common core. Each CPU has an index of its own, so that it loads on demand.

export { joinAddress } from "./address.js";
export type { Context } from "./context.js";
export { Cpu, type CpuOptions } from "./cpu.js";
export { describeUnfitEngine } from "./engine-support.js";
export { ADDRESS_LIMIT, PAGE_SHIFT, PAGE_SIZE, WIDE_ADDRESS_LIMIT } from "./layout.js";
export { createMemory } from "./memory/create.js";
export { EXECUTE, type GuestMemory, type Ledger, READ, WRITE } from "./memory/guest-memory.js";
export { type Range, RangeTree } from "./memory/range-tree.js";
export { SparseMemory } from "./memory/sparse.js";
export { steadyState } from "./steady-state.js";
export type { Optimiser } from "./translator/cache/optimiser.js";
export { type CacheHost, type CacheStorage, TranslationCache } from "./translator/cache/translation-cache.js";
export type { FrontEnd } from "./translator/front-end.js";
export { Fault, PAUSE, type Trap, type TrapKind } from "./trap.js";
export { collectAbandonedMemories, createWasmMemory } from "./wasm-memory.js";
