// The arena is the part of WebAssembly memory that holds decoded blocks and the slow path's operations.

import { joinAddress } from "../base/address.js";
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
} from "../base/layout.js";
import { type FrontEnd, THREAD_MODES } from "../ir/front-end.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import type { PageBlocks } from "./code-pages.js";
import { BLOCK, BLOCK_HEADROOM, CALLED, DEAD, SLOW_PATH_AREA } from "./format.js";
import { bucketOf, pageEntryOf } from "./tables.js";

interface PageList {
  /** The address of the word that holds the page's newest decoded block. */
  readonly head: number;
  /** The newest one that `reportNew` has seen. */
  reported: number;
}

/** JavaScript's view of the arena. A decoded block is named by its address there. */
export class BlockArena implements PageBlocks {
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
    { is64Bit, threadMode = ZERO }: FrontEnd,
  ) {
    const { buffer } = memory.wasm;
    this.threadModeOffset = threadMode;
    this.arenaEnd = is64Bit ? DIRECT_LIMITS.start : GUEST_BASE;
    this.words = new Int32Array(buffer, 0, GUEST_BASE / 4);
    this.bytes = new Uint8Array(buffer, 0, GUEST_BASE);
    this.emptyArena();
    this.releaseSlowPathAreas();
  }

  /** The running thread's mode. */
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

  /** Call it only if `hasRoom`. */
  takeSlowPathArea(): Table {
    this.words[ARENA_END / 4] -= SLOW_PATH_AREA;
    return { start: this.words[ARENA_END / 4], size: SLOW_PATH_AREA };
  }

  /** Call it only when no decoded blocks are left. */
  releaseSlowPathAreas(): void {
    this.words[ARENA_END / 4] = this.arenaEnd;
  }

  clear(): void {
    if (this.words[ARENA_NEXT / 4] === BLOCK_ARENA) return;
    for (const { start, size } of [PAGE_CACHE, BLOCK_BUCKETS, JUMP_CACHE]) this.memory.bulk.fill(start, 0, size);
    this.pages.clear();
    this.measure();
    this.emptyArena();
  }

  /** The decoded block for a pc, or 0. */
  find(pc: number, threadMode: number): number {
    let block = this.words[bucketOf(pc, threadMode) / 4];
    while (block && this.startOf(block) !== pc) block = this.get(block, BLOCK.next);
    return block;
  }

  get(block: number, field: number): number {
    return this.words[(block + field) >> 2];
  }

  byte(block: number, field: number): number {
    return this.bytes[block + field];
  }

  set(block: number, field: number, value: number): void {
    this.words[(block + field) >> 2] = value;
  }

  startOf(block: number): number {
    return joinAddress(this.get(block, BLOCK.pc), this.get(block, BLOCK.pc + 4));
  }

  threadModeOf(block: number): number {
    return this.bytes[block + BLOCK.flags] & THREAD_MODES;
  }

  isDead(block: number): boolean {
    return (this.bytes[block + BLOCK.flags] & DEAD) !== 0;
  }

  wasCalled(block: number): boolean {
    return (this.bytes[block + BLOCK.flags] & CALLED) !== 0;
  }

  /** Returns the head of the page's list. The decoder must not have begun its decoded block. */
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

  kill(block: number): void {
    if (this.isDead(block)) return;
    this.bytes[block + BLOCK.flags] |= DEAD;
    this.set(block, BLOCK.countdown, 0);
    let link = bucketOf(this.startOf(block), this.threadModeOf(block)) / 4;
    while (this.words[link] && this.words[link] !== block) link = (this.words[link] + BLOCK.next) / 4;
    if (this.words[link]) this.words[link] = this.get(block, BLOCK.next);
  }

  reportNew(page: number, report: (start: number, end: number) => void): void {
    const list = this.pages.get(page);
    if (!list) return;
    const newest = this.words[list.head / 4];
    // Blocks are made at rising addresses.
    for (let block = newest; block > list.reported; block = this.get(block, BLOCK.samePage)) {
      report(this.startOf(block), this.endOf(block));
    }
    list.reported = Math.max(list.reported, newest);
  }

  discardWithin(page: number, start: number, end: number): boolean {
    let found = false;
    for (let link = this.pages.get(page)?.head; link && this.words[link / 4]; ) {
      const block = this.words[link / 4];
      if (this.startOf(block) < end && start < this.endOf(block)) {
        this.kill(block);
        this.words[link / 4] = this.get(block, BLOCK.samePage);
        found = true;
      } else link = block + BLOCK.samePage;
    }
    return found;
  }

  forgetPage(page: number): void {
    this.discardWithin(page, 0, Number.POSITIVE_INFINITY);
    this.pages.delete(page);
    this.words[pageEntryOf(page * PAGE_SIZE) / 4] = 0;
  }

  endOf(block: number): number {
    return this.startOf(block) + this.bytes[block + BLOCK.length];
  }

  private emptyArena(): void {
    this.words[ARENA_NEXT / 4] = BLOCK_ARENA;
    this.words[JUMP_LOG_NEXT / 4] = 0;
  }
}
