import { badDebugInformation, type Cursor } from "./cursor.js";
import type { UnitHeader } from "./units.js";

/** What the number that a form holds stands for. A block's number is its length. */
export type Meaning =
  | "fixed"
  | "varying"
  | "block"
  | "inlineString"
  | "string"
  | "lineString"
  | "sharedString"
  | "stringIndex"
  | "unitReference"
  | "fileReference"
  | "sharedReference"
  | "signature"
  | "unused";

type Read = (cursor: Cursor, unit: UnitHeader) => number;
export type Form = readonly [meaning: Meaning, read: Read];

const IMPLICIT_CONSTANT = 0x21;

const fixed =
  (size: number): Read =>
  (cursor: Cursor) =>
    cursor.unsigned(size);
const leb128: Read = (cursor: Cursor) => cursor.leb128();
const offset: Read = (cursor: Cursor, unit: UnitHeader) => cursor.unsigned(unit.offsetSize);
const address: Read = (cursor: Cursor, unit: UnitHeader) => cursor.unsigned(unit.addressSize);
const block = (length: Read): Form => ["block", (cursor, unit) => cursor.skip(length(cursor, unit))];

/** By DW_FORM number, DWARF 2 to 5. */
const FORMS: Readonly<Record<number, Form>> = {
  1: ["unused", address],
  3: block(fixed(2)),
  4: block(fixed(4)),
  5: ["fixed", fixed(2)],
  6: ["fixed", fixed(4)],
  7: ["fixed", fixed(8)],
  8: ["inlineString", (cursor: Cursor) => cursor.skipString()],
  9: block(leb128),
  10: block(fixed(1)),
  11: ["fixed", fixed(1)],
  12: ["fixed", fixed(1)], // flag
  13: ["varying", (cursor: Cursor) => cursor.leb128(true)],
  14: ["string", offset],
  15: ["varying", leb128],
  16: ["fileReference", (cursor: Cursor, unit: UnitHeader) => (unit.version > 2 ? offset : address)(cursor, unit)],
  17: ["unitReference", fixed(1)],
  18: ["unitReference", fixed(2)],
  19: ["unitReference", fixed(4)],
  20: ["unitReference", fixed(8)],
  21: ["unitReference", leb128],
  23: ["fixed", offset],
  24: block(leb128), // exprloc
  25: ["varying", () => 1], // flag_present
  26: ["stringIndex", leb128],
  27: ["unused", leb128], // addrx
  28: ["sharedReference", fixed(4)],
  29: ["sharedString", offset],
  30: block(() => 16), // data16
  31: ["lineString", offset],
  32: ["signature", fixed(8)],
  34: ["unused", leb128], // loclistx
  35: ["unused", leb128], // rnglistx
  36: ["sharedReference", fixed(8)],
  37: ["stringIndex", fixed(1)],
  38: ["stringIndex", fixed(2)],
  39: ["stringIndex", fixed(3)],
  40: ["stringIndex", fixed(4)],
  41: ["unused", fixed(1)], // addrx1 to addrx4
  42: ["unused", fixed(2)],
  43: ["unused", fixed(3)],
  44: ["unused", fixed(4)],
  // GNU's forerunners of addrx, strx, ref_sup and strp_sup.
  7937: ["unused", leb128],
  7938: ["stringIndex", leb128],
  7968: ["sharedReference", offset],
  7969: ["sharedString", offset],
};

/** Reads the form of one attribute from an abbreviation. An unknown one is an error only once an entry uses it. */
export function readForm(cursor: Cursor): Form {
  const code = cursor.leb128();
  if (code !== IMPLICIT_CONSTANT) return FORMS[code] ?? unknownForm(code);
  const constant = cursor.leb128(true);
  return ["varying", () => constant];
}

function unknownForm(code: number): Form {
  const refuse = (): never => {
    throw badDebugInformation(`it uses the unknown form ${code}`);
  };
  return ["unused", refuse];
}
