import { pageOf } from "../address.js";
import { PAGE_SIZE, WIDE_ADDRESS_LIMIT } from "../layout.js";
import { Fault } from "../trap.js";
import { NONE } from "./frames.js";
import { EXECUTE, GuestMemory, READ, WRITE } from "./guest-memory.js";
import { CACHED, CODE, DEFERRED, DIRTY, isFreelyWritable, RIGHTS, requireWithin, USED } from "./page-state.js";
import { frameOf, PageTable } from "./page-table.js";
import { Spans } from "./spans.js";
import { addendOf, DIRECT_ADDEND, DIRECT_TLB, GENERAL_TLB, Tlb } from "./tlb.js";

/** Keeps count of the memory that is in use. */
export interface Ledger {
  /** Whether one more page may come into use. */
  allowsPage(): boolean;
  /** A page has come into use at this index of `bytes`. */
  take(index: number): void;
  release(): void;
  /** An access is about to fault for want of memory. */
  runOut(): void;
}

interface Limits {
  readonly general: Tlb;
  readonly direct: Tlb;
}

function createLimits(buffer: ArrayBuffer, table: "read" | "write"): Limits {
  return { general: new Tlb(buffer, GENERAL_TLB, table), direct: new Tlb(buffer, DIRECT_TLB, table) };
}

function drop({ general, direct }: Limits, page: number): void {
  general.drop(page);
  direct.drop(page);
}

/** A 47-bit address space. A page gets a frame of WebAssembly memory when it is first touched. */
export class SparseMemory extends GuestMemory {
  ledger: Ledger | undefined;

  /** The rights of all pages, and whether those without a frame are deferred. */
  private readonly spans = new Spans();
  private readonly table = new PageTable();
  private readonly readLimits = createLimits(this.wasm.buffer, "read");
  private readonly writeLimits = createLimits(this.wasm.buffer, "write");
  private freed = 0;

  protect(start: number, length: number, rights: number): void {
    const { table } = this;
    for (const page of this.assign(start, length, RIGHTS, rights)) {
      if (table.get(page) & CODE && !(rights & EXECUTE)) this.forgetCode(page);
      if (table.get(page) & RIGHTS & ~rights) this.uncache(page);
      table.setState(page, (table.get(page) & ~(RIGHTS | CACHED)) | rights);
    }
  }

  discard(start: number, length: number, deferred: boolean = false): void {
    for (const page of this.assign(start, length, DEFERRED, deferred ? DEFERRED : 0)) this.free(page);
    if (this.table.isEmpty) this.needsGeneralTlb = false;
  }

  rightsAt(address: number): number {
    return address < 0 ? 0 : this.spans.at(pageOf(address)) & RIGHTS;
  }

  isUsed(address: number): boolean {
    return (this.table.get(pageOf(address)) & USED) !== 0;
  }

  usedPages(start: number, length: number): number[] {
    const pages = this.table.within(pageOf(start), pageOf(start + length));
    return pages.filter((page) => this.table.get(page) & USED).map((page) => page * PAGE_SIZE);
  }

  isDirty(address: number): boolean {
    return (this.table.get(pageOf(address)) & DIRTY) !== 0;
  }

  takeDirty(address: number): boolean {
    if (!this.isDirty(address)) return false;
    const page = pageOf(address);
    this.table.setState(page, this.table.get(page) & ~DIRTY);
    drop(this.writeLimits, page);
    return true;
  }

  check(address: number, length: number, right: number): void {
    this.prepare(address, length, right, right);
  }

  locate(address: number, length: number, right: number): number {
    const page = pageOf(address);
    const offset = address - page * PAGE_SIZE;
    const entry = this.table.get(page);
    const isReady = entry & CACHED && (right === WRITE ? isFreelyWritable(entry) : entry & right);
    if (isReady && offset + length <= PAGE_SIZE) return frameOf(entry) * PAGE_SIZE + offset;
    this.prepare(address, length, right, right);
    return this.gather(address, length, right);
  }

  extendLimit(address: number, right: number): boolean {
    const { general } = right === WRITE ? this.writeLimits : this.readLimits;
    const page = pageOf(address);
    if (general.has(page)) return false;
    this.prepare(address, 1, right, right);
    return general.has(page);
  }

  watchCode(address: number): void {
    const page = pageOf(address);
    if (this.table.get(page) & CODE) return;
    this.check(address, 1, EXECUTE);
    this.table.setState(page, this.table.get(page) | CODE);
    drop(this.writeLimits, page);
  }

  pieces(address: number, length: number, right: number): Uint8Array[] {
    this.check(address, length, right);
    const views: Uint8Array[] = [];
    for (let at = address, left = length; left > 0; ) {
      const size = this.lengthInRow(at, left);
      views.push(this.viewAt(this.indexOf(at), size));
      at += size;
      left -= size;
    }
    return views;
  }

  force(address: number, length: number, right: number): Uint8Array {
    this.prepare(address, length, right, 0);
    return this.viewAt(this.gather(address, length, right), length);
  }

  protected install(address: number, contents: Uint8Array, isDirty: boolean): void {
    const page = pageOf(address);
    const entry = this.allocate(page, (this.spans.at(page) & RIGHTS) | USED | (isDirty ? DIRTY : 0));
    if (!entry) this.runOut(WRITE, address);
    this.bytes.set(contents, frameOf(entry) * PAGE_SIZE);
  }

  /** Returns the range's pages that have frames. */
  private assign(start: number, length: number, mask: number, bits: number): number[] {
    requireWithin(start, length, WIDE_ADDRESS_LIMIT);
    const [first, end] = [pageOf(start), Math.ceil((start + length) / PAGE_SIZE)];
    this.spans.assign(first, end, mask, bits);
    return this.table.within(first, end);
  }

