import type { Memory } from "../memory.js";

/** A C library's record of one thread, recognised in memory. */
export interface ThreadStructure {
  readonly library: "glibc" | "musl";
  readonly address: number;
  readonly threadPointer: number;
}

/** Where one module's block is in one thread, or why that cannot be said. */
export type BlockLocation = { readonly address: number } | { readonly unavailable: string };

export const NOT_ALLOCATED: BlockLocation = { unavailable: "not allocated in this thread yet" };
export const UNREADABLE_DTV: BlockLocation = { unavailable: "the thread's table of blocks cannot be read" };

/**
 * Whether `node` is on a doubly linked ring. Each member holds its two links at word `links`, in either order.
 * One neighbour is enough: the other may be half updated, and a partial core may hold neither.
 */
export function isOnRing(memory: Memory, node: number, links: number): boolean {
  return [0, 1].some((side) => {
    const neighbour = memory.word(node, links + side);
    if (!neighbour || neighbour < 4096) return false;
    const back = memory.word(neighbour, links + 1 - side);
    return back === node || back === undefined;
  });
}
