import { SectionType, SegmentType } from "./constants.js";
import { DynamicTag, readDynamicTags } from "./dynamic.js";
import { corrupt } from "./error.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";
import { readSection, readSections } from "./sections.js";

export interface ElfSymbol {
  /** Without any `@VERSION`. */
  readonly name: string;
  /** An address; for a thread-local symbol, an offset into the module's TLS block. */
  readonly value: number;
  readonly size: number;
  readonly local: boolean;
}

interface SymbolTable {
  readonly entries: Fields;
  readonly names: Fields;
}

const symbolSize = (wordSize: number): number => (wordSize === 8 ? 24 : 16);

/** Whether the file has a .symtab, which also names what it does not export. */
export function hasFullSymbolTable(file: ElfFile): boolean {
  return readSections(file).some((section) => section.type === SectionType.symbols);
}

/** The symbols of one SymbolType that the file defines, from .symtab or else from the dynamic symbol table. */
export function* readSymbols(file: ElfFile, type: number): Generator<ElfSymbol> {
  const table = tableFromSections(file) ?? tableFromDynamicTags(file);
  if (!table) return;
  const { entries, names } = table;
  const { wordSize } = file.header;
  const [infoAt, valueAt] = wordSize === 8 ? [4, 8] : [12, 4];
  for (let at = 0; at + symbolSize(wordSize) <= entries.bytes.length; at += symbolSize(wordSize)) {
    const info = entries.u8(at + infoAt);
    const defined = entries.u16(at + infoAt + 2) !== 0;
    if ((info & 0xf) !== type || !defined) continue;
    yield {
      name: names.string(entries.u32(at)).split("@")[0],
      value: entries.word(at + valueAt),
      size: entries.word(at + valueAt + wordSize),
      local: info >> 4 === 0,
    };
  }
}

function tableFromSections(file: ElfFile): SymbolTable | undefined {
  const sections = readSections(file);
  const symbols =
    sections.find(({ type }) => type === SectionType.symbols) ??
    sections.find(({ type }) => type === SectionType.dynamicSymbols);
  if (!symbols) return undefined;
  if (!sections[symbols.link]) throw corrupt("its symbols have no names");
  return { entries: readSection(file, symbols), names: readSection(file, sections[symbols.link]) };
}

/** For files whose section headers were removed, as is usual on embedded systems. */
function tableFromDynamicTags(file: ElfFile): SymbolTable | undefined {
  const tags = readDynamicTags(file);
  const value = (tag: number): number | undefined => tags.get(tag)?.value;
  const [symbols, strings, hash, gnuHash] = [
    DynamicTag.symbols,
    DynamicTag.strings,
    DynamicTag.hash,
    DynamicTag.gnuHash,
  ].map(value);
  if (symbols === undefined || strings === undefined) return undefined;

  let count = value(DynamicTag.mipsSymbolCount) ?? 0;
  if (hash !== undefined) count = readAddress(file, hash, 8).u32(4);
  else if (gnuHash !== undefined) count = countFromGnuHash(file, gnuHash);
  return {
    entries: readAddress(file, symbols, count * symbolSize(file.header.wordSize)),
    names: readAddress(file, strings, value(DynamicTag.stringsSize) ?? 0),
  };
}

/** The table gives no count: the last symbol ends the chain that starts latest. */
function countFromGnuHash(file: ElfFile, address: number): number {
  const header = readAddress(file, address, 16);
  const [bucketCount, firstHashed, filterWords] = [header.u32(0), header.u32(4), header.u32(8)];
  const bucketsAt = address + 16 + filterWords * file.header.wordSize;
  const buckets = readAddress(file, bucketsAt, 4 * bucketCount);
  let last = 0;
  for (let at = 0; at < buckets.bytes.length; at += 4) last = Math.max(last, buckets.u32(at));
  if (last < firstHashed) return firstHashed;
  const chainsAt = bucketsAt + 4 * (bucketCount - firstHashed);
  while ((readAddress(file, chainsAt + 4 * last, 4).u32(0) & 1) === 0) last++;
  return last + 1;
}

function readAddress(file: ElfFile, at: number, length: number): Fields {
  const segment = file.segments.find(
    ({ type, address, fileSize }) => type === SegmentType.load && at >= address && at + length <= address + fileSize,
  );
  if (!segment) throw corrupt("its dynamic symbols lie outside the file");
  return file.read(segment.offset + at - segment.address, length, "dynamic symbols");
}
