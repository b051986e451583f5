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
  /** The address of the block's initial contents. */
  readonly image: number;
  readonly size: number;
  readonly alignment: number;
  /** From the thread pointer. In glibc and uClibc, a block that is not static has 0, -1 or -2. */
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

/** Returns nothing for a module without thread-local storage. */
export function readLinkedTls(
  memory: Memory,
  linkMap: number,
  fields: number,
  library: CLibrary,
): LinkedTls | undefined {
  const words = memory.fields(linkMap + fields, 7 * memory.abi.wordSize);
  if (!words) return undefined;
  const [offsetAt, idAt] = library === "musl" ? [4, 5] : [5, 6];
  const [image, size, alignment, id] = [0, 2, 3, idAt].map((index) => words.wordAt(index));
  const lowHalf = offsetAt * memory.abi.wordSize + (memory.abi.littleEndian ? 0 : memory.abi.wordSize - 4);
  return size && id ? { linkMap, image, size, alignment, offset: words.u32(lowHalf) | 0, id } : undefined;
}
