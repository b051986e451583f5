import { corrupt } from "./error.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";

export interface Section {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export function readSections(file: ElfFile): Section[] {
  const { sectionHeaders, sectionNamesIndex, wordSize } = file.header;
  const { offset, entrySize, count } = sectionHeaders;
  if (offset === 0 || count === 0) return [];
  if (entrySize !== 16 + 6 * wordSize) throw corrupt(`its section headers are ${entrySize} bytes each`);

  const table = file.read(offset, count * entrySize, "section headers");
  const headers = Array.from(table.records(entrySize), (record) => {
    const words = record.slice(8);
    return {
      nameOffset: record.u32(0),
      type: record.u32(4),
      flags: words.wordAt(0),
      offset: words.wordAt(2),
      size: words.wordAt(3),
      link: words.u32(4 * wordSize),
    };
  });
  const nameTable = headers[sectionNamesIndex];
  const names = nameTable && file.read(nameTable.offset, nameTable.size, "section names");
  return headers.map(({ nameOffset, ...header }) => ({ ...header, name: names?.string(nameOffset, 64) ?? "" }));
}

export function readSection(file: ElfFile, section: Section): Fields {
  return file.read(section.offset, section.size, `section ${section.name}`);
}
