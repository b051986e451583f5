import type { Memory } from "../memory.js";
import type { LinkedTls } from "./linked-tls.js";
import {
  type BlockLocation,
  isFirstBlock,
  isOnCircularList,
  type KeyValue,
  NOT_ALLOCATED,
  type ThreadStructure,
  UNREADABLE_DTV,
} from "./threads.js";

const MAX_THREAD_STRUCTURE_BYTES = 256;
const MAX_MODULES = 4096;
const KEYS = 128;

/** Since musl 1.2.2. Word indices in `struct pthread`, which starts with its own address. errno follows the id. */
const VARIANT_I = { links: 1, tid: 4 };
const VARIANT_II = { links: 2, tid: 6 };
const VARIANT_I_BYTES = { 4: 112, 8: 200 };

/** Recognises `struct pthread` around its thread id. */
export function muslThreadAt(memory: Memory, tidAddress: number): ThreadStructure | undefined {
  const { wordSize, blocksAbove } = memory.abi;
  const { links, tid } = blocksAbove ? VARIANT_I : VARIANT_II;
  const address = tidAddress - tid * wordSize;
  if (memory.word(address) !== address || !isOnCircularList(memory, address, links)) return undefined;
  const threadPointer = blocksAbove ? endOfStructure(memory, address) + memory.abi.pointerBias : address;
  const blockCount = dtvEntry(memory, threadPointer, 0) ?? MAX_MODULES;
  return blockCount < MAX_MODULES
    ? { library: "musl", address, tidAddress, threadPointer, hasNoBlocks: blockCount === 0 }
    : undefined;
}

/** The structure ends with the DTV pointer, and the DTV's first block follows, if the program has one. */
function endOfStructure(memory: Memory, address: number): number {
  const { abi } = memory;
  for (let end = address + 8 * abi.wordSize; end <= address + MAX_THREAD_STRUCTURE_BYTES; end += abi.wordSize) {
    const dtv = memory.word(end, -1);
    const entry = dtv && memory.word(dtv, 1);
    if (entry && isFirstBlock(abi, end + abi.pointerBias, entry - abi.dtvBias)) return end;
  }
  return address + VARIANT_I_BYTES[abi.wordSize];
}

/** Entry `index` of a thread's DTV. Entry 0 counts the others. */
function dtvEntry(memory: Memory, threadPointer: number, index: number): number | undefined {
  const dtv = memory.abi.blocksAbove
    ? memory.word(threadPointer - memory.abi.pointerBias, -1)
    : memory.word(threadPointer, 1);
  return dtv ? memory.word(dtv, index) : undefined;
}

/** musl keeps errno in the thread's structure, so no symbol leads to it. */
export function muslErrnoAddress(structure: ThreadStructure | undefined): number | undefined {
  return structure?.library === "musl" ? structure.tidAddress + 4 : undefined;
}

/**
 * The thread id is followed by three ints, two bytes, a bit that says whether pthread keys are in use, seven words, and
 * the address of the keys' values.
 */
export function muslKeyValues(memory: Memory, tidAddress: number): KeyValue[] {
  const { wordSize, littleEndian } = memory.abi;
  const inUse = (memory.fields(tidAddress + 18, 1)?.u8(0) ?? 0) & (littleEndian ? 1 : 0x80);
  const address = inUse && memory.word(tidAddress + 16 + wordSize, 7);
  const values = address && memory.fields(address, KEYS * wordSize);
  if (!values) return [];
  return Array.from({ length: KEYS }, (_, key) => ({ key, value: values.exactWordAt(key) })).filter(
    ({ value }) => value,
  );
}

/** dlopen gives every thread its block at once, so the DTV is never stale. */
export function locateMuslBlock(memory: Memory, { id }: LinkedTls, threadPointer: number): BlockLocation {
  const [count, entry] = [0, id].map((index) => dtvEntry(memory, threadPointer, index));
  if (count !== undefined && id > count) return NOT_ALLOCATED;
  if (count === undefined || !entry) return UNREADABLE_DTV;
  return { address: entry - memory.abi.dtvBias };
}
