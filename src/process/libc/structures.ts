import type { Abi } from "../../elf/index.js";
import type { Memory } from "../memory.js";
import { muslThreadAt } from "./musl.js";
import { MAX_NPTL_STRUCTURE_BYTES, nptlThreadAt } from "./nptl.js";
import type { ThreadStructure } from "./threads.js";

const MAX_FAILED_SEARCHES = 8;
const MAX_BYTES_BEFORE_ID = 1024;

/** The structure of any C library that has its thread's id at `tidAddress`. */
export function threadAt(memory: Memory, tidAddress: number): ThreadStructure | undefined {
  return muslThreadAt(memory, tidAddress) ?? nptlThreadAt(memory, tidAddress);
}

/**
 * An address in the thread control block. Its page holds a pointer to the block or the DTV, so it is never all zeros.
 */
export function controlBlockAddress(
  { blocksAbove, pointerBias, controlBlockSize }: Abi,
  threadPointer: number,
): number {
  return blocksAbove && controlBlockSize === 0 ? threadPointer - pointerBias - 1 : threadPointer;
}

/**
 * The structure that each known thread pointer leads to, if it is consistent with itself. Ids are not compared, since
 * a debugger outside a container records other ids than the threads know.
 */
export function structuresAt(
  memory: Memory,
  pointers: readonly (number | undefined)[],
): (ThreadStructure | undefined)[] {
  const { blocksAbove, pointerBias, wordAlignment } = memory.abi;
  const [first, end] = blocksAbove ? [-pointerBias - MAX_NPTL_STRUCTURE_BYTES, -pointerBias] : [0, MAX_BYTES_BEFORE_ID];
  // All of a process's structures have one layout, so the first that is found spares the other searches.
  let knownOffset: number | undefined;
  let searches = 0;
  return pointers.map((pointer) => {
    if (pointer === undefined) return undefined;
    const withIdAt = (offset: number): ThreadStructure | undefined => {
      const structure = memory.u32(pointer + offset) ? threadAt(memory, pointer + offset) : undefined;
      return structure?.threadPointer === pointer ? structure : undefined;
    };
    if (knownOffset !== undefined) return withIdAt(knownOffset);
    const controlBlock = controlBlockAddress(memory.abi, pointer);
    const isLost = !memory.fields(controlBlock, 1) || memory.isZeroPage(controlBlock);
    if (isLost || searches++ >= MAX_FAILED_SEARCHES) return undefined;
    for (let offset = first; offset < end; offset += wordAlignment) {
      const structure = withIdAt(offset);
      if (!structure) continue;
      knownOffset = offset;
      return structure;
    }
    return undefined;
  });
}
