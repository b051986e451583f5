import { Fault } from "../base/trap.js";
import type { InterpretedBlock, InterpretedBlocks } from "./interpreted-blocks.js";

/** A block that ran this often is compiled along with a hot one that leads to it. */
const WARM_RUNS = 16;
/** A call that ran this often is worth inlining. */
const FREQUENT_RUNS = 500;

export interface Collection {
  readonly blocks: ReadonlyMap<number, InterpretedBlock>;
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

  constructor(readonly interpreted: InterpretedBlocks) {
    this.isEager = interpreted.initialHeat === 0;
  }

  warmBlockAt(address: number): InterpretedBlock | undefined {
    const block = this.interpreted.find(address);
    if (this.isEager) return block ?? this.decodeAhead(address);
    return block && this.interpreted.runsOf(block) >= WARM_RUNS ? block : undefined;
  }

  isFrequent(address: number): boolean {
    const block = this.interpreted.find(address);
    return block !== undefined && (this.isEager || this.interpreted.runsOf(block) >= FREQUENT_RUNS);
  }

  /**
   * The warm blocks that `first` leads to without a call, nearest first, up to a number of instructions. It goes by where
   * the interpreter has gone, unless `foresees`, which decodes each block and so finds the ways that compiled code took too.
   */
  collect(
    first: InterpretedBlock,
    limit: number,
    foresees: boolean,
    stopsAt?: (address: number) => boolean,
  ): Collection {
    const { interpreted } = this;
    const collection = {
      blocks: new Map([[first.start, first]]),
      joins: new Set([first.start]),
      size: interpreted.sizeOf(first),
      isWhole: false,
    };
    const { blocks, joins } = collection;
    for (const block of blocks.values()) {
      const successors = foresees || this.isEager ? interpreted.foreseenFrom(block) : interpreted.jumpsFrom(block);
      const jumpCount = successors.length;
      const after = interpreted.after(block);
      if (after !== undefined) successors.push(after);
      for (let i = 0; i < successors.length; i++) {
        const address = successors[i];
        const next = blocks.get(address) ?? (stopsAt?.(address) ? undefined : this.warmBlockAt(address));
        if (!next) continue;
        if (!blocks.has(address)) {
          if (collection.size + interpreted.sizeOf(next) > limit) return collection;
          blocks.set(address, next);
          collection.size += interpreted.sizeOf(next);
        }
        if (i < jumpCount) joins.add(address);
      }
    }
    collection.isWhole = collection.size <= limit;
    return collection;
  }

  private decodeAhead(address: number): InterpretedBlock | undefined {
    try {
      return this.interpreted.decodeIfRoom(address);
    } catch (fault) {
      if (fault instanceof Fault) return undefined;
      throw fault;
    }
  }
}
