/**
 * The layout of one address space's WebAssembly memory. Guest address A is at offset GUEST_BASE + A. WebAssembly adds
 * static offsets without wrapping, so no guest address reaches what lies below GUEST_BASE.
 */

export const PAGE_SHIFT = 12;
export const PAGE_SIZE = 1 << PAGE_SHIFT;

/** The running thread's registers start at offset 0, with the program counter first. */
export const PC = 0;
export const MAX_STATE_SIZE = 0x700;

export const BUDGET = 0x700;

/** The interpreter's intermediate values, 16 bytes each. */
export const TEMPORARIES = 0x1000;
export const TEMPORARY_COUNT = 0x7f00;

/** Heads of the hash chains of decoded blocks. */
export const BLOCK_BUCKETS = 0x80000;
export const BLOCK_BUCKET_COUNT = 0x10000;

/**
 * One word a page: the address up to which an access that starts on that page is known to be allowed. That is the end
 * of the page, the end of the next page, or 0. So one comparison clears an access even if it straddles two pages.
 */
export const READ_LIMITS = 0x100000;
export const WRITE_LIMITS = 0x500000;

export const BLOCK_ARENA = 0x900000;
export const GUEST_BASE = 0x2000000;

/** Guests can map everything below this address. */
export const ADDRESS_LIMIT = 2 ** 32 - GUEST_BASE;
