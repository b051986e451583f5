import type { FrontEnd } from "../translator/front-end.js";
import { FlatMemory } from "./flat.js";
import type { GuestMemory } from "./guest-memory.js";
import { SparseMemory } from "./sparse.js";

/** An empty address space of the kind that a CPU needs. */
export function createMemory({ littleEndian, wide }: Pick<FrontEnd, "littleEndian" | "wide">): GuestMemory {
  return wide ? new SparseMemory(littleEndian) : new FlatMemory(littleEndian);
}
