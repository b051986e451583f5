import { FlatMemory } from "./flat.js";
import type { GuestMemory } from "./guest-memory.js";
import { SparseMemory } from "./sparse.js";

/** An empty address space of the kind that a CPU needs. */
export function createMemory({
  littleEndian,
  is64Bit,
}: {
  littleEndian: boolean;
  is64Bit?: boolean | undefined;
}): GuestMemory {
  return is64Bit ? new SparseMemory(littleEndian) : new FlatMemory(littleEndian);
}
