import { hex } from "../../text/hex.js";
import { findLonePointer } from "../libc/lone-thread.js";
import { findThreadStructures } from "../libc/search.js";
import { structuresAt } from "../libc/structures.js";
import type { ThreadStructure } from "../libc/threads.js";
import type { PointerSource, Target, TargetThread } from "../target.js";
import { slotInGs } from "./slots.js";

export interface ThreadPointer {
  readonly address?: number;
  readonly source: PointerSource;
  readonly explanation: string;
  readonly structure?: ThreadStructure;
}

/** Each thread's pointer, in order: as the kernel recorded it, or else as the C library's structures imply. */
export function findThreadPointers(target: Target, hasBlocks: boolean): ThreadPointer[] {
  const recorded = target.threads.map((thread) => recordedPointer(target, thread));
  const unrecorded = target.threads.filter((_, index) => recorded[index] === undefined);
  const inferred = findThreadStructures(target.memory, unrecorded);
  const isLoneAndUnknown = hasBlocks && target.threads.length === 1 && !recorded[0] && inferred.size === 0;
  const lone = isLoneAndUnknown ? findLonePointer(target.memory) : undefined;
  if (lone)
    return [{ address: lone, source: "inferred", explanation: "inferred from the process's only control block" }];

  const structures = structuresAt(
    target.memory,
    recorded.map((pointer) => pointer?.address),
  );
  return target.threads.map(({ tid }, index) => {
    const pointer = recorded[index];
    return pointer ? { ...pointer, structure: structures[index] } : inferredPointer(inferred.get(tid), hasBlocks);
  });
}

function recordedPointer({ abi, areaSource: source }: Target, thread: TargetThread): ThreadPointer | undefined {
  const { pointerRegister: register, threadPointer: address, selectors } = thread;
  // qemu-user writes 0 for fs_base, so 0 counts as not recorded.
  if (register?.value) {
    const name = register.source !== "NT_ARM_TLS" ? register.source : abi.wordSize === 8 ? "tpidr_el0" : "tpidruro";
    return { address: register.value, source: register.source, explanation: `the ${name} register` };
  }
  if (address === 0 || (register && register.source !== "fs_base")) return unknown("the thread has not set one");
  if (address) return { address, source, explanation: selectors ? "the base of gs" : "the kernel's value" };
  if (abi.architecture !== "i386" || !selectors) return undefined;
  if (selectors.gs < 4) return unknown("gs holds the null selector");
  const slot = slotInGs(thread);
  return slot && { address: slot.base, source, explanation: `the base of slot ${slot.entryNumber}, which gs selects` };
}

function inferredPointer(structure: ThreadStructure | undefined, hasBlocks: boolean): ThreadPointer {
  if (!structure || (structure.hasNoBlocks && hasBlocks)) {
    return unknown("it is not recorded, and no C library structure holds this thread's id");
  }
  const { library, address, threadPointer } = structure;
  const explanation = `inferred from ${library}'s thread structure at ${hex(address)}, which holds this thread's id`;
  return { address: threadPointer, source: "inferred", explanation, structure };
}

function unknown(explanation: string): ThreadPointer {
  return { source: "unknown", explanation };
}
