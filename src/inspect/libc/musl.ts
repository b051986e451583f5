import type { Memory } from "../memory.js";
import type { LinkedTls } from "./linked-tls.js";
import { type BlockLocation, isOnRing, NOT_ALLOCATED, type ThreadStructure, UNREADABLE_DTV } from "./threads.js";

const MAX_THREAD_STRUCTURE_BYTES = 256;
const MAX_MODULES = 4096;

/** Since musl 1.2.2. Word indices in `struct pthread`, which starts with its own address. errno follows the id. */
const VARIANT_I = { links: 1, tid: 4 };
const VARIANT_II = { links: 2, tid: 6 };
const VARIANT_I_BYTES = 112;

/** Recognises `struct pthread` around its thread id. */
export function muslThreadAt(memory: Memory, tidAddress: number): ThreadStructure | undefined {
  const { wordSize, blocksAbove } = memory.abi;
  const { links, tid } = blocksAbove ? VARIANT_I : VARIANT_II;
  const address = tidAddress - tid * wordSize;
  if (memory.word(address) !== address || !isOnRing(memory, address, links)) return undefined;
  const threadPointer = blocksAbove ? endOfStructure(memory, address) + memory.abi.pointerBias : address;
  const blockCount = dtvEntry(memory, threadPointer, 0) ?? MAX_MODULES;
  return blockCount < MAX_MODULES
    ? { library: "musl", address, threadPointer, blockless: blockCount === 0 }
    : undefined;
}

/** The structure ends with the DTV pointer, and the DTV's first block starts right there, if the program has one. */
function endOfStructure(memory: Memory, address: number): number {
  for (let end = address + 32; end <= address + MAX_THREAD_STRUCTURE_BYTES; end += 4) {
    const dtv = memory.word(end, -1);
    if (dtv && memory.word(dtv, 1) === end + memory.abi.dtvBias) return end;
  }
  return address + VARIANT_I_BYTES;
}

/** Entry `index` of a thread's DTV. Entry 0 counts the others. */
function dtvEntry(memory: Memory, threadPointer: number, index: number): number | undefined {
  const dtv = memory.abi.blocksAbove
    ? memory.word(threadPointer - memory.abi.pointerBias, -1)
    : memory.word(threadPointer, 1);
  return dtv ? memory.word(dtv, index) : undefined;
}

/** musl keeps errno in the thread's structure, so no symbol leads to it. Nothing is found in other C libraries. */
export function muslErrnoAddress(memory: Memory, threadPointer: number, tid: number): number | undefined {
  const { blocksAbove, wordAlignment } = memory.abi;
  const first = blocksAbove ? threadPointer - memory.abi.pointerBias - MAX_THREAD_STRUCTURE_BYTES : threadPointer;
  for (let at = first; at < first + MAX_THREAD_STRUCTURE_BYTES; at += wordAlignment) {
    if (memory.u32(at) === tid && muslThreadAt(memory, at)?.threadPointer === threadPointer) return at + 4;
  }
  return undefined;
}

/** dlopen gives every thread its block at once, so the DTV is never stale. */
export function locateMuslBlock(memory: Memory, { id }: LinkedTls, threadPointer: number): BlockLocation {
  const [count, entry] = [0, id].map((index) => dtvEntry(memory, threadPointer, index));
  if (count !== undefined && id > count) return NOT_ALLOCATED;
  if (count === undefined || !entry) return UNREADABLE_DTV;
  return { address: entry - memory.abi.dtvBias };
}
