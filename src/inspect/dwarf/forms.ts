import type { Fields } from "../../elf/index.js";
import { badDebugInformation, type Cursor } from "./cursor.js";
import type { DebugSections } from "./sections.js";

/** A constant or an offset into .debug_info, a block, a string not yet read, or something of no use here. */
export type AttributeValue = number | Fields | (() => string) | undefined;

export interface UnitEncoding {
  readonly start: number;
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly sections: DebugSections;
  /** Set from the unit's first entry. */
  stringOffsetsBase: number;
}

export const IMPLICIT_CONSTANT = 0x21;

type Form = (cursor: Cursor, unit: UnitEncoding) => AttributeValue;
type NumberForm = (cursor: Cursor, unit: UnitEncoding) => number;

const fixed =
  (size: number): NumberForm =>
  (cursor: Cursor) =>
    cursor.unsigned(size);
const variable: NumberForm = (cursor: Cursor) => cursor.leb128();
const offset: NumberForm = (cursor: Cursor, unit: UnitEncoding) => cursor.unsigned(unit.offsetSize);
const address: NumberForm = (cursor: Cursor, unit: UnitEncoding) => cursor.unsigned(unit.addressSize);

/** A form that reads a number, and then makes something else of it. */
function derived(read: NumberForm, make: (value: number, unit: UnitEncoding, cursor: Cursor) => AttributeValue): Form {
  return (cursor: Cursor, unit: UnitEncoding) => make(read(cursor, unit), unit, cursor);
}

const block = (length: NumberForm): Form => derived(length, (size, _, cursor) => cursor.block(size));
const reference = (read: NumberForm): Form => derived(read, (relative, unit) => unit.start + relative);
const unused = (read: NumberForm): Form => derived(read, () => undefined);
const indexedString = (read: NumberForm): Form =>
  derived(read, (index, unit) => () => {
    const { strings, stringOffsets } = unit.sections;
    const at = unit.stringOffsetsBase + index * unit.offsetSize;
    return strings.string(unit.offsetSize === 8 ? stringOffsets.word(at) : stringOffsets.u32(at));
  });

/** By DW_FORM number, DWARF 2 to 5. */
const FORMS: Readonly<Record<number, Form>> = {
  1: address,
  3: block(fixed(2)),
  4: block(fixed(4)),
  5: fixed(2),
  6: fixed(4),
  7: fixed(8),
  8: (cursor: Cursor) => cursor.string(),
  9: block(variable),
  10: block(fixed(1)),
  11: fixed(1),
  12: fixed(1), // flag
  13: (cursor: Cursor) => cursor.leb128(true),
  14: derived(offset, (at, unit) => () => unit.sections.strings.string(at)),
  15: variable,
  16: (cursor: Cursor, unit: UnitEncoding) => (unit.version > 2 ? offset : address)(cursor, unit), // ref_addr
  17: reference(fixed(1)),
  18: reference(fixed(2)),
  19: reference(fixed(4)),
  20: reference(fixed(8)),
  21: reference(variable),
  23: offset,
  24: block(variable), // exprloc
  25: () => 1, // flag_present
  26: indexedString(variable),
  27: unused(variable), // addrx
  28: unused(fixed(4)), // ref_sup4
  29: unused(offset), // strp_sup
  30: unused(fixed(16)),
  31: unused(offset), // line_strp
  32: unused(fixed(8)), // ref_sig8
  34: unused(variable), // loclistx
  35: unused(variable), // rnglistx
  36: unused(fixed(8)), // ref_sup8
  37: indexedString(fixed(1)),
  38: indexedString(fixed(2)),
  39: indexedString(fixed(3)),
  40: indexedString(fixed(4)),
  41: unused(fixed(1)), // addrx1 to addrx4
  42: unused(fixed(2)),
  43: unused(fixed(3)),
  44: unused(fixed(4)),
  7937: unused(variable), // GNU_addr_index, GNU_str_index
  7938: unused(variable),
  7968: unused(offset), // GNU_ref_alt, GNU_strp_alt
  7969: unused(offset),
};

export function readForm(form: number, cursor: Cursor, unit: UnitEncoding): AttributeValue {
  if (!FORMS[form]) throw badDebugInformation(`it uses the unknown form ${form}`);
  return FORMS[form](cursor, unit);
}
