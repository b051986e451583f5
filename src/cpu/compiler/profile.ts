import { Fault } from "../base/trap.js";
import type { InterpretedBlock, InterpretedBlocks } from "./interpreted-blocks.js";

/** A block that ran this often is compiled along with a hot one that leads to it. */
const WARM_RUNS = 16;
/** A call that ran this often is worth inlining. */
const FREQUENT_RUNS = 500;

/** The blocks that were chosen for a region, or for an inlined callee. */
export interface BlockSet {
  readonly blocks: ReadonlyMap<number, InterpretedBlock>;
  /** The addresses that are jumped to. Any other block can be merged into the one that falls through to it. */
  readonly joins: ReadonlySet<number>;
  readonly size: number;
  /** False if the limit on its size left blocks out. */
  readonly isComplete: boolean;
}

/** Chooses blocks for the compiler by how often the interpreter has run them. */
export class Profile {
  /** Whether code is compiled before it has run, as tests ask. */
  readonly isEager: boolean;

  constructor(readonly interpreted: InterpretedBlocks) {
    this.isEager = interpreted.hotThreshold === 0;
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
   * The warm blocks that `first` leads to without a call, nearest first, up to a number of instructions. It follows the
   * edges that the interpreter has taken. With `usesStaticSuccessors` it decodes each block instead, and so also finds
   * edges that only compiled code has taken.
   */
  collect(
    first: InterpretedBlock,
    limit: number,
    usesStaticSuccessors: boolean,
    stopsAt?: (address: number) => boolean,
  ): BlockSet {
    const { interpreted } = this;
    const blockSet = {
      blocks: new Map([[first.start, first]]),
      joins: new Set([first.start]),
      size: interpreted.sizeOf(first),
      isComplete: false,
    };
    const { blocks, joins } = blockSet;
    for (const block of blocks.values()) {
      const successors =
        usesStaticSuccessors || this.isEager ? interpreted.staticSuccessorsOf(block) : interpreted.jumpsFrom(block);
      const jumpCount = successors.length;
      const after = interpreted.after(block);
      if (after !== undefined) successors.push(after);
      for (let i = 0; i < successors.length; i++) {
        const address = successors[i];
        const next = blocks.get(address) ?? (stopsAt?.(address) ? undefined : this.warmBlockAt(address));
        if (!next) continue;
        if (!blocks.has(address)) {
          if (blockSet.size + interpreted.sizeOf(next) > limit) return blockSet;
          blocks.set(address, next);
          blockSet.size += interpreted.sizeOf(next);
        }
        if (i < jumpCount) joins.add(address);
      }
    }
    blockSet.isComplete = blockSet.size <= limit;
    return blockSet;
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
