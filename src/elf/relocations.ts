import { Machine } from "./constants.js";
import { DynamicTag, readAddress } from "./dynamic.js";
import type { DynamicTable } from "./dynamic-table.js";
import type { Fields } from "./fields.js";

export interface Relocation {
  readonly type: number;
  /** An index into the dynamic symbols. 0 stands for the file itself. */
  readonly symbol: number;
}

const TABLES = [
  { address: DynamicTag.rel, size: DynamicTag.relSize, relative: DynamicTag.relativeRelCount },
  { address: DynamicTag.rela, size: DynamicTag.relaSize, relative: DynamicTag.relativeRelaCount },
  { address: DynamicTag.callRelocations, size: DynamicTag.callRelocationsSize },
];

/** The dynamic relocations of the wanted types, in the order in which they are applied. */
export function* readRelocations(table: DynamicTable, isWanted: (type: number) => boolean): Generator<Relocation> {
  const { file } = table;
  const { wordSize, machine } = file.header;
  for (const tags of TABLES) {
    const address = table.value(tags.address);
    const kind =
      tags.address === DynamicTag.callRelocations ? table.value(DynamicTag.callRelocationsKind) : tags.address;
    const size = (kind === DynamicTag.rela ? 3 : 2) * wordSize;
    // The relative ones come first, and are most of a large library's.
    const skipped = size * ((tags.relative && table.value(tags.relative)) ?? 0);
    const length = (table.value(tags.size) ?? 0) - skipped;
    if (address === undefined || length <= 0) continue;
    const entries = readAddress(file, address + skipped, length, "relocations");
    for (let at = 0; at + size <= length; at += size) {
      const relocation = decode(entries, at + wordSize, machine);
      if (isWanted(relocation.type)) yield relocation;
    }
  }
}

function decode(entries: Fields, at: number, machine: number): Relocation {
  const { wordSize, littleEndian } = entries.encoding;
  if (wordSize === 4) return { type: entries.u32(at) & 0xff, symbol: entries.u32(at) >>> 8 };
  // In both byte orders, MIPS64 puts the symbol index first and ends with three type bytes. The last is the main type.
  if (machine === Machine.mips) return { type: entries.u8(at + 7), symbol: entries.u32(at) };
  const [low, high] = littleEndian ? [at, at + 4] : [at + 4, at];
  return { type: entries.u32(low), symbol: entries.u32(high) };
}
