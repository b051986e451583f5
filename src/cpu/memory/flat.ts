import { ADDRESS_LIMIT, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "../layout.js";
import { Fault } from "../trap.js";
import { EXECUTE, GuestMemory, READ, WRITE } from "./guest-memory.js";
import { CACHED, CODE, DEFERRED, DIRTY, isFreelyWritable, RIGHTS, requireWithin, USED } from "./page-state.js";

const PAGE_COUNT = ADDRESS_LIMIT / PAGE_SIZE;
const EACH_BYTE = 0x01010101;

/** A 32-bit address space, in which an address is its own index. */
export class FlatMemory extends GuestMemory {
  private readonly pages = new Uint8Array(2 ** 32 / PAGE_SIZE);
  private readonly pageQuartets = new Int32Array(this.pages.buffer);
  private readonly readLimits = new Uint32Array(this.wasm.buffer, READ_LIMITS, this.pages.length);
  private readonly writeLimits = new Uint32Array(this.wasm.buffer, WRITE_LIMITS, this.pages.length);

  protect(start: number, length: number, rights: number): void {
    const { pages, pageQuartets } = this;
    for (let page = start >>> PAGE_SHIFT, end = endPage(start, length); page < end; page++) {
      for (
        ;
        page % 4 === 0 && page + 4 < end && !(pageQuartets[page >> 2] & ((CODE | CACHED) * EACH_BYTE));
        page += 4
      ) {
        pageQuartets[page >> 2] = (pageQuartets[page >> 2] & ~(RIGHTS * EACH_BYTE)) | (rights * EACH_BYTE);
      }
      if (pages[page] & CODE && !(rights & EXECUTE)) this.forgetCode(page);
      if (pages[page] & CACHED && pages[page] & RIGHTS & ~rights) this.uncache(page);
      pages[page] = (pages[page] & ~RIGHTS) | rights;
    }
  }

  discard(start: number, length: number, deferred: boolean = false): void {
    const { pages } = this;
    const state = deferred ? DEFERRED : 0;
    for (let page = start >>> PAGE_SHIFT, end = endPage(start, length); page < end; page++) {
      if (!deferred) page = this.nextTouched(page, end);
      if (page === end) break;
      if (pages[page] & CODE) this.forgetCode(page);
      if (pages[page] & CACHED) this.uncache(page);
      if (pages[page] & USED) this.fillBytes(page * PAGE_SIZE, 0, PAGE_SIZE);
      pages[page] = (pages[page] & RIGHTS) | state;
    }
  }

  rightsAt(address: number): number {
    return this.pages[address >>> PAGE_SHIFT] & RIGHTS;
  }

  isUsed(address: number): boolean {
    return (this.pages[address >>> PAGE_SHIFT] & USED) !== 0;
  }

  isDirty(address: number): boolean {
    return (this.pages[address >>> PAGE_SHIFT] & DIRTY) !== 0;
  }

  takeDirty(address: number): boolean {
    const page = address >>> PAGE_SHIFT;
    if (!(this.pages[page] & DIRTY)) return false;
    this.pages[page] &= ~DIRTY;
    dropLimit(this.writeLimits, page);
    return true;
  }

  usedPages(start: number, length: number): number[] {
    const used: number[] = [];
    const end = endPage(start, length);
    for (let page = this.nextTouched(start >>> PAGE_SHIFT, end); page < end; page = this.nextTouched(page + 1, end)) {
      if (this.pages[page] & USED) used.push(page * PAGE_SIZE);
    }
    return used;
  }

  check(address: number, length: number, right: number): void {
    const limits = right === WRITE ? this.writeLimits : this.readLimits;
    if (right !== EXECUTE && address + length <= limits[address >>> PAGE_SHIFT]) return;
    this.prepare(address, length, right, right);
  }

  extendLimit(address: number, right: number): boolean {
    const limits = right === WRITE ? this.writeLimits : this.readLimits;
    if (limits[address >>> PAGE_SHIFT]) return false;
    this.prepare(address, 1, right, right);
    return limits[address >>> PAGE_SHIFT] !== 0;
  }

  locate(address: number, length: number, right: number): number {
    this.check(address, length, right);
    return address;
  }

  pieces(address: number, length: number, right: number): Uint8Array[] {
    return length > 0 ? [this.range(address, length, right)] : [];
  }

  force(address: number, length: number, right: number): Uint8Array {
    this.prepare(address, length, right, 0);
    return this.bytes.subarray(address, address + length);
  }

  watchCode(address: number): void {
    const page = address >>> PAGE_SHIFT;
    if (this.pages[page] & CODE) return;
    this.check(address, 1, EXECUTE);
    this.pages[page] |= CODE;
    dropLimit(this.writeLimits, page);
  }

  protected install(address: number, contents: Uint8Array, isDirty: boolean): void {
    const page = address >>> PAGE_SHIFT;
    this.pages[page] = (this.pages[page] & RIGHTS) | USED | (isDirty ? DIRTY : 0);
    this.bytes.set(contents, address);
  }

  /** The first page from `page` on, or else `end`, that has more than rights. Stacks are mostly untouched. */
  private nextTouched(first: number, end: number): number {
    const { pages, pageQuartets } = this;
    let page = first;
    while (page < end && !(pages[page] & ~RIGHTS)) {
      page++;
      if (page % 4 === 0) while (page < end && !(pageQuartets[page >> 2] & ~(RIGHTS * EACH_BYTE))) page += 4;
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
        if (!(pages[page] & DIRTY)) this.onDirty?.(page * PAGE_SIZE);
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
    let isFilled = false;
    try {
      isFilled = this.pager?.(address, this.bytes.subarray(address, address + PAGE_SIZE)) ?? false;
    } finally {
      if (!isFilled) this.discard(address, PAGE_SIZE, true);
    }
    if (isFilled) this.pages[page] &= ~DEFERRED;
    return isFilled;
  }

  private cache(page: number): void {
    const state = this.pages[page];
    if (state & READ) raiseLimit(this.readLimits, page);
    if (isFreelyWritable(state)) raiseLimit(this.writeLimits, page);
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
  requireWithin(start, length, ADDRESS_LIMIT);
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