  private prepare(address: number, length: number, right: number, required: number): void {
    const { table } = this;
    const end = address + length;
    // Far outside, adding the length may make no difference.
    if (length > 0 && !(address >= 0 && address < WIDE_ADDRESS_LIMIT)) throw new Fault("page", right, address);
    for (let at = address; at < end; ) {
      const page = pageOf(at);
      const pageEnd = (page + 1) * PAGE_SIZE;
      const { freed } = this;
      let state = table.get(page) || this.pageIn(at, right, required);
      // The pager may have taken away an earlier page of the range, which is another view of this one.
      const isWhole = freed === this.freed || table.within(pageOf(address), page).length === page - pageOf(address);
      if (!isWhole || (state & required) !== required) throw new Fault("page", right, at);
      if (right === WRITE) {
        if (state & CODE && !this.codeWatcher?.invalidate(at, Math.min(end, pageEnd) - at)) state &= ~CODE;
        if (!(state & DIRTY)) this.onDirty?.(page * PAGE_SIZE);
        state |= USED | DIRTY;
      }
      this.cache(page, state);
      at = pageEnd;
    }
  }

  private pageIn(address: number, right: number, required: number): number {
    const page = pageOf(address);
    const state = this.spans.at(page);
    if ((state & required) !== required || address >= WIDE_ADDRESS_LIMIT) throw new Fault("page", right, address);
    const entry = this.ledger?.allowsPage() === false ? 0 : this.allocate(page, state & RIGHTS);
    if (!entry) this.runOut(right, address);
    if (!(state & DEFERRED)) return entry;
    let isFilled = false;
    try {
      this.table.setState(page, entry | USED);
      isFilled = this.pager?.(page * PAGE_SIZE, this.viewAt(frameOf(entry) * PAGE_SIZE, PAGE_SIZE)) ?? false;
    } finally {
      if (!isFilled && this.table.get(page)) this.free(page);
    }
    if (!isFilled) throw new Fault("page", right, address);
    return this.table.get(page);
  }

  private allocate(page: number, state: number): number {
    const entry = this.table.add(page, state);
    if (entry) this.ledger?.take(frameOf(entry) * PAGE_SIZE);
    return entry;
  }

  private free(page: number): void {
    if (this.table.get(page) & CODE) this.forgetCode(page);
    this.vacate(page);
    this.table.remove(page);
    this.freed++;
  }

  /** Free frames hold zeros. */
  private vacate(page: number): void {
    const entry = this.table.get(page);
    const index = frameOf(entry) * PAGE_SIZE;
    this.uncache(page);
    if (entry & USED) this.fillBytes(index, 0, PAGE_SIZE);
    this.ledger?.release();
  }

  private runOut(right: number, address: number): never {
    this.ledger?.runOut();
    throw new Fault("page", right, address);
  }

  /** Puts the pages of a range in a row of frames, if they are not, and returns the index of its first byte. */
  private gather(address: number, length: number, right: number): number {
    if (length === 0) return 0;
    if (this.lengthInRow(address, length) === length) return this.indexOf(address);
    const { table } = this;
    const first = pageOf(address);
    const count = pageOf(address + length - 1) + 1 - first;
    const row = table.rowFor(first, count);
    if (row === NONE) this.runOut(right, address);
    for (let page = first, frame = row; page < first + count; page++, frame++) {
      const entry = table.get(page);
      if (frameOf(entry) === frame) continue;
      const from = frameOf(entry) * PAGE_SIZE;
      if (entry & USED) this.copyBytes(frame * PAGE_SIZE, from, PAGE_SIZE);
      this.vacate(page);
      table.move(page, frame);
      this.ledger?.take(frame * PAGE_SIZE);
      this.cache(page, entry);
    }
    return this.indexOf(address);
  }

  private lengthInRow(address: number, length: number): number {
    const end = address + length;
    let page = pageOf(address) + 1;
    let frame = frameOf(this.table.get(page - 1)) + 1;
    for (; page * PAGE_SIZE < end && frameOf(this.table.get(page)) === frame; page++) frame++;
    return Math.min(page * PAGE_SIZE, end) - address;
  }

  private indexOf(address: number): number {
    const page = pageOf(address);
    return address + (frameOf(this.table.get(page)) - page) * PAGE_SIZE;
  }

  private viewAt(index: number, length: number): Uint8Array {
    return this.bytes.subarray(index, index + length);
  }

  private cache(page: number, state: number): void {
    const { table } = this;
    const frame = frameOf(table.setState(page, state | CACHED));
    if (!(state & READ)) return;
    const next = table.get(page + 1);
    const follower = frameOf(next) === frame + 1 ? next : 0;
    const isContinued = frameOf(table.get(page - 1)) === frame - 1;
    const addend = addendOf(page, frame);
    this.needsGeneralTlb ||= addend !== DIRECT_ADDEND;
    this.enter(this.readLimits, page, addend, isContinued, (follower & READ) !== 0);
    if (isFreelyWritable(state)) this.enter(this.writeLimits, page, addend, isContinued, isFreelyWritable(follower));
  }

  private enter(limits: Limits, page: number, addend: number, isContinued: boolean, continues: boolean): void {
    limits.general.enter(page, addend, isContinued, continues);
    // The interpreter fills the tables, and would not notice if only the direct one lost a page.
    this.needsGeneralTlb ||= limits.direct.enter(page, addend, isContinued, continues);
  }

  private uncache(page: number): void {
    drop(this.readLimits, page);
    drop(this.writeLimits, page);
  }

  private forgetCode(page: number): void {
    this.codeWatcher?.invalidate(page * PAGE_SIZE, PAGE_SIZE);
    this.table.setState(page, this.table.get(page) & ~CODE);
  }
}
