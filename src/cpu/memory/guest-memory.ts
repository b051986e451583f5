import { pageOf } from "../base/address.js";
import { GUEST_BASE, PAGE_SIZE } from "../base/layout.js";
import { Fault } from "../base/trap.js";
import { createWasmMemory } from "../base/wasm-memory.js";
import { type Bulk, createBulk } from "./bulk.js";
import { CODE, DEFERRED, DIRTY, EXECUTE, PRESENT, READ, RIGHTS, USED, WRITE } from "./page-state.js";

export { EXECUTE, READ, WRITE };

/**
 * Fills one deferred page, which starts out zero. Returning false makes the access fault. It may discard one other
 * page, as it must when the same page of a file is present at another address.
 */
export type Pager = (address: number, page: Uint8Array) => boolean;

/** Told before bytes change on a page that code was translated from. */
export interface CodeWatcher {
  /** Forgets code translated from the range, which lies within one page. Returns whether the page still has any. */
  invalidate(address: number, length: number): boolean;
}

/** Keeps count of the frames that are in use. */
export interface Ledger {
  /** Whether one more page may have a frame. */
  allowsPage(): boolean;
  /** A page has been given the frame at this index of `bytes`. */
  take(index: number): void;
  release(): void;
  /** An access is about to fault for want of memory. */
  runOut(): void;
}

const NO_PAGE = -1;

