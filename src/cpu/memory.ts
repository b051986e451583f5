import { ADDRESS_LIMIT, GUEST_BASE, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "./layout.js";
import { Fault } from "./trap.js";

export const READ = 1;
export const WRITE = 2;
export const EXECUTE = 4;
const RIGHTS = READ | WRITE | EXECUTE;

/** The page's contents are still to come from the pager. */
const DEFERRED = 8;
/** The page may hold bytes other than zero. */
const USED = 16;
/** The page was written since `takeDirty` last saw it. */
const DIRTY = 32;
/** Code was translated from the page. */
const CODE = 64;
/** The page may have entries in the limit tables. */
const CACHED = 128;

const PAGE_COUNT = ADDRESS_LIMIT / PAGE_SIZE;
const WASM_PAGES = 0x10000;

/** Fills one deferred page, which starts out zero. Returning false makes the access fault. */
export type Pager = (address: number, page: Uint8Array) => boolean;

/** Told before bytes change on a page that code was translated from. */
export interface CodeWatcher {
  /** Forgets code translated from the range, which lies within one page. Returns whether the page still has any. */
  invalidate(address: number, length: number): boolean;
}

/**
 * One 32-bit address space: bytes and page rights. Addresses are unsigned, ranges given to the page-level methods are
 * page-aligned, and accessors throw a "page" `Fault` before touching anything.
 */
export class GuestMemory {
  readonly wasm: WebAssembly.Memory = new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES });
  /** Unchecked views, indexed by guest address: call `check` first. */
  readonly bytes: Uint8Array = new Uint8Array(this.wasm.buffer, GUEST_BASE);
  readonly view: DataView = new DataView(this.wasm.buffer, GUEST_BASE);
  pager: Pager | undefined;
  codeWatcher: CodeWatcher | undefined;

  private readonly pages = new Uint8Array(2 ** 32 / PAGE_SIZE);
  private readonly pageQuartets = new Int32Array(this.pages.buffer);
  private readonly readLimits = new Uint32Array(this.wasm.buffer, READ_LIMITS, this.pages.length);
  private readonly writeLimits = new Uint32Array(this.wasm.buffer, WRITE_LIMITS, this.pages.length);

  constructor(readonly littleEndian: boolean) {}

  /** Sets the rights of a range and keeps its contents. WRITE must come with READ. */
  protect(start: number, length: number, rights: number): void {
    const { pages } = this;
    for (let page = start >>> PAGE_SHIFT, end = endPage(start, length); page < end; page++) {
      if (pages[page] & CODE && !(rights & EXECUTE)) this.forgetCode(page);
      if (pages[page] & CACHED && pages[page] & RIGHTS & ~rights) this.uncache(page);
      pages[page] = (pages[page] & ~RIGHTS) | rights;
    }
  }

  /** Zeroes a range and keeps its rights. With `deferred`, the pager fills each page when it is next touched. */
  discard(start: number, length: number, deferred: boolean = false): void {
    const { pages } = this;
    const state = deferred ? DEFERRED : 0;
    for (let page = start >>> PAGE_SHIFT, end = endPage(start, length); page < end; page++) {
      if (!deferred) page = this.nextTouched(page, end);
      if (page === end) break;
      if (pages[page] & CODE) this.forgetCode(page);
      if (pages[page] & CACHED) this.uncache(page);
      if (pages[page] & USED) this.bytes.fill(0, page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
      pages[page] = (pages[page] & RIGHTS) | state;
    }
  }

  rightsAt(address: number): number {
    return this.pages[address >>> PAGE_SHIFT] & RIGHTS;
  }

  /** False if the page is known to be zero or is still deferred. */
  isUsed(address: number): boolean {
    return (this.pages[address >>> PAGE_SHIFT] & USED) !== 0;
  }

  /** Whether the page was written since the last call, not counting the pager. */
  takeDirty(address: number): boolean {
    const page = address >>> PAGE_SHIFT;
    if (!(this.pages[page] & DIRTY)) return false;
    this.pages[page] &= ~DIRTY;
    dropLimit(this.writeLimits, page);
    return true;
  }

  /** Replaces a range with the rights and contents of a range of `source`, touching only pages in use. */
  copyPages(start: number, source: GuestMemory, sourceStart: number, length: number): void {
    this.discard(start, length);
    for (let offset = 0; offset < length; offset += PAGE_SIZE) {
      const from = sourceStart + offset;
      const state = source.pages[from >>> PAGE_SHIFT] & ~(CODE | CACHED);
      this.pages[(start + offset) >>> PAGE_SHIFT] = state;
      if (state & USED) this.bytes.set(source.bytes.subarray(from, from + PAGE_SIZE), start + offset);
    }
  }

  /** Makes a range ready for direct access through `bytes` or `view`, or throws. `right` is one of the three. */
  check(address: number, length: number, right: number): void {
    const limits = right === WRITE ? this.writeLimits : this.readLimits;
    if (right !== EXECUTE && address + length <= limits[address >>> PAGE_SHIFT]) return;
    this.prepare(address, length, right, right);
  }

  /** Checks one byte. Returns whether that made the limits cover it, so that an access there is worth another try. */
  extendLimit(address: number, right: number): boolean {
    const limits = right === WRITE ? this.writeLimits : this.readLimits;
    if (limits[address >>> PAGE_SHIFT]) return false;
    this.prepare(address, 1, right, right);
    return limits[address >>> PAGE_SHIFT] !== 0;
  }

  /** As `check`, but whatever the rights are: for loaders and debuggers, which must know that the range is mapped. */
  force(address: number, length: number, right: number): void {
    this.prepare(address, length, right, 0);
  }

  /** How many bytes from `address` on, up to `length`, allow the access. They are then ready as after `check`. */
  accessible(address: number, length: number, right: number): number {
    try {
      this.check(address, length, right);
      return length;
    } catch (fault) {
      if (fault instanceof Fault) return fault.address - address;
      throw fault;
    }
  }

  /** A live view of a range for reading or writing, valid until the guest runs again. */
  range(address: number, length: number, right: number): Uint8Array {
    this.check(address, length, right);
    return this.bytes.subarray(address, address + length);
  }

  write(address: number, data: Uint8Array): void {
    this.check(address, data.length, WRITE);
    if (data.length > 0) this.bytes.set(data, address);
  }

  read8(address: number): number {
    this.check(address, 1, READ);
    return this.bytes[address];
  }

  read16(address: number): number {
    this.check(address, 2, READ);
    return this.view.getUint16(address, this.littleEndian);
  }

  read32(address: number): number {
    this.check(address, 4, READ);
    return this.view.getUint32(address, this.littleEndian);
  }

  read64(address: number): bigint {
    this.check(address, 8, READ);
    return this.view.getBigUint64(address, this.littleEndian);
  }

  write8(address: number, value: number): void {
    this.check(address, 1, WRITE);
    this.bytes[address] = value;
  }

  write16(address: number, value: number): void {
    this.check(address, 2, WRITE);
    this.view.setUint16(address, value, this.littleEndian);
  }

  write32(address: number, value: number): void {
    this.check(address, 4, WRITE);
    this.view.setUint32(address, value, this.littleEndian);
  }

  write64(address: number, value: bigint): void {
    this.check(address, 8, WRITE);
    this.view.setBigUint64(address, value, this.littleEndian);
  }

  /** For the translator: checks that code can be fetched, and from now on reports writes to its page. */
  watchCode(address: number): void {
    const page = address >>> PAGE_SHIFT;
    if (this.pages[page] & CODE) return;
    this.check(address, 1, EXECUTE);
    this.pages[page] |= CODE;
    dropLimit(this.writeLimits, page);
  }

  /** The first page from `page` on, or else `end`, that has more than rights. Stacks are mostly untouched. */
  private nextTouched(first: number, end: number): number {
    const { pages, pageQuartets } = this;
    let page = first;
    while (page < end && !(pages[page] & ~RIGHTS)) {
      page++;
      if (page % 4 === 0) while (page < end && !(pageQuartets[page >> 2] & ~(RIGHTS * 0x01010101))) page += 4;
    }
    return Math.min(page, end);
  }

  private prepare(address: number, length: number, right: number, required: number): void {
    const { pages } = this;
    const end = address + length;
    for (let at = address; at < end; ) {
      const page = Math.floor(at / PAGE_SIZE);
      const pageEnd = (page + 1) * PAGE_SIZE;
      const allowed = page >= 0 && page < PAGE_COUNT && (pages[page] & required) === required;
      if (!allowed || (pages[page] & DEFERRED && !this.pageIn(page))) throw new Fault("page", right, at);
      if (right === WRITE) {
        pages[page] |= USED | DIRTY;
        if (pages[page] & CODE && !this.codeWatcher?.invalidate(at, Math.min(end, pageEnd) - at)) pages[page] &= ~CODE;
      }
      this.cache(page);
      at = pageEnd;
    }
  }

  private pageIn(page: number): boolean {
    const address = page * PAGE_SIZE;
    this.pages[page] |= USED;
    if (!this.pager?.(address, this.bytes.subarray(address, address + PAGE_SIZE))) return false;
    this.pages[page] &= ~DEFERRED;
    return true;
  }

  private cache(page: number): void {
    const state = this.pages[page];
    if (state & READ) raiseLimit(this.readLimits, page);
    if ((state & (WRITE | DIRTY | CODE)) === (WRITE | DIRTY)) raiseLimit(this.writeLimits, page);
    this.pages[page] = state | CACHED;
  }

  private uncache(page: number): void {
    dropLimit(this.readLimits, page);
    dropLimit(this.writeLimits, page);
    this.pages[page] &= ~CACHED;
  }

  private forgetCode(page: number): void {
    this.codeWatcher?.invalidate(page * PAGE_SIZE, PAGE_SIZE);
    this.pages[page] &= ~CODE;
  }
}

function endPage(start: number, length: number): number {
  if (start < 0 || start + length > ADDRESS_LIMIT) throw new RangeError("range lies outside the address space");
  return Math.ceil((start + length) / PAGE_SIZE);
}

function raiseLimit(limits: Uint32Array, page: number): void {
  limits[page] = (page + (limits[page + 1] ? 2 : 1)) * PAGE_SIZE;
  if (page > 0 && limits[page - 1]) limits[page - 1] = (page + 1) * PAGE_SIZE;
}

function dropLimit(limits: Uint32Array, page: number): void {
  if (!limits[page]) return;
  limits[page] = 0;
  if (page > 0 && limits[page - 1]) limits[page - 1] = page * PAGE_SIZE;
}
