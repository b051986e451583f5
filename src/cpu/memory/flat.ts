import { ADDRESS_LIMIT, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "../base/layout.js";
import { GuestMemory } from "./guest-memory.js";
import { EXECUTE, isFreelyWritable, PRESENT, READ, RIGHTS, WRITE } from "./page-state.js";

/** Multiplying a byte by this repeats it in all four bytes of a word. */
const EACH_BYTE = 0x01010101;

/**
 * A 32-bit address space, in which an address is its own index. Its TLB has an entry for every page: the *limit* up to
 * which an access that starts on that page is allowed, or 0.
 */
export class FlatMemory extends GuestMemory {
  private readonly states = new Uint8Array(2 ** 32 / PAGE_SIZE);
  /** The same, four pages at a time, since long ranges such as stacks are mostly untouched. */
  private readonly stateWords = new Int32Array(this.states.buffer);
  private readonly readLimits = new Uint32Array(this.wasm.buffer, READ_LIMITS, this.states.length);
  private readonly writeLimits = new Uint32Array(this.wasm.buffer, WRITE_LIMITS, this.states.length);

  constructor(littleEndian: boolean) {
    super(littleEndian, ADDRESS_LIMIT);
  }

  /** What the TLB allows needs nothing more. */
  override check(address: number, length: number, right: number): void {
    const limits = right === WRITE ? this.writeLimits : this.readLimits;
    if (right === EXECUTE || !(address + length <= limits[address >>> PAGE_SHIFT])) super.check(address, length, right);
  }

  protected stateOf(page: number): number {
    return this.states[page] ?? 0;
  }

  protected setState(page: number, state: number): void {
    this.states[page] = state;
  }

  protected assign(first: number, end: number, mask: number, bits: number): void {
    const { states, stateWords } = this;
    const wordMask = mask * EACH_BYTE;
    const wordBits = bits * EACH_BYTE;
    let page = first;
    for (; page < end && page & 3; page++) states[page] = (states[page] & ~mask) | bits;
    for (let word = page >> 2, last = end >> 2; word < last; word++, page += 4)
      stateWords[word] = (stateWords[word] & ~wordMask) | wordBits;
    for (; page < end; page++) states[page] = (states[page] & ~mask) | bits;
  }

  protected presentPages(first: number, end: number): number[] {
    const { states, stateWords } = this;
    const pages: number[] = [];
    for (let page = first; page < end; ) {
      if (states[page] & PRESENT) pages.push(page);
      page++;
      if (!(page & 3)) while (page < end && !(stateWords[page >> 2] & (PRESENT * EACH_BYTE))) page += 4;
    }
    return pages;
  }

  protected addPage(page: number, state: number): boolean {
    this.states[page] = state;
    return true;
  }

  protected removePage(page: number): void {
    this.states[page] &= RIGHTS;
  }

  protected indexOf(address: number): number {
    return address;
  }

  protected contiguousLength(_address: number, length: number): number {
    return length;
  }

  protected gather(address: number): number {
    return address;
  }

  protected isInTlb(page: number, right: number): boolean {
    return (right === WRITE ? this.writeLimits : this.readLimits)[page] > 0;
  }

  protected enterInTlb(page: number, state: number): void {
    if (state & READ) raiseLimit(this.readLimits, page);
    if (isFreelyWritable(state)) raiseLimit(this.writeLimits, page);
  }

  protected dropFromTlb(page: number, rights: number): void {
    if (rights & READ) dropLimit(this.readLimits, page);
    if (rights & WRITE) dropLimit(this.writeLimits, page);
  }
}

/** An access may run on into the next page if that is entered too, so the page before is updated as well. */
function raiseLimit(limits: Uint32Array, page: number): void {
  limits[page] = (page + (limits[page + 1] ? 2 : 1)) * PAGE_SIZE;
  if (page > 0 && limits[page - 1]) limits[page - 1] = (page + 1) * PAGE_SIZE;
}

function dropLimit(limits: Uint32Array, page: number): void {
  if (!limits[page]) return;
  limits[page] = 0;
  if (page > 0 && limits[page - 1]) limits[page - 1] = page * PAGE_SIZE;
}
