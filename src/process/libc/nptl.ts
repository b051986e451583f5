// glibc's threads, and uClibc's, which descend from them. The structure changes size between releases and builds, and
// a stripped program says nothing about it. So only the fields that have never moved are read at fixed offsets; the
// others are recognised by what they must contain.
import type { Abi } from "../../elf/index.js";
import type { Memory } from "../memory.js";
import { isFirstBlock, isOnCircularList, type KeyValue, type ThreadStructure } from "./threads.js";

export const MAX_NPTL_STRUCTURE_BYTES = 4096;
const KEYS_PER_BLOCK = 32;
const KEY_BLOCKS = 32;
const HEADER_WORDS = 24;
const X86_64_HEADER_BYTES = 704;
const KEY_VALUE_GAPS = [7, 8, 9, 10, 11];
const MAX_DTV_LENGTH = 2 ** 16;

/** Where a thread keeps the pointer to its DTV (dynamic thread vector), from its thread pointer. */
export function dtvPointerOffset({ blocksAbove, controlBlockSize, pointerBias, wordSize }: Abi): number {
  if (!blocksAbove) return wordSize;
  return controlBlockSize > 0 ? 0 : -pointerBias - 2 * wordSize;
}

/** A DTV entry is a block's address and, in glibc, a second pointer. uClibc has a flag, which m68k pads less. */
export function dtvEntryBytes({ wordSize, wordAlignment }: Abi, library: "glibc" | "uClibc"): number {
  return wordSize + (library === "glibc" ? wordSize : wordAlignment);
}

/** Recognises `struct pthread` around its thread id: a header, two list links, then the id. */
export function nptlThreadAt(memory: Memory, tidAddress: number): ThreadStructure | undefined {
  const { wordSize, blocksAbove } = memory.abi;
  const links = tidAddress - 2 * wordSize;
  const address = links - (wordSize === 8 && !blocksAbove ? X86_64_HEADER_BYTES : HEADER_WORDS * wordSize);
  const threadPointer = blocksAbove ? pointerAfter(memory, tidAddress) : pointerToItself(memory, address);
  if (threadPointer === undefined) return undefined;
  return {
    library: isUclibc(memory, tidAddress, threadPointer) ? "uClibc" : "glibc",
    address,
    tidAddress,
    threadPointer,
  };
}

function pointerToItself(memory: Memory, address: number): number | undefined {
  return memory.word(address, 0) === address && memory.word(address, 2) === address ? address : undefined;
}

function pointerAfter(memory: Memory, tidAddress: number): number | undefined {
  const { abi } = memory;
  // Nothing here points to the structure's start, so the fields on either side must show that this is its id.
  const keyValues = isOnCircularList(memory, tidAddress - 2 * abi.wordSize, 0) && findKeyValues(memory, tidAddress);
  if (!keyValues) return undefined;
  // The DTV pointer follows the structure, and the DTV's first block follows that.
  const first = keyValues + 2 * KEYS_PER_BLOCK * abi.wordSize;
  for (let at = first; at < tidAddress + MAX_NPTL_STRUCTURE_BYTES; at += abi.wordAlignment) {
    const [dtv, threadPointer] = [memory.word(at), at - dtvPointerOffset(abi)];
    if (!dtv) continue;
    if (isDtv(memory, dtv, threadPointer, "glibc") || isDtv(memory, dtv, threadPointer, "uClibc")) return threadPointer;
  }
  return undefined;
}

/** Variant I: whether `dtv` can be this thread's DTV, whose entry -1 is its length and entry 1 the first block. */
export function isDtv(memory: Memory, dtv: number, threadPointer: number, library: "glibc" | "uClibc"): boolean {
  const entryBytes = dtvEntryBytes(memory.abi, library);
  if (!isFirstBlock(memory.abi, threadPointer, memory.word(dtv + entryBytes))) return false;
  const length = memory.word(dtv - entryBytes) ?? 0;
  return length > 0 && length <= MAX_DTV_LENGTH;
}

/** A few fields after the id come the values of the first 32 pthread keys, and then a pointer back to them. */
function findKeyValues(memory: Memory, tidAddress: number): number | undefined {
  return KEY_VALUE_GAPS.map((gap) => tidAddress + gap * memory.abi.wordSize).find(
    (values) => memory.word(values, 2 * KEYS_PER_BLOCK) === values,
  );
}

/**
 * uClibc flags static blocks in the DTV. glibc did so until 2.25, but then also kept the process id after the thread's.
 */
function isUclibc(memory: Memory, tidAddress: number, threadPointer: number): boolean {
  const { abi } = memory;
  const dtv = memory.word(threadPointer + dtvPointerOffset(abi));
  if (!dtv || memory.fields(dtv + dtvEntryBytes(abi, "uClibc") + abi.wordSize, 1)?.u8(0) !== 1) return false;
  if (abi.blocksAbove && !isDtv(memory, dtv, threadPointer, "uClibc")) return false;
  return abi.wordSize === 8 ? memory.u32(tidAddress + 4) === 0 : findKeyValues(memory, tidAddress) === tidAddress + 32;
}

/** The first block of (sequence, value) pairs is followed by pointers to all the blocks. */
export function nptlKeyValues(memory: Memory, tidAddress: number): KeyValue[] {
  const { wordSize } = memory.abi;
  const blockBytes = 2 * KEYS_PER_BLOCK * wordSize;
  const first = findKeyValues(memory, tidAddress);
  const pointers = first && memory.fields(first + blockBytes, KEY_BLOCKS * wordSize);
  const values: KeyValue[] = [];
  for (let index = 0; pointers && index < KEY_BLOCKS; index++) {
    const address = pointers.address(index * wordSize);
    const block = address && memory.fields(address, blockBytes);
    for (let slot = 0; block && slot < KEYS_PER_BLOCK; slot++) {
      const value = block.exactWordAt(2 * slot + 1);
      if (value) values.push({ key: index * KEYS_PER_BLOCK + slot, value, sequence: block.wordAt(2 * slot) });
    }
  }
  return values;
}
