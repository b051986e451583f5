// glibc's link_map and musl's dso both copy a module's PT_TLS into four adjacent words: image, file size, memory size
// and alignment. Where that is differs by release, so it is learnt from a module whose PT_TLS is known.
import type { Segment } from "../../elf/index.js";
import type { Memory } from "../memory.js";

const MAX_LINK_MAP_BYTES = 2048;

/** What the dynamic linker recorded of one module's thread-local storage. */
export interface LinkedTls {
  readonly linkMap: number;
  readonly size: number;
  /** From the thread pointer. */
  readonly offset: number;
  /** The module's index in each thread's DTV (dynamic thread vector). */
  readonly id: number;
}

export function findTlsFields(memory: Memory, linkMap: number, bias: number, tls: Segment): number | undefined {
  const expected = [bias + tls.address, tls.fileSize, tls.memorySize, tls.alignment];
  for (let offset = 0; offset < MAX_LINK_MAP_BYTES; offset += memory.abi.wordAlignment) {
    if (expected.every((value, index) => memory.word(linkMap + offset, index) === value)) return offset;
  }
  return undefined;
}

/** glibc follows the five public words with `l_real`, the map's own address. */
export function isGlibcLinkMap(memory: Memory, linkMap: number): boolean {
  return memory.word(linkMap, 5) === linkMap;
}

/** Answers nothing for a module without thread-local storage. */
export function readLinkedTls(memory: Memory, linkMap: number, fields: number, glibc: boolean): LinkedTls | undefined {
  const [size, offset, id] = (glibc ? [2, 5, 6] : [2, 4, 5]).map((index) => memory.word(linkMap + fields, index));
  return size && id && offset !== undefined ? { linkMap, size, offset, id } : undefined;
}
