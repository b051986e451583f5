// glibc's structures change size between releases and builds, and a stripped program says nothing about them. So only
// the fields that have never moved are read at fixed offsets; the others are recognised by what they must contain.
import type { Memory } from "../memory.js";
import type { LinkedTls } from "./linked-tls.js";
import { type BlockLocation, isOnRing, NOT_ALLOCATED, type ThreadStructure, UNREADABLE_DTV } from "./threads.js";

const MAX_THREAD_STRUCTURE_BYTES = 4096;
const MAX_MODULES = 2 ** 16;
/** How far the dynamic linker's variables are taken to lie from its `_r_debug`. */
const LINKER_DATA_REACH = 32 * 1024;

/** Recognises `struct pthread` around its thread id: a header, two list links, then the id. */
export function glibcThreadAt(memory: Memory, tidAddress: number): ThreadStructure | undefined {
  const { wordSize, blocksAbove } = memory.abi;
  const links = tidAddress - 2 * wordSize;
  const address = links - (wordSize === 8 ? 704 : 96);
  if (!blocksAbove) {
    const pointsToItself = memory.word(address, 0) === address && memory.word(address, 2) === address;
    return pointsToItself ? { library: "glibc", address, threadPointer: address } : undefined;
  }
  // Nothing here points to the structure's start, so the fields on either side must show that this is its id.
  if (!isOnRing(memory, links, 0) || !hasKeyValuesAfter(memory, tidAddress)) return undefined;
  // The structure ends with the DTV pointer and a spare word, and the DTV's first block starts right there.
  for (let end = tidAddress + 12; end < address + MAX_THREAD_STRUCTURE_BYTES; end += 4) {
    const dtv = memory.word(end, -2);
    if (dtv && memory.word(dtv, 2) === end)
      return { library: "glibc", address, threadPointer: end + memory.abi.pointerBias };
  }
  return undefined;
}

/** A few fields after the id come the values of the first 32 pthread keys, and then a pointer back to them. */
function hasKeyValuesAfter(memory: Memory, tidAddress: number): boolean {
  return [28, 32, 36, 40, 44].some((gap) => memory.word(tidAddress + gap, 2 * 32) === tidAddress + gap);
}

/** Finds libraries' blocks as `__tls_get_addr` would, short of allocating them. */
export class GlibcBlocks {
  readonly #memory: Memory;
  readonly #findSlotList: () => number | undefined;
  #slotList?: { address: number | undefined };

  constructor(memory: Memory, debugAddress: number, modules: readonly LinkedTls[]) {
    this.#memory = memory;
    this.#findSlotList = () => findSlotList(memory, debugAddress, modules);
  }

  locate(tls: LinkedTls, threadPointer: number): BlockLocation {
    const memory = this.#memory;
    const { blocksAbove } = memory.abi;
    // A block at a fixed offset is used without the DTV. The other modules have 0, -1 or -2 here.
    if (tls.offset < 2 ** 31 && (blocksAbove || tls.offset > 0)) {
      return {
        address: blocksAbove ? threadPointer - memory.abi.pointerBias + tls.offset : threadPointer - tls.offset,
      };
    }

    const dtv = blocksAbove ? memory.word(threadPointer - memory.abi.pointerBias, -2) : memory.word(threadPointer, 1);
    const [length, generation, address] = [-2, 0, 2 * tls.id].map((index) => dtv && memory.word(dtv, index));
    if (!length || generation === undefined) return UNREADABLE_DTV;
    if (tls.id > length) return NOT_ALLOCATED;
    if (address === undefined) return UNREADABLE_DTV;
    if (address === 0 || address >= 256 ** memory.abi.wordSize - 1) return NOT_ALLOCATED;

    // An entry older than the module is the block of a closed library that had the same number.
    this.#slotList ??= { address: this.#findSlotList() };
    const loaded = this.#slotList.address && generationOf(memory, this.#slotList.address, tls);
    if (loaded === undefined) return { unavailable: "the dynamic linker's table of modules cannot be read" };
    return generation < loaded ? NOT_ALLOCATED : { address };
  }
}

/** Finds `_dl_tls_dtv_slotinfo_list`: the one pointer in the dynamic linker's data whose table lists every module. */
function findSlotList(memory: Memory, debugAddress: number, modules: readonly LinkedTls[]): number | undefined {
  const step = memory.abi.wordAlignment;
  const sample = [modules[0], modules[modules.length - 1]];
  for (let at = debugAddress - LINKER_DATA_REACH; at < debugAddress + LINKER_DATA_REACH; at += step) {
    const list = memory.word(at);
    if (list && sample.every((tls) => generationOf(memory, list, tls) !== undefined)) return list;
  }
  return undefined;
}

/** Each part of the list is a length, the next part, then a (generation, link map) pair for each module number. */
function generationOf(memory: Memory, list: number, { id, linkMap }: LinkedTls): number | undefined {
  const shortestPart = 16;
  let index = id;
  for (let part: number | undefined = list; part && index < MAX_MODULES; part = memory.word(part, 1)) {
    const length = memory.word(part) ?? 0;
    if (length < shortestPart || length > MAX_MODULES) return undefined;
    if (index < length)
      return memory.word(part, 3 + 2 * index) === linkMap ? memory.word(part, 2 + 2 * index) : undefined;
    index -= length;
  }
  return undefined;
}
