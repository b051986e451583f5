// What other folders may use of the CPUs' common core. Each CPU has an index of its own, so that it loads on demand.

export { joinAddress } from "./base/address.js";
export type { Context } from "./base/context.js";
export { ADDRESS_LIMIT, ADDRESS_LIMIT_64, PAGE_SHIFT, PAGE_SIZE } from "./base/layout.js";
export { Fault, PAUSE, type Trap, type TrapKind } from "./base/trap.js";
export { collectAbandonedMemories, createWasmMemory } from "./base/wasm-memory.js";
export { type CacheHost, type CacheStorage, CodeCache } from "./cache/code-cache.js";
export type { Optimiser } from "./cache/optimiser.js";
export { Cpu, type CpuOptions } from "./cpu.js";
export { describeUnfitEngine } from "./engine-support.js";
export type { FrontEnd } from "./ir/front-end.js";
export { createMemory } from "./memory/create.js";
export { EXECUTE, type GuestMemory, type Ledger, READ, WRITE } from "./memory/guest-memory.js";
export { type Range, RangeTree } from "./memory/range-tree.js";
export { SparseMemory } from "./memory/sparse.js";
export { normalisedState } from "./normalised-state.js";
