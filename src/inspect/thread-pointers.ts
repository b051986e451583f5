import { findThreadStructures } from "./libc/search.js";
import { hex, type PointerSource } from "./report.js";
import { slotInGs } from "./segments.js";
import type { Target, TargetThread } from "./target.js";

export interface ThreadPointer {
  readonly address?: number;
  readonly source: PointerSource;
  readonly explanation: string;
}

/** Each thread's pointer, in order: as the kernel recorded it, or else as the C library's structures imply. */
export function findThreadPointers(target: Target): ThreadPointer[] {
  const recorded = target.threads.map((thread) => recordedPointer(target, thread));
  const unrecorded = target.threads.filter((_, index) => recorded[index] === undefined);
  const structures = findThreadStructures(target.memory, unrecorded);
  return target.threads.map(({ tid }, index) => {
    const structure = structures.get(tid);
    if (!structure)
      return recorded[index] ?? unknown("it is not recorded, and no C library structure holds this thread's id");
    const { library, address, threadPointer } = structure;
    const explanation = `inferred from ${library}'s thread structure at ${hex(address)}, which holds this thread's id`;
    return { address: threadPointer, source: "inferred", explanation };
  });
}

function recordedPointer({ abi, areaSource }: Target, thread: TargetThread): ThreadPointer | undefined {
  const { fsBase, threadPointer, slots, selectors } = thread;
  // qemu-user writes 0 for fs_base, so 0 is not taken at its word.
  if (fsBase) return { address: fsBase, source: "fs_base", explanation: "the fs_base register" };
  if (threadPointer === 0) return unknown("the thread has not set one");
  if (threadPointer)
    return { address: threadPointer, source: areaSource, explanation: "the value that the kernel holds" };
  if (abi.architecture !== "i386" || !selectors) return undefined;
  if (selectors.gs < 4) return unknown("gs holds the null selector");
  const slot = slots && slotInGs(thread);
  if (!slot) return undefined;
  return {
    address: slot.base,
    source: areaSource,
    explanation: `the base of slot ${slot.entryNumber}, which gs selects`,
  };
}

function unknown(explanation: string): ThreadPointer {
  return { source: "unknown", explanation };
}
