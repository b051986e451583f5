import type { Region } from "../../elf/index.js";
import type { Memory } from "../memory.js";
import type { LinkedTls } from "./linked-tls.js";
import { dtvEntryBytes, dtvPointerOffset } from "./nptl.js";
import { type BlockLocation, NOT_ALLOCATED, UNREADABLE_DTV } from "./threads.js";

const MAX_MODULES = 2 ** 16;
const SHORTEST_LIST_PART = 16;

/** Finds libraries' blocks as the `__tls_get_addr` of glibc or uClibc would, short of allocating them. */
export class NptlBlocks {
  #slotList?: { address: number | undefined };

  constructor(
    private readonly memory: Memory,
    private readonly library: "glibc" | "uClibc",
    /** Where the dynamic linker's variables are taken to lie. */
    private readonly linkerData: Region,
    private readonly modules: readonly LinkedTls[],
  ) {}

  locate(tls: LinkedTls, threadPointer: number): BlockLocation {
    const { memory } = this;
    const { blocksAbove, pointerBias, wordSize } = memory.abi;
    // A block at a fixed offset is used without the DTV.
    if (tls.offset > 0 || (tls.offset === 0 && blocksAbove && tls.id === 1)) {
      return { address: blocksAbove ? threadPointer - pointerBias + tls.offset : threadPointer - tls.offset };
    }

    const dtv = memory.word(threadPointer + dtvPointerOffset(memory.abi));
    const entryBytes = dtvEntryBytes(memory.abi, this.library);
    const [length, generation, address] = [-1, 0, tls.id].map((index) => dtv && memory.word(dtv + index * entryBytes));
    if (!length || generation === undefined) return UNREADABLE_DTV;
    if (tls.id > length) return NOT_ALLOCATED;
    if (address === undefined) return UNREADABLE_DTV;
    const isMinusOne = address >= Math.min(256 ** wordSize - 1, Number.MAX_SAFE_INTEGER);
    if (address === 0 || isMinusOne) return NOT_ALLOCATED;

    // An entry older than the module is the block of a closed library that had the same number.
    this.#slotList ??= { address: this.#readSlotList() };
    const loaded = this.#slotList.address && this.#generationOf(this.#slotList.address, tls);
    if (loaded === undefined) return { unavailable: "the dynamic linker's table of modules cannot be read" };
    return generation < loaded ? NOT_ALLOCATED : { address };
  }

  #readSlotList(): number | undefined {
    const pointer = this.findSlotListPointer();
    return pointer && this.memory.word(pointer);
  }

  /** Finds `_dl_tls_dtv_slotinfo_list`: the one pointer in the dynamic linker's data whose table lists every module. */
  findSlotListPointer(): number | undefined {
    const { memory, modules, linkerData } = this;
    const sample = [modules[0], modules[modules.length - 1]];
    for (let at = linkerData.start; at < linkerData.end; at += memory.abi.wordAlignment) {
      const list = memory.word(at);
      if (list && sample.every((tls) => this.#generationOf(list, tls) !== undefined)) return at;
    }
    return undefined;
  }

  /** Each part of the list is a length, the next part, then a generation and a link map for each module number. */
  #generationOf(list: number, { id, linkMap }: LinkedTls): number | undefined {
    const { memory } = this;
    const { wordSize, wordAlignment } = memory.abi;
    // uClibc has a flag between the two.
    const mapOffset = wordSize + (this.library === "uClibc" ? wordAlignment : 0);
    let index = id;
    for (let part: number | undefined = list; part && index < MAX_MODULES; part = memory.word(part, 1)) {
      const length = memory.word(part) ?? 0;
      if (length < SHORTEST_LIST_PART || length > MAX_MODULES) return undefined;
      const slot = part + 2 * wordSize + index * (mapOffset + wordSize);
      if (index < length) return memory.word(slot + mapOffset) === linkMap ? memory.word(slot) : undefined;
      index -= length;
    }
    return undefined;
  }
}
