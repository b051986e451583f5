import { Fault } from "../../trap.js";
import type { BlockCache, CachedBlock } from "./block-cache.js";

/** After twice this many runs, interpreting a block has cost about as much as compiling it will. */
export const HOT_RUNS = 10000;
/** The same, for code that later runs of the program will get for next to nothing. */
export const HOT_RUNS_IF_SAVED = 2000;
/** A block that ran this often is compiled along with a hot one that leads to it. */
const WARM_RUNS = 16;
/** A call that ran this often is worth inlining. */
const FREQUENT_RUNS = 500;

export interface Collection {
  readonly blocks: ReadonlyMap<number, CachedBlock>;
  readonly size: number;
  /** False if it was cut short. */
  readonly isWhole: boolean;
}

/** What the interpreter has seen, as the compiler asks about it. */
export class Profile {
  /** Whether code is compiled before it has run, as tests ask. */
  readonly isEager: boolean;

  constructor(readonly cache: BlockCache) {
    this.isEager = cache.initialHeat === 0;
  }

  warmBlockAt(address: number): CachedBlock | undefined {
    const block = this.cache.find(address);
    if (this.isEager) return block ?? this.decodeAhead(address);
    return block && this.cache.runsOf(block) >= WARM_RUNS ? block : undefined;
  }

  isFrequent(address: number): boolean {
    const block = this.cache.find(address);
    return block !== undefined && (this.isEager || this.cache.runsOf(block) >= FREQUENT_RUNS);
  }

  /** The warm blocks that `first` leads to without a call, nearest first, up to a number of instructions. */
  collect(first: CachedBlock, limit: number, stopsAt?: (address: number) => boolean): Collection {
    const blocks = new Map([[first.start, first]]);
    let size = this.cache.outlineOf(first).instructionCount;
    for (const block of blocks.values()) {
      const outline = this.cache.outlineOf(block);
      const computed = outline.ending === "jump" ? this.cache.targetsOf(outline.end) : [];
      for (const address of [...outline.successors, ...computed]) {
        const next = blocks.has(address) || stopsAt?.(address) ? undefined : this.warmBlockAt(address);
        if (!next) continue;
        if (size + this.cache.outlineOf(next).instructionCount > limit) return { blocks, size, isWhole: false };
        blocks.set(address, next);
        size += this.cache.outlineOf(next).instructionCount;
      }
    }
    return { blocks, size, isWhole: size <= limit };
  }

  private decodeAhead(address: number): CachedBlock | undefined {
    try {
      return this.cache.decodeIfRoom(address);
    } catch (fault) {
      if (fault instanceof Fault) return undefined;
      throw fault;
    }
  }
}
