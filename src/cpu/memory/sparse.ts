import { pageOf } from "../base/address.js";
import { ADDRESS_LIMIT_64, PAGE_SIZE } from "../base/layout.js";
import { NONE } from "./frames.js";
import { GuestMemory } from "./guest-memory.js";
import { isFreelyWritable, READ, USED, WRITE } from "./page-state.js";
import { frameOf, PageTable, STATE_BITS } from "./page-table.js";
import { Spans } from "./spans.js";
import { addendOf, DIRECT_ADDEND, DIRECT_TLB, GENERAL_TLB, Tlb } from "./tlb.js";

/** The two TLBs' tables for reads, or those for writes. They are filled and emptied together. */
interface Tables {
  readonly general: Tlb;
  readonly direct: Tlb;
}

function createTables(buffer: ArrayBuffer, table: "read" | "write"): Tables {
  return { general: new Tlb(buffer, GENERAL_TLB, table), direct: new Tlb(buffer, DIRECT_TLB, table) };
}

function drop({ general, direct }: Tables, page: number): void {
  general.drop(page);
  direct.drop(page);
}

/**
 * A 64-bit CPU's 47-bit address space. It is far larger than WebAssembly memory, so a page table says where pages lie.
 */
export class SparseMemory extends GuestMemory {
  /** The pages that are present. */
  private readonly table = new PageTable();
  /** The states of all the others. */
  private readonly spans = new Spans();
  private readonly reads = createTables(this.wasm.buffer, "read");
  private readonly writes = createTables(this.wasm.buffer, "write");

  constructor(littleEndian: boolean) {
    super(littleEndian, ADDRESS_LIMIT_64);
  }

  /** What the TLB would allow within one page needs nothing more. */
  override locate(address: number, length: number, right: number): number {
    const page = pageOf(address);
    const offset = address - page * PAGE_SIZE;
    const entry = this.table.get(page);
    const isReady = right === WRITE ? isFreelyWritable(entry) : entry & right;
    if (isReady && offset + length <= PAGE_SIZE) return frameOf(entry) * PAGE_SIZE + offset;
    return super.locate(address, length, right);
  }

  protected stateOf(page: number): number {
    return this.table.get(page) & STATE_BITS || this.spans.at(page);
  }

  protected setState(page: number, state: number): void {
    this.table.setState(page, state);
  }

  protected assign(first: number, end: number, mask: number, bits: number): void {
    this.spans.assign(first, end, mask, bits);
  }

  protected presentPages(first: number, end: number): number[] {
    return this.table.within(first, end);
  }

  protected addPage(page: number, state: number): boolean {
    return this.table.add(page, state) !== 0;
  }

  protected removePage(page: number): void {
    this.table.remove(page);
    if (this.table.isEmpty) this.needsGeneralTlb = false;
  }

  protected indexOf(address: number): number {
    const page = pageOf(address);
    return address + (frameOf(this.table.get(page)) - page) * PAGE_SIZE;
  }

  protected contiguousLength(address: number, length: number): number {
    const end = address + length;
    let page = pageOf(address) + 1;
    let frame = frameOf(this.table.get(page - 1)) + 1;
    for (; page * PAGE_SIZE < end && frameOf(this.table.get(page)) === frame; page++) frame++;
    return Math.min(page * PAGE_SIZE, end) - address;
  }

  protected gather(address: number, length: number, right: number): number {
    if (length === 0) return 0;
    if (this.contiguousLength(address, length) === length) return this.indexOf(address);
    const first = pageOf(address);
    const count = pageOf(address + length - 1) + 1 - first;
    const row = this.table.rowFor(first, count);
    if (row === NONE) this.runOut(right, address);
    for (let index = 0; index < count; index++) this.moveToFrame(first + index, row + index);
    return this.indexOf(address);
  }

  protected isInTlb(page: number, right: number): boolean {
    return (right === WRITE ? this.writes : this.reads).general.has(page);
  }

  protected enterInTlb(page: number, state: number): void {
    if (!(state & READ)) return;
    const { table } = this;
    const frame = frameOf(table.get(page));
    // An access can cross from one page to the next only if their frames are neighbours too.
    const next = table.get(page + 1);
    const follower = frameOf(next) === frame + 1 ? next : 0;
    const isContinued = frameOf(table.get(page - 1)) === frame - 1;
    const addend = addendOf(page, frame);
    this.needsGeneralTlb ||= addend !== DIRECT_ADDEND;
    this.enter(this.reads, page, addend, isContinued, (follower & READ) !== 0);
    if (isFreelyWritable(state)) this.enter(this.writes, page, addend, isContinued, isFreelyWritable(follower));
  }

  protected dropFromTlb(page: number, rights: number): void {
    if (rights & READ) drop(this.reads, page);
    if (rights & WRITE) drop(this.writes, page);
  }

  private enter(tables: Tables, page: number, addend: number, isContinued: boolean, continues: boolean): void {
    tables.general.enter(page, addend, isContinued, continues);
    // Misses are noticed only in the general TLB, so a page that was pushed out of the direct one would stay out.
    this.needsGeneralTlb ||= tables.direct.enter(page, addend, isContinued, continues);
  }

  private moveToFrame(page: number, frame: number): void {
    const entry = this.table.get(page);
    if (frameOf(entry) === frame) return;
    if (entry & USED) this.copyBytes(frame * PAGE_SIZE, frameOf(entry) * PAGE_SIZE, PAGE_SIZE);
    this.vacateFrame(page);
    this.table.move(page, frame);
    this.ledger?.take(frame * PAGE_SIZE);
    this.enterInTlb(page, entry);
  }
}
