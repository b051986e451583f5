import { SegmentType } from "./constants.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";

export const DynamicTag = {
  hash: 4,
  strings: 5,
  symbols: 6,
  stringsSize: 10,
  debug: 21,
  gnuHash: 0x6ffffef5,
  mipsDebugPointer: 0x70000016,
  mipsSymbolCount: 0x70000011,
  mipsRelativeDebugPointer: 0x70000035,
} as const;

export interface TagEntry {
  readonly value: number;
  /** Where the entry lies in its table. */
  readonly offset: number;
}

/** Reads (tag, value) pairs up to tag 0: the form of a dynamic section and of an auxiliary vector. */
export function parseTags(table: Fields): Map<number, TagEntry> {
  const entries = new Map<number, TagEntry>();
  const size = 2 * table.encoding.wordSize;
  for (let offset = 0; offset + size <= table.bytes.length && table.word(offset) !== 0; offset += size) {
    entries.set(table.word(offset), { value: table.word(offset + size / 2), offset });
  }
  return entries;
}

export function readDynamicTags(file: ElfFile): Map<number, TagEntry> {
  const segment = file.segment(SegmentType.dynamic);
  return segment ? parseTags(file.read(segment.offset, segment.fileSize, "dynamic section")) : new Map();
}
