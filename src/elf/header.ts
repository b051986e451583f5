import { corrupt, ElfError } from "./error.js";
import { type Encoding, Fields } from "./fields.js";
import type { ByteSource } from "./source.js";

export interface TableLocation {
  readonly offset: number;
  readonly entrySize: number;
  readonly count: number;
}

export interface ElfHeader extends Encoding {
  readonly type: number;
  readonly machine: number;
  readonly entry: number;
  readonly flags: number;
  readonly programHeaders: TableLocation;
  readonly sectionHeaders: TableLocation;
  readonly sectionNamesIndex: number;
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];

export function isElf(start: Uint8Array): boolean {
  return MAGIC.every((byte, index) => start[index] === byte);
}

export function readHeader(source: ByteSource): ElfHeader {
  const bytes = source.read(0, 64);
  if (!isElf(bytes)) throw new ElfError("not-elf", bytes.length ? "not an ELF file" : "not an ELF file: it is empty");
  const [wordClass, byteOrder] = bytes.subarray(4);
  if (bytes.length < (wordClass === 2 ? 64 : 52)) {
    throw new ElfError("truncated", `truncated ELF file: it ends at byte ${bytes.length}, inside its header`);
  }
  if (wordClass !== 1 && wordClass !== 2) throw corrupt("it is neither 32-bit nor 64-bit");
  if (byteOrder !== 1 && byteOrder !== 2) throw corrupt("it is neither little-endian nor big-endian");

  const encoding: Encoding = { wordSize: wordClass === 2 ? 8 : 4, littleEndian: byteOrder === 1 };
  const fields = new Fields(bytes, encoding);
  const words = fields.slice(24);
  const tail = words.slice(3 * encoding.wordSize);
  return {
    ...encoding,
    type: fields.u16(16),
    machine: fields.u16(18),
    entry: words.wordAt(0),
    flags: tail.u32(0),
    programHeaders: { offset: words.wordAt(1), entrySize: tail.u16(6), count: tail.u16(8) },
    sectionHeaders: { offset: words.wordAt(2), entrySize: tail.u16(10), count: tail.u16(12) },
    sectionNamesIndex: tail.u16(14),
  };
}
