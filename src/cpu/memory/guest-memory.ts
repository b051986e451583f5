import { GUEST_BASE, PAGE_SIZE } from "../layout.js";
import { Fault } from "../trap.js";
import { createWasmMemory } from "../wasm-memory.js";
import { type Bulk, createBulk } from "./bulk.js";

export const READ = 1;
export const WRITE = 2;
export const EXECUTE = 4;

/** Fills one deferred page, which starts out zero. Returning false makes the access fault. */
export type Pager = (address: number, page: Uint8Array) => boolean;

/** Told before bytes change on a page that code was translated from. */
export interface CodeWatcher {
  /** Forgets code translated from the range, which lies within one page. Returns whether the page still has any. */
  invalidate(address: number, length: number): boolean;
}

/**
 * One address space: bytes and page rights. Ranges given to the page-level methods are page-aligned, and accessors throw
 * a "page" `Fault` before touching anything. A `right` is one of the three.
 *
 * Indices and views are valid until the guest runs again, or until `locate`, `range`, `force` or a read or write of a
 * number crosses a page, which may move pages to bring them together.
 */
export abstract class GuestMemory {
  readonly wasm: WebAssembly.Memory = createWasmMemory();
  /** Unchecked views, indexed by what `locate` returns. */
  readonly bytes: Uint8Array = new Uint8Array(this.wasm.buffer, GUEST_BASE);
  readonly view: DataView = new DataView(this.wasm.buffer, GUEST_BASE);
  pager: Pager | undefined;
  codeWatcher: CodeWatcher | undefined;
  /** Told the address of each page that is about to become dirty. */
  onDirty: ((address: number) => void) | undefined;
  /** Whether a sparse memory has pages that its direct tables cannot hold. */
  needsGeneralTlb = false;
  private madeBulk: Bulk | undefined;

  constructor(readonly littleEndian: boolean) {}

  get bulk(): Bulk {
    this.madeBulk ??= createBulk(this.wasm);
    return this.madeBulk;
  }

  /** These two are unchecked, and take indices of `bytes`. */
  fillBytes(index: number, byte: number, length: number): void {
    this.bulk.fill(GUEST_BASE + index, byte, length);
  }

  copyBytes(to: number, from: number, length: number): void {
    this.bulk.copy(GUEST_BASE + to, GUEST_BASE + from, length);
  }

  /** Sets the rights of a range and keeps its contents. WRITE must come with READ. */
  abstract protect(start: number, length: number, rights: number): void;

  /** Zeroes a range and keeps its rights. With `deferred`, the pager fills each page when it is next touched. */
  abstract discard(start: number, length: number, deferred?: boolean): void;

  abstract rightsAt(address: number): number;

  /** False if the page is known to be zero or is still deferred. */
  abstract isUsed(address: number): boolean;

  /** The addresses of the pages in a range for which that is true, in order. */
  abstract usedPages(start: number, length: number): number[];

  /** Whether the page was written since `takeDirty` last saw it, not counting the pager. */
  abstract isDirty(address: number): boolean;
  abstract takeDirty(address: number): boolean;

  /** Brings in the pages of a range, or throws. */
  abstract check(address: number, length: number, right: number): void;

  /** Checks a range, and returns where it lies in `bytes` and `view`. */
  abstract locate(address: number, length: number, right: number): number;

  /** Checks one byte. Returns whether that made the limits cover it, so that an access there is worth another try. */
  abstract extendLimit(address: number, right: number): boolean;

  /** For the translator: checks that code can be fetched, and from now on reports writes to its page. */
  abstract watchCode(address: number): void;

  /** Views that make up a range. Getting them moves nothing, so those of several ranges can be held at once. */
  abstract pieces(address: number, length: number, right: number): Uint8Array[];

  /** As `range`, but whatever the rights are: for loaders and debuggers, which must know that the range is mapped. */
  abstract force(address: number, length: number, right: number): Uint8Array;

  /** Puts a page that was discarded into use with these contents. */
  protected abstract install(address: number, contents: Uint8Array, isDirty: boolean): void;

  /** Copies the pages in use of a range of `source` to a range that was discarded. With `moves`, it discards them there. */
  copyPages(start: number, source: GuestMemory, sourceStart: number, length: number, moves: boolean = false): void {
    for (const from of source.usedPages(sourceStart, length)) {
      this.install(start + from - sourceStart, source.force(from, PAGE_SIZE, READ), source.isDirty(from));
      if (moves) source.discard(from, PAGE_SIZE);
    }
  }

  /** How many bytes from `address` on, up to `length`, allow the access. */
  accessible(address: number, length: number, right: number): number {
    try {
      this.check(address, length, right);
      return length;
    } catch (fault) {
      if (fault instanceof Fault) return fault.address - address;
      throw fault;
    }
  }

  /** A live view of a range for reading or writing. */
  range(address: number, length: number, right: number): Uint8Array {
    const index = this.locate(address, length, right);
    return this.bytes.subarray(index, index + length);
  }

  write(address: number, data: Uint8Array): void {
    const index = this.locate(address, data.length, WRITE);
    if (data.length > 0) this.bytes.set(data, index);
  }

  read8(address: number): number {
    return this.bytes[this.locate(address, 1, READ)];
  }

  read16(address: number): number {
    return this.view.getUint16(this.locate(address, 2, READ), this.littleEndian);
  }

  read32(address: number): number {
    return this.view.getUint32(this.locate(address, 4, READ), this.littleEndian);
  }

  read64(address: number): bigint {
    return this.view.getBigUint64(this.locate(address, 8, READ), this.littleEndian);
  }

  write8(address: number, value: number): void {
    this.bytes[this.locate(address, 1, WRITE)] = value;
  }

  write16(address: number, value: number): void {
    this.view.setUint16(this.locate(address, 2, WRITE), value, this.littleEndian);
  }

  write32(address: number, value: number): void {
    this.view.setUint32(this.locate(address, 4, WRITE), value, this.littleEndian);
  }

  write64(address: number, value: bigint): void {
    this.view.setBigUint64(this.locate(address, 8, WRITE), value, this.littleEndian);
  }
}
