/**
 * The layout of one address space's WebAssembly memory: the registers, control words, the translator's tables, and then
 * guest memory.
 *
 * An *index* is an offset from GUEST_BASE. With 32-bit addresses it equals the guest address. WebAssembly adds static
 * offsets without wrapping, so no index can reach what lies below GUEST_BASE.
 */

export const PAGE_SHIFT = 12;
export const PAGE_SIZE = 1 << PAGE_SHIFT;

/** The running thread's registers start at offset 0, with the program counter first. */
export const PC = 0;
export const MAX_STATE_SIZE = 0x700;

/** How many more instructions the thread may run in this time slice. */
export const BUDGET = 0x700;
/** The value of `Machine.mode`, for the decoder. */
export const MODE = 0x704;
/** How often a new block may run before it counts as hot. */
export const HOT_THRESHOLD = 0x708;
/** The free part of the arena. */
export const ARENA_NEXT = 0x70c;
export const ARENA_END = 0x710;
/** How many bytes of JUMP_LOG are in use. */
export const JUMP_LOG_NEXT = 0x714;
/** Where the interpreter stopped. */
export const STOP_BLOCK = 0x718;
export const STOP_INSTRUCTION = 0x71c;
export const STOP_VALUE = 0x728;
/** See codegen/outcome.ts. */
export const TRAP = 0x720;
/** What looking up compiled code takes from the budget. */
export const ENTRY_COST = 0x724;
/** A word that is always zero. Templates read it in place of a register that an instruction does not have. */
export const ZERO = 0x730;
/** How many calls the interpreter has made, less its returns, since compiled code called it. */
export const CALL_DEPTH = 0x740;
/** No block is started that would take the budget below this. */
export const BUDGET_FLOOR = 0x744;
export const CONTROL_END = 0x750;

export interface Table {
  readonly start: number;
  readonly size: number;
}

/** The slow path's intermediate values, 16 bytes each, and its code for what runs once. */
export const TEMPORARIES: Table = { start: 0x1000, size: 0x1f000 };
export const STEP_CODE: Table = { start: 0x20000, size: 0x8000 };
export const TEMPLATES: Table = { start: 0x28000, size: 0x38000 };
/** The end of each block that made a computed jump or call, and where that went. */
export const JUMP_LOG: Table = { start: 0x60000, size: 0x8000 };
/** See blocks/tables.ts and cache/hints.ts. */
export const ROOT_HINTS: Table = { start: 0x68000, size: 0x4000 };
export const PAGE_CACHE: Table = { start: 0x6c000, size: 0x4000 };
export const ENTRY_HINTS: Table = { start: 0x70000, size: 0x10000 };
export const JUMP_CACHE: Table = { start: 0xc0000, size: 0x40000 };

/**
 * One word a page: the address up to which an access that starts on that page is known to be allowed. That is the end
 * of the page, the end of the next page, or 0. So one comparison clears an access even if it straddles two pages.
 * A 64-bit CPU has the tables of memory/tlb.ts here.
 */
export const READ_LIMITS = 0x100000;
export const WRITE_LIMITS = 0x500000;

export const BLOCK_BUCKETS: Table = { start: 0x900000, size: 0x100000 };
/** Decoded blocks from the bottom up, and code for the slow path from the top down. */
export const BLOCK_ARENA = 0xa00000;
export const GUEST_BASE = 0x2000000;
/** More tables of memory/tlb.ts, at which a 64-bit CPU's arena ends. */
export const DIRECT_LIMITS: Table = { start: GUEST_BASE - 0x400000, size: 0x400000 };

/** Guests can map everything below this address. */
export const ADDRESS_LIMIT = 2 ** 32 - GUEST_BASE;
/** The same for a 64-bit CPU, which can have ADDRESS_LIMIT bytes in use. */
export const ADDRESS_LIMIT_64 = 2 ** 47;
