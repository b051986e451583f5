import type { ElfArchitecture, Encoding } from "../elf/index.js";

/** How an architecture lays out memory around the thread pointer. */
export interface Abi extends Encoding {
  readonly architecture: ElfArchitecture;
  /** The alignment of a word inside a structure. */
  readonly wordAlignment: number;
  /** TLS variant I: the blocks follow the thread's structure. In variant II they end where it starts. */
  readonly blocksAbove: boolean;
}

export const ABIS: Readonly<Record<ElfArchitecture, Abi>> = {
  i386: { architecture: "i386", wordSize: 4, littleEndian: true, wordAlignment: 4, blocksAbove: false },
  x86_64: { architecture: "x86_64", wordSize: 8, littleEndian: true, wordAlignment: 8, blocksAbove: false },
  mips: { architecture: "mips", wordSize: 4, littleEndian: false, wordAlignment: 4, blocksAbove: true },
  mipsel: { architecture: "mipsel", wordSize: 4, littleEndian: true, wordAlignment: 4, blocksAbove: true },
  m68k: { architecture: "m68k", wordSize: 4, littleEndian: false, wordAlignment: 2, blocksAbove: true },
};

/** In variant I the thread pointer lies this far past the first block, so that 16-bit offsets reach more of it. */
export const POINTER_BIAS = 0x7000;

export const PAGE_SIZE = 4096;
