import { Fault } from "../../trap.js";
import type { BlockCache, CachedBlock } from "./block-cache.js";

/** A block that ran this often is compiled along with a hot one that leads to it. */
const WARM_RUNS = 16;
/** A call that ran this often is worth inlining. */
const FREQUENT_RUNS = 500;

export interface Collection {
  readonly blocks: ReadonlyMap<number, CachedBlock>;
  /** Those that are jumped to. Others can be decoded as part of the block before them, if that runs on into them. */
  readonly joins: ReadonlySet<number>;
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

  /**
   * The warm blocks that `first` leads to without a call, nearest first, up to a number of instructions. It goes by where
   * the interpreter has gone, unless `foresees`, which decodes each block and so finds the ways that compiled code took too.
   */
  collect(first: CachedBlock, limit: number, foresees: boolean, stopsAt?: (address: number) => boolean): Collection {
    const { cache } = this;
    const collection = {
      blocks: new Map([[first.start, first]]),
      joins: new Set([first.start]),
      size: cache.sizeOf(first),
      isWhole: false,
    };
    const { blocks, joins } = collection;
    for (const block of blocks.values()) {
      const successors = foresees || this.isEager ? cache.foreseenFrom(block) : cache.jumpsFrom(block);
      const jumpCount = successors.length;
      const after = cache.after(block);
      if (after !== undefined) successors.push(after);
      for (let i = 0; i < successors.length; i++) {
        const address = successors[i];
        const next = blocks.get(address) ?? (stopsAt?.(address) ? undefined : this.warmBlockAt(address));
        if (!next) continue;
        if (!blocks.has(address)) {
          if (collection.size + cache.sizeOf(next) > limit) return collection;
          blocks.set(address, next);
          collection.size += cache.sizeOf(next);
        }
        if (i < jumpCount) joins.add(address);
      }
    }
    collection.isWhole = collection.size <= limit;
    return collection;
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
