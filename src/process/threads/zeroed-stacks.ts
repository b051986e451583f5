// gcore writes zeros where it fails to read, as it does for a whole stack that begins with a guard page of the kind
// that Linux 6.13 added. Nothing in the core marks them.

import { regionAt } from "../../elf/index.js";
import { controlBlockAddress } from "../libc/structures.js";
import type { Target } from "../target.js";
import type { ThreadPointer } from "./pointers.js";

/** Marks such zeros as missing in each mapping where a thread's structure is all zeros. Returns any warning. */
export function discardZeroedStacks({ abi, memory, threads }: Target, pointers: readonly ThreadPointer[]): string[] {
  const hasCLibrary = pointers.some(({ structure }) => structure);
  const blank = threads.filter(({ stackPointer }, index) => {
    const { address, structure } = pointers[index];
    if (structure || address === undefined) return false;
    const place = controlBlockAddress(abi, address);
    const region = regionAt(memory.writableRegions, place);
    // A program with no C library may well point at zeros, but its stack is not blank.
    const isLost = region && memory.isZeroPage(place) && (hasCLibrary || memory.isZeroPage(stackPointer ?? 0));
    if (isLost) memory.treatZerosAsMissing(region);
    return isLost;
  });
  if (blank.length === 0) return [];
  return [
    `the structures of ${blank.length} of ${threads.length} threads are all zeros, so their stacks are taken to be missing: gcore writes zeros for what it cannot read`,
  ];
}
