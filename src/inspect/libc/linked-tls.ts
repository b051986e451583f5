// glibc's link_map, uClibc's and musl's dso all copy a module's PT_TLS into four adjacent words: image, file size,
// memory size and alignment. Where that is differs by release, so it is learnt from a module whose PT_TLS
// is known.
import type { Segment } from "../../elf/index.js";
import type { Memory } from "../memory.js";
import type { CLibrary } from "./threads.js";

const MAX_LINK_MAP_BYTES = 2048;
const PUBLIC_WORDS = 5;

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

/** glibc follows the public words with `l_real`, the map's own address, and uClibc with the TLS fields. */
export function libraryOfLinkMap(memory: Memory, linkMap: number, fields: number | undefined): CLibrary {
  if (memory.word(linkMap, PUBLIC_WORDS) === linkMap) return "glibc";
  return fields === PUBLIC_WORDS * memory.abi.wordSize ? "uClibc" : "musl";
}

/** Answers nothing for a module without thread-local storage. */
export function readLinkedTls(
  memory: Memory,
  linkMap: number,
  fields: number,
  library: CLibrary,
): LinkedTls | undefined {
  const indices = library === "musl" ? [2, 4, 5] : [2, 5, 6];
  const [size, offset, id] = indices.map((index) => memory.word(linkMap + fields, index));
  return size && id && offset !== undefined ? { linkMap, size, offset, id } : undefined;
}
