// The three GDT slots that set_thread_area fills for an x86 thread.
import { Descriptor, decodeUserDesc, type UserDesc } from "../../area/index.js";
import type { TargetThread } from "../target.js";

const USER_DESC_SIZE = 16;
export const LDT_BIT = 4;

export function slotsOf({ slots = new Uint8Array() }: TargetThread): UserDesc[] {
  const count = Math.floor(slots.length / USER_DESC_SIZE);
  return Array.from({ length: count }, (_, index) => decodeUserDesc(slots.subarray(index * USER_DESC_SIZE)));
}

/** The slot that GS selects, if it is in use. */
export function slotInGs(thread: TargetThread): UserDesc | undefined {
  const gs = thread.selectors?.gs ?? 0;
  if (gs & LDT_BIT) return undefined;
  return slotsOf(thread).find((slot) => slot.entryNumber === gs >> 3 && Descriptor.fromUserDesc(slot).present);
}
