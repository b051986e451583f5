import { SectionType } from "./constants.js";
import { DynamicTable, symbolSize } from "./dynamic-table.js";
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
  const table = new DynamicTable(file);
  const entries = table.symbolEntries();
  return entries && { entries, names: table.strings };
}
