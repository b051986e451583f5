import type { Abi } from "../../elf/index.js";
import type { Memory } from "../memory.js";

export type CLibrary = "glibc" | "uClibc" | "musl";

/** A C library's record of one thread, recognised in memory. */
export interface ThreadStructure {
  readonly library: CLibrary;
  readonly address: number;
  readonly tidAddress: number;
  readonly threadPointer: number;
  /**
   * It has no TLS blocks. musl's dynamic linker starts the first thread on such a structure, and leaves it behind, id
   * and all, if the program's blocks need more room.
   */
  readonly hasNoBlocks?: boolean;
}

/** What a thread stored with pthread_setspecific. */
export interface KeyValue {
  readonly key: number;
  readonly value: number | bigint;
  /** glibc and uClibc leave a deleted key's values behind. They are stale if this differs from the key's own number. */
  readonly sequence?: number;
}

/** Where one module's block is in one thread, or why that cannot be said. */
export type BlockLocation = { readonly address: number } | { readonly unavailable: string };

export const NOT_ALLOCATED = { unavailable: "not allocated in this thread yet" } satisfies BlockLocation;
export const UNREADABLE_DTV: BlockLocation = { unavailable: "the thread's table of blocks cannot be read" };

const MAX_BLOCK_ALIGNMENT = 2 ** 21;

/**
 * Whether `node` is on a circular doubly linked list whose members hold their two links at word `links`. One neighbour
 * that
 * links back is enough, since the list may be half updated.
 */
export function isOnCircularList(memory: Memory, node: number, links: number): boolean {
  return [0, 1].some((side) => {
    const neighbour = memory.word(node, links + side);
    return neighbour && memory.word(neighbour, links + 1 - side) === node;
  });
}

/**
 * Variant I: whether a thread's first block can be at `block`. A control block before it is padded to its alignment.
 */
export function isFirstBlock({ pointerBias, controlBlockSize }: Abi, threadPointer: number, block = 0): boolean {
  const gap = block - (threadPointer - pointerBias);
  return gap === 0 || (controlBlockSize > 0 && gap > 0 && gap <= MAX_BLOCK_ALIGNMENT && (gap & (gap - 1)) === 0);
}