/**
 * One address space: its bytes, and the state of each page (page-state.ts).
 *
 * A page's bytes lie in a *frame*, a page-sized piece of WebAssembly memory. Translated code finds the frame, and
 * learns that an access is allowed, from the *TLB*: a table for reads and one for writes, in that same memory. A page
 * is entered there only while accesses to it need no attention. Any other access comes to this class, which brings the
 * page in, marks it dirty, reports a write to code, or throws a "page" `Fault` before any byte is touched.
 *
 * Every change of a page's state is made here. A subclass supplies address translation: where states are stored, which
 * frame a page gets, and the format of the TLB.
 *
 * A `page` is a page's number, a `right` is one of READ, WRITE and EXECUTE, and `start` and `length` are page-aligned.
 * Indices and views are valid until the guest runs again, or until `locate`, `range`, `force` or a read or write of a
 * number crosses a page boundary, which may move pages to bring them together.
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
  ledger: Ledger | undefined;
  /** Whether compiled code must use the slower of a 64-bit memory's two TLBs. See tlb.ts. */
  needsGeneralTlb = false;
  private madeBulk: Bulk | undefined;
  private lastDiscarded = NO_PAGE;

  constructor(
    readonly littleEndian: boolean,
    private readonly addressLimit: number,
  ) {}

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
  protect(start: number, length: number, rights: number): void {
    const first = pageOf(start);
    const end = this.endPage(start, length);
    for (const page of this.presentPages(first, end)) {
      if (!(rights & EXECUTE)) this.forgetCode(page);
      const state = this.stateOf(page);
      if (state & RIGHTS & ~rights) this.dropFromTlb(page, READ | WRITE);
      this.setState(page, (state & ~RIGHTS) | rights);
    }
    this.assign(first, end, RIGHTS, rights);
  }

  /** Zeroes a range and keeps its rights. With `deferred`, the pager fills each page when it is next touched. */
  discard(start: number, length: number, deferred: boolean = false): void {
    const first = pageOf(start);
    const end = this.endPage(start, length);
    for (const page of this.presentPages(first, end)) {
      this.forgetCode(page);
      this.vacateFrame(page);
      this.removePage(page);
      this.lastDiscarded = page;
    }
    this.assign(first, end, DEFERRED, deferred ? DEFERRED : 0);
  }

  rightsAt(address: number): number {
    return this.stateOf(pageOf(address)) & RIGHTS;
  }

  isPresent(address: number): boolean {
    return (this.stateOf(pageOf(address)) & PRESENT) !== 0;
  }

  /** False if the page is known to be zero or is still deferred. */
  isUsed(address: number): boolean {
    return (this.stateOf(pageOf(address)) & USED) !== 0;
  }

  /** The addresses of the pages in a range for which `isUsed` is true, in order. */
  usedPages(start: number, length: number): number[] {
    const pages = this.presentPages(pageOf(start), this.endPage(start, length));
    return pages.filter((page) => this.stateOf(page) & USED).map((page) => page * PAGE_SIZE);
  }

  /** Whether the page was written since `takeDirty` last saw it, not counting the pager. */
  isDirty(address: number): boolean {
    return (this.stateOf(pageOf(address)) & DIRTY) !== 0;
  }

  /** Marks the page as clean, and returns whether it was dirty. */
  takeDirty(address: number): boolean {
    const page = pageOf(address);
    const state = this.stateOf(page);
    if (!(state & DIRTY)) return false;
    this.setState(page, state & ~DIRTY);
    this.dropFromTlb(page, WRITE);
    return true;
  }

  /** Brings in the pages of a range, or throws. */
  check(address: number, length: number, right: number): void {
    this.prepare(address, length, right, right);
  }

  /** Checks a range, and returns where it lies in `bytes` and `view`. */
  locate(address: number, length: number, right: number): number {
    this.check(address, length, right);
    return this.gather(address, length, right);
  }

  /**
   * Checks one byte. Returns whether that entered its page in the TLB, so that an access there is worth another try.
   */
  extendLimit(address: number, right: number): boolean {
    const page = pageOf(address);
    if (this.isInTlb(page, right)) return false;
    this.lastDiscarded = NO_PAGE;
    this.prepare(address, 1, right, right);
    // An instruction that needs two views of one shared page would be tried for ever, each view pushing out the other.
    return this.isInTlb(page, right) && this.lastDiscarded === NO_PAGE;
  }

  /** For the translator: checks that code can be fetched, and from now on reports writes to its page. */
  watchCode(address: number): void {
    const page = pageOf(address);
    if (this.stateOf(page) & CODE) return;
    this.check(address, 1, EXECUTE);
    this.setState(page, this.stateOf(page) | CODE);
    this.dropFromTlb(page, WRITE);
  }

  /** Views that make up a range. Getting them moves nothing, so those of several ranges can be held at once. */
  pieces(address: number, length: number, right: number): Uint8Array[] {
    this.check(address, length, right);
    const views: Uint8Array[] = [];
    for (let at = address, left = length; left > 0; ) {
      const size = this.contiguousLength(at, left);
      views.push(this.viewAt(this.indexOf(at), size));
      at += size;
      left -= size;
    }
    return views;
  }

  /** As `range`, but whatever the rights are: for loaders and debuggers, which must know that the range is mapped. */
  force(address: number, length: number, right: number): Uint8Array {
    this.prepare(address, length, right, 0);
    return this.viewAt(this.gather(address, length, right), length);
  }

  /**
   * Copies the pages in use of a range of `source` to a range that was discarded. With `moves`, it discards them there.
   */
  copyPages(start: number, source: GuestMemory, sourceStart: number, length: number, moves: boolean = false): void {
    for (const from of source.usedPages(sourceStart, length)) {
      const to = start + from - sourceStart;
      const contents = source.force(from, PAGE_SIZE, READ);
      this.allocate(to, WRITE, this.rightsAt(to) | USED | (source.isDirty(from) ? DIRTY : 0));
      this.bytes.set(contents, this.indexOf(to));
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
    return this.viewAt(this.locate(address, length, right), length);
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

  /** The state of any page, even one outside the address space. */
  protected abstract stateOf(page: number): number;

  /** Sets the state of a page that is present. */
  protected abstract setState(page: number, state: number): void;

  /** Replaces the bits in `mask` for the pages from `first` up to `end`. It may leave out those that are present. */
  protected abstract assign(first: number, end: number, mask: number, bits: number): void;

  /** In order. */
  protected abstract presentPages(first: number, end: number): number[];

  /** Gives a page a frame of zeros, and its state. Returns false if no frame is left. */
  protected abstract addPage(page: number, state: number): boolean;

  /** Takes a page's frame away. Of its state only the rights need remain. */
  protected abstract removePage(page: number): void;

  /** Where an address on a page that is present lies in `bytes`. */
  protected abstract indexOf(address: number): number;

  /** How much of a range that is present lies in one piece in `bytes`. */
  protected abstract contiguousLength(address: number, length: number): number;

  /** Makes all of such a range lie in one piece, and returns its index. */
  protected abstract gather(address: number, length: number, right: number): number;

  protected abstract isInTlb(page: number, right: number): boolean;

  /** Enters a page in the table for reads if it has READ, and in that for writes if it `isFreelyWritable`. */
  protected abstract enterInTlb(page: number, state: number): void;

  /** `rights` has READ, WRITE or both, to choose the tables. */
  protected abstract dropFromTlb(page: number, rights: number): void;

  /** Call before a page leaves its frame. Free frames hold zeros. */
  protected vacateFrame(page: number): void {
    this.dropFromTlb(page, READ | WRITE);
    if (this.stateOf(page) & USED) this.fillBytes(this.indexOf(page * PAGE_SIZE), 0, PAGE_SIZE);
    this.ledger?.release();
  }

  protected runOut(right: number, address: number): never {
    this.ledger?.runOut();
    throw new Fault("page", right, address);
  }

  /** Readies each page of a range for an access of the kind `right`, provided that it has the `required` rights. */
  private prepare(address: number, length: number, right: number, required: number): void {
    const end = address + length;
    // Far outside, adding the length may make no difference.
    if (length > 0 && !(address >= 0 && address < this.addressLimit)) throw new Fault("page", right, address);
    for (let at = address; at < end; ) {
      const page = pageOf(at);
      const pageEnd = (page + 1) * PAGE_SIZE;
      let state = this.stateOf(page);
      if ((state & required) !== required || at >= this.addressLimit) throw new Fault("page", right, at);
      if (!(state & PRESENT)) {
        this.lastDiscarded = NO_PAGE;
        state = this.pageIn(at, right, state);
        // The pager may have taken away an earlier page of the range, which is another view of this one.
        if (this.lastDiscarded >= pageOf(address) && this.lastDiscarded < page) throw new Fault("page", right, at);
      }
      if (right === WRITE) {
        if (state & CODE && !this.codeWatcher?.invalidate(at, Math.min(end, pageEnd) - at)) state &= ~CODE;
        if (!(state & DIRTY)) this.onDirty?.(page * PAGE_SIZE);
        state |= USED | DIRTY;
        this.setState(page, state);
      }
      this.enterInTlb(page, state);
      at = pageEnd;
    }
  }

  /** Makes a page present, and returns its new state. */
  private pageIn(address: number, right: number, state: number): number {
    if (this.ledger?.allowsPage() === false) this.runOut(right, address);
    this.allocate(address, right, (state & RIGHTS) | (state & DEFERRED ? USED : 0));
    if (!(state & DEFERRED)) return state | PRESENT;
    const page = pageOf(address);
    const start = page * PAGE_SIZE;
    let isFilled = false;
    try {
      isFilled = this.pager?.(start, this.viewAt(this.indexOf(start), PAGE_SIZE)) ?? false;
    } finally {
      if (!isFilled) this.discard(start, PAGE_SIZE, true);
    }
    if (!isFilled) throw new Fault("page", right, address);
    return this.stateOf(page);
  }

  private allocate(address: number, right: number, state: number): void {
    const page = pageOf(address);
    if (!this.addPage(page, state | PRESENT)) this.runOut(right, address);
    this.ledger?.take(this.indexOf(page * PAGE_SIZE));
  }

  private forgetCode(page: number): void {
    if (!(this.stateOf(page) & CODE)) return;
    this.codeWatcher?.invalidate(page * PAGE_SIZE, PAGE_SIZE);
    this.setState(page, this.stateOf(page) & ~CODE);
  }

  private endPage(start: number, length: number): number {
    if (start < 0 || start + length > this.addressLimit) throw new RangeError("range lies outside the address space");
    return Math.ceil((start + length) / PAGE_SIZE);
  }

  private viewAt(index: number, length: number): Uint8Array {
    return this.bytes.subarray(index, index + length);
  }
}
