import type { Memory } from "../memory.js";

/** A C library's record of one thread, recognised in memory. */
export interface ThreadStructure {
  readonly library: "glibc" | "musl";
  readonly address: number;
  readonly threadPointer: number;
  /**
   * It has no TLS blocks. musl's dynamic linker starts the first thread on such a structure, and leaves it behind, id
   * and all, if the program's blocks need more room.
   */
  readonly blockless?: boolean;
}

/** Where one module's block is in one thread, or why that cannot be said. */
export type BlockLocation = { readonly address: number } | { readonly unavailable: string };

export const NOT_ALLOCATED: BlockLocation = { unavailable: "not allocated in this thread yet" };
export const UNREADABLE_DTV: BlockLocation = { unavailable: "the thread's table of blocks cannot be read" };

/**
 * Whether `node` is on a doubly linked ring whose members hold their two links at word `links`. One neighbour that
 * links back is enough, since the ring may be half updated.
 */
export function isOnRing(memory: Memory, node: number, links: number): boolean {
  return [0, 1].some((side) => {
    const neighbour = memory.word(node, links + side);
    return neighbour && memory.word(neighbour, links + 1 - side) === node;
  });
}
