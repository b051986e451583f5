import type { Fields } from "../../elf/index.js";
import { integerOf } from "../types/scalars.js";
import { badDebugInformation, Cursor } from "./cursor.js";

const UnitType = { type: 2, skeleton: 4, split: 5, splitType: 6 } as const;

export interface UnitHeader {
  readonly section: Fields;
  readonly start: number;
  readonly end: number;
  readonly firstEntry: number;
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly abbreviationsAt: number;
  /** A type unit's signature, or what ties a split unit to its skeleton. */
  readonly id?: bigint;
  /** Where a type unit's type is. */
  readonly typeAt?: number;
}

/** Before DWARF 5 only their section, .debug_types, tells type units from others. */
export function readUnitHeader(section: Fields, start: number, inTypesSection: boolean): UnitHeader {
  const cursor = new Cursor(section, start);
  const shortLength = cursor.unsigned(4);
  const offsetSize = shortLength === 0xffffffff ? 8 : 4;
  const length = offsetSize === 8 ? cursor.unsigned(8) : shortLength;
  const end = cursor.at + length;
  const version = cursor.unsigned(2);
  if (version < 2 || version > 5) throw badDebugInformation(`it is DWARF version ${version}`);

  let unitType = inTypesSection ? UnitType.type : 0;
  let addressSize: number;
  let abbreviationsAt: number;
  if (version < 5) [abbreviationsAt, addressSize] = [cursor.unsigned(offsetSize), cursor.u8()];
  else [unitType, addressSize, abbreviationsAt] = [cursor.u8(), cursor.u8(), cursor.unsigned(offsetSize)];
  if (addressSize !== 4 && addressSize !== 8) throw badDebugInformation(`its addresses have ${addressSize} bytes`);

  const isType = unitType === UnitType.type || unitType === UnitType.splitType;
  const hasId = isType || unitType === UnitType.skeleton || unitType === UnitType.split;
  const id = hasId ? integerOf(section.slice(cursor.at, cursor.skip(8))) : undefined;
  const typeAt = isType ? start + cursor.unsigned(offsetSize) : undefined;
  return { section, start, end, firstEntry: cursor.at, version, offsetSize, addressSize, abbreviationsAt, id, typeAt };
}

/** Where one unit's parts start in the sections of a package (.dwp), which holds those of many .dwo files. */
export interface Contribution {
  readonly abbreviations: number;
  readonly stringOffsets: number;
}

const Column = { info: 1, types: 2, abbreviations: 3, stringOffsets: 6 } as const;
const MAX_COLUMNS = 16;

/** Reads .debug_cu_index or .debug_tu_index: where each unit starts, and in which of the two sections. */
export function* readPackageIndex(index: Fields): Generator<Contribution & { start: number; inTypesSection: boolean }> {
  if (index.bytes.length === 0) return;
  const [columnCount, unitCount, slotCount] = [index.u32(4), index.u32(8), index.u32(12)];
  if (unitCount === 0) return;
  if (columnCount < 1 || columnCount > MAX_COLUMNS) throw badDebugInformation(`its index has ${columnCount} columns`);
  const table = index.slice(16 + 12 * slotCount, 4 * columnCount * (unitCount + 1));
  const columns = Array.from({ length: columnCount }, (_, column) => table.u32(4 * column));
  const inTypesSection = columns.includes(Column.types);
  for (const row of table.slice(4 * columnCount).records(4 * columnCount)) {
    const cell = (column: number): number => (columns.includes(column) ? row.u32(4 * columns.indexOf(column)) : 0);
    yield {
      start: cell(inTypesSection ? Column.types : Column.info),
      inTypesSection,
      abbreviations: cell(Column.abbreviations),
      stringOffsets: cell(Column.stringOffsets),
    };
  }
}
