import { joinAddress } from "../../address.js";
import {
  ARENA_END,
  ARENA_NEXT,
  BLOCK_ARENA,
  BLOCK_BUCKETS,
  DIRECT_LIMITS,
  GUEST_BASE,
  JUMP_CACHE,
  JUMP_LOG_NEXT,
  PAGE_CACHE,
  PAGE_SIZE,
  type Table,
  ZERO,
} from "../../layout.js";
import type { GuestMemory } from "../../memory/guest-memory.js";
import type { PageBlocks } from "../code-pages.js";
import { type FrontEnd, THREAD_MODES } from "../front-end.js";
import { BLOCK_HEADROOM, CALLED, CAREFUL_AREA, DEAD, RECORD } from "./format.js";
import { bucketOf, pageEntryOf } from "./tables.js";

interface PageList {
  /** The address of the word that holds the page's newest record. */
  readonly head: number;
  /** The newest one that `reportNew` has seen. */
  reported: number;
}

/** JavaScript's view of the arena, and of the records that the decoder makes there. */
export class Records implements PageBlocks {
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly threadModeOffset: number;
  private readonly arenaEnd: number;
  /** How far the arena has ever been filled from each end. */
  private highest = BLOCK_ARENA;
  private lowest = GUEST_BASE;
  private readonly pages = new Map<number, PageList>();

  constructor(
    private readonly memory: GuestMemory,
    { wide, threadMode = ZERO }: FrontEnd,
  ) {
    const { buffer } = memory.wasm;
    this.threadModeOffset = threadMode;
    this.arenaEnd = wide ? DIRECT_LIMITS.start : GUEST_BASE;
    this.words = new Int32Array(buffer, 0, GUEST_BASE / 4);
    this.bytes = new Uint8Array(buffer, 0, GUEST_BASE);
    this.emptyArena();
    this.releaseCarefulAreas();
  }

  /** Of the running thread. */
  get threadMode(): number {
    return this.words[this.threadModeOffset / 4];
  }

  /** Whether there is room for one more block. */
  get hasRoom(): boolean {
    return this.words[ARENA_NEXT / 4] + BLOCK_HEADROOM <= this.words[ARENA_END / 4];
  }

  /** The bytes of the arena that were ever used, which the host does not get back. */
  measure(): number {
    this.highest = Math.max(this.highest, this.words[ARENA_NEXT / 4]);
    this.lowest = Math.min(this.lowest, this.words[ARENA_END / 4]);
    return this.arenaEnd - BLOCK_ARENA - Math.max(0, this.lowest - this.highest);
  }

  /** Needs room. */
  takeCarefulArea(): Table {
    this.words[ARENA_END / 4] -= CAREFUL_AREA;
    return { start: this.words[ARENA_END / 4], size: CAREFUL_AREA };
  }

  /** Needs all records gone. */
  releaseCarefulAreas(): void {
    this.words[ARENA_END / 4] = this.arenaEnd;
  }

  clear(): void {
    if (this.words[ARENA_NEXT / 4] === BLOCK_ARENA) return;
    for (const { start, size } of [PAGE_CACHE, BLOCK_BUCKETS, JUMP_CACHE]) this.memory.bulk.fill(start, 0, size);
    this.pages.clear();
    this.measure();
    this.emptyArena();
  }

  /** The record for a pc, or 0. */
  find(pc: number, threadMode: number): number {
    let record = this.words[bucketOf(pc, threadMode) / 4];
    while (record && this.startOf(record) !== pc) record = this.get(record, RECORD.next);
    return record;
  }

  get(record: number, field: number): number {
    return this.words[(record + field) >> 2];
  }

  byte(record: number, field: number): number {
    return this.bytes[record + field];
  }

  set(record: number, field: number, value: number): void {
    this.words[(record + field) >> 2] = value;
  }

  startOf(record: number): number {
    return joinAddress(this.get(record, RECORD.pc), this.get(record, RECORD.pc + 4));
  }

  threadModeOf(record: number): number {
    return this.bytes[record + RECORD.flags] & THREAD_MODES;
  }

  isDead(record: number): boolean {
    return (this.bytes[record + RECORD.flags] & DEAD) !== 0;
  }

  wasCalled(record: number): boolean {
    return (this.bytes[record + RECORD.flags] & CALLED) !== 0;
  }

  /** Returns the head of the page's list. The decoder must not have begun its record. */
  listOf(page: number): number {
    let list = this.pages.get(page);
    if (!list) {
      list = { head: this.words[ARENA_NEXT / 4], reported: 0 };
      this.words[list.head / 4] = 0;
      this.words[ARENA_NEXT / 4] += 4;
      this.pages.set(page, list);
    }
    return list.head;
  }

  kill(record: number): void {
    if (this.isDead(record)) return;
    this.bytes[record + RECORD.flags] |= DEAD;
    this.set(record, RECORD.heat, 0);
    let link = bucketOf(this.startOf(record), this.threadModeOf(record)) / 4;
    while (this.words[link] && this.words[link] !== record) link = (this.words[link] + RECORD.next) / 4;
    if (this.words[link]) this.words[link] = this.get(record, RECORD.next);
  }

  reportNew(page: number, report: (start: number, end: number) => void): void {
    const list = this.pages.get(page);
    if (!list) return;
    const newest = this.words[list.head / 4];
    // Records are made at rising addresses.
    for (let record = newest; record > list.reported; record = this.get(record, RECORD.samePage)) {
      report(this.startOf(record), this.endOf(record));
    }
    list.reported = Math.max(list.reported, newest);
  }

  discardWithin(page: number, start: number, end: number): boolean {
    let found = false;
    for (let link = this.pages.get(page)?.head; link && this.words[link / 4]; ) {
      const record = this.words[link / 4];
      if (this.startOf(record) < end && start < this.endOf(record)) {
        this.kill(record);
        this.words[link / 4] = this.get(record, RECORD.samePage);
        found = true;
      } else link = record + RECORD.samePage;
    }
    return found;
  }

  forgetPage(page: number): void {
    this.discardWithin(page, 0, Number.POSITIVE_INFINITY);
    this.pages.delete(page);
    this.words[pageEntryOf(page * PAGE_SIZE) / 4] = 0;
  }

  endOf(record: number): number {
    return this.startOf(record) + this.bytes[record + RECORD.length];
  }

  private emptyArena(): void {
    this.words[ARENA_NEXT / 4] = BLOCK_ARENA;
    this.words[JUMP_LOG_NEXT / 4] = 0;
  }
}
