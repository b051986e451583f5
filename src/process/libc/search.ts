import { type Region, regionAt } from "../../elf/index.js";
import type { Memory } from "../memory.js";
import type { TargetThread } from "../target.js";
import { threadAt } from "./structures.js";
import type { ThreadStructure } from "./threads.js";

const STACK_SEARCH_BYTES = 2 ** 20;
const EDGE_BYTES = 32 * 1024;
const FIRST_STEP = 8 * 1024;
const LAST_STEP = 2 ** 20;
/** Limits on a search that finds nothing, however the memory is made. */
const MAX_BYTES = 2 ** 32;
const MAX_CANDIDATES = 2 ** 20;

/**
 * Finds the C library's structure for each thread by its id. The kernel or the library erases the id when a thread
 * exits, so an unjoined thread never matches. Likely places come first, and the search ends with the last thread.
 */
export function findThreadStructures(memory: Memory, threads: readonly TargetThread[]): Map<number, ThreadStructure> {
  const search = new Search(memory, new Set(threads.map(({ tid }) => tid).filter((tid) => tid > 0)));
  const regions = memory.writableRegions;
  for (const { tid, stackPointer = 0 } of threads) {
    const stack = regionAt(regions, stackPointer);
    const start = stackPointer - (stackPointer % 4);
    if (stack) search.scan({ start, end: Math.min(stack.end, start + STACK_SEARCH_BYTES) }, tid);
  }
  // The first thread's structure is at the start of the heap, or at either end of the dynamic linker's memory.
  const smallestFirst = regions.toSorted((a, b) => a.end - a.start - (b.end - b.start));
  for (const { start, end } of smallestFirst) {
    search.scan({ start, end: Math.min(end, start + EDGE_BYTES) });
    search.scan({ start: Math.max(start + EDGE_BYTES, end - EDGE_BYTES), end });
  }
  for (const { start, end } of smallestFirst) search.scan({ start: start + EDGE_BYTES, end: end - EDGE_BYTES });
  return search.found;
}

class Search {
  readonly found = new Map<number, ThreadStructure>();
  #bytes = 0;
  #candidates = 0;
  readonly #lowest: number;
  readonly #highest: number;

  constructor(
    readonly memory: Memory,
    readonly missing: Set<number>,
  ) {
    const sorted = Float64Array.from(missing).sort();
    [this.#lowest, this.#highest] = [sorted[0], sorted[sorted.length - 1]];
  }

  /** Looks for every missing thread in a region, stopping early once `goal` is found. */
  scan({ start, end }: Region, goal?: number): void {
    for (let at = start, step = FIRST_STEP; at < end; at += step, step = Math.min(2 * step, LAST_STEP)) {
      const done = goal === undefined ? this.missing.size === 0 : !this.missing.has(goal);
      if (done || this.#bytes > MAX_BYTES || this.#candidates > MAX_CANDIDATES) return;
      // On m68k an id may straddle two steps.
      const chunk = this.memory.fields(at, Math.min(step + 2, end - at));
      this.#bytes += step;
      if (chunk) this.#scanChunk(at, chunk.bytes);
    }
  }

  #scanChunk(address: number, bytes: Uint8Array): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { littleEndian, wordAlignment } = this.memory.abi;
    const [lowest, highest, last] = [this.#lowest, this.#highest, bytes.length - 4];
    for (let offset = 0; offset <= last; offset += wordAlignment) {
      const value = view.getUint32(offset, littleEndian);
      if (value >= lowest && value <= highest && this.missing.has(value)) this.#examine(value, address + offset);
    }
  }

  #examine(tid: number, address: number): void {
    if (this.#candidates++ > MAX_CANDIDATES) return;
    const structure = threadAt(this.memory, address);
    if (!structure) return;
    this.found.set(tid, structure);
    if (!structure.hasNoBlocks) this.missing.delete(tid);
  }
}
