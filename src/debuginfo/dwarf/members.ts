import type { Member, ValueType } from "../types/type.js";
import { Attribute } from "./constants.js";
import { Cursor } from "./cursor.js";
import type { Entry } from "./entries.js";

const ADD_CONSTANT = 0x23;

/** Where a member or base class lies in a structure of `size` bytes, unless that depends on the running program. */
export function placeMember(entry: Entry, name: string, type: ValueType, size: number): Member | undefined {
  const offset = byteOffset(entry);
  if (offset === undefined) return undefined;
  // Rust gives the unsized end of a structure as its first element.
  if (offset === size && type.size > 0 && !entry.number(Attribute.bitSize)) {
    return { name, offset, type: { name: `${type.name}[]`, size: 0, kind: "array", element: type, count: 0 } };
  }
  const member = entry.has(Attribute.bitSize) ? bitField(entry, name, type, offset) : { name, offset, type };
  return member && member.offset >= 0 && member.offset + member.type.size <= size ? member : undefined;
}

function byteOffset(entry: Entry): number | undefined {
  if (!entry.has(Attribute.memberOffset)) return 0;
  const expression = entry.block(Attribute.memberOffset);
  if (!expression) return entry.number(Attribute.memberOffset);
  // DWARF 2 gives even a constant as an expression.
  const cursor = new Cursor(expression, 0);
  const offset = cursor.u8() === ADD_CONSTANT ? cursor.leb128() : undefined;
  return cursor.at === expression.bytes.length ? offset : undefined;
}

/** A bit-field becomes an integer that covers the bytes it touches. */
function bitField(entry: Entry, name: string, type: ValueType, offset: number): Member | undefined {
  const width = entry.number(Attribute.bitSize) ?? 0;
  if ((type.kind !== "integer" && type.kind !== "character") || width < 1 || width > 128) return undefined;
  const { littleEndian } = entry.unit.header.section.encoding;
  let firstBit = 8 * offset + (entry.number(Attribute.bitOffset) ?? 0);
  const fromTop = entry.integer(Attribute.bitOffsetFromTop);
  if (fromTop !== undefined) {
    const skipped = Number(BigInt.asIntN(32, fromTop));
    firstBit += littleEndian ? 8 * (entry.number(Attribute.byteSize) ?? type.size) - skipped - width : skipped;
  }
  const size = Math.ceil(((firstBit % 8) + width) / 8);
  const shift = littleEndian ? firstBit % 8 : 8 * size - (firstBit % 8) - width;
  return { name, offset: Math.floor(firstBit / 8), type: { ...type, kind: "integer", size, bits: { shift, width } } };
}
