import { SegmentType } from "./constants.js";
import { corrupt } from "./error.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";

export const DynamicTag = {
  needed: 1,
  callRelocationsSize: 2,
  hash: 4,
  strings: 5,
  symbols: 6,
  rela: 7,
  relaSize: 8,
  stringsSize: 10,
  soname: 14,
  rpath: 15,
  symbolic: 16,
  rel: 17,
  relSize: 18,
  callRelocationsKind: 20,
  debug: 21,
  callRelocations: 23,
  runpath: 29,
  flags: 30,
  gnuHash: 0x6ffffef5,
  dependencyAudit: 0x6ffffefb,
  audit: 0x6ffffefc,
  symbolVersions: 0x6ffffff0,
  relativeRelaCount: 0x6ffffff9,
  relativeRelCount: 0x6ffffffa,
  moreFlags: 0x6ffffffb,
  definedVersions: 0x6ffffffc,
  neededVersions: 0x6ffffffe,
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
export function* tagEntries(table: Fields): Generator<[tag: number, entry: TagEntry]> {
  const size = 2 * table.encoding.wordSize;
  for (let offset = 0; offset + size <= table.bytes.length && table.word(offset) !== 0; offset += size) {
    yield [table.word(offset), { value: table.word(offset + size / 2), offset }];
  }
}

/** Of a tag that is repeated, the last entry counts. */
export function parseTags(table: Fields): Map<number, TagEntry> {
  return new Map(tagEntries(table));
}

export function readDynamicSection(file: ElfFile): Fields {
  const segment = file.segment(SegmentType.dynamic);
  return file.read(segment?.offset ?? 0, segment?.fileSize ?? 0, "dynamic section");
}

export function readDynamicTags(file: ElfFile): Map<number, TagEntry> {
  return parseTags(readDynamicSection(file));
}

/** Reads what a tag points to. `what` is a plural, for the error. */
export function readAddress(file: ElfFile, at: number, length: number, what: string): Fields {
  const segment = file.segments.find(
    ({ type, address, fileSize }) => type === SegmentType.load && at >= address && at + length <= address + fileSize,
  );
  if (!segment) throw corrupt(`its ${what} lie outside the file`);
  return file.read(segment.offset + at - segment.address, length, what);
}
