// A thread-local location is a constant, the offset into the module's block, and then one of two TLS operations.
import { Attribute } from "./constants.js";
import { Cursor } from "./cursor.js";
import type { DwarfUnit } from "./debug-info.js";
import type { Entry } from "./entries.js";

const TLS_OPERATIONS = [0x9b, 0xe0];
/** addr, const4u and const8u. */
const CONSTANT_OPERATIONS = [0x03, 0x0c, 0x0e];
/** addrx, constx and GNU's forerunners: in a split unit the constant is in the skeleton's table of addresses. */
const INDEX_OPERATIONS = [0xa1, 0xa2, 0xfb, 0xfc];
const INDEX_SIZES = [1, 2, 3];

/** Searching for a location's bytes is far quicker than parsing, and rules out most units of a large program. */
export function mayHoldTlsLocation({ header: { section, start, end, addressSize }, addresses }: DwarfUnit): boolean {
  const bytes = section.bytes.subarray(start, end);
  const follows = (at: number, operations: readonly number[], size: number): boolean =>
    bytes[at - size - 2] === size + 2 && operations.includes(bytes[at - size - 1]);
  return TLS_OPERATIONS.some((operation) => {
    for (let at = bytes.indexOf(operation); at >= 0; at = bytes.indexOf(operation, at + 1)) {
      if (follows(at, CONSTANT_OPERATIONS, addressSize)) return true;
      if (addresses && INDEX_SIZES.some((size) => follows(at, INDEX_OPERATIONS, size))) return true;
    }
    return false;
  });
}

export function tlsOffset(variable: Entry): number | undefined {
  const location = variable.block(Attribute.location);
  if (!location || !TLS_OPERATIONS.includes(location.bytes.at(-1) ?? 0)) return undefined;
  const { header, addresses } = variable.unit;
  const { addressSize } = header;
  const cursor = new Cursor(location, 0);
  const operation = cursor.u8();
  if (addresses && INDEX_OPERATIONS.includes(operation)) {
    return new Cursor(addresses, cursor.leb128() * addressSize).unsigned(addressSize);
  }
  const isConstant = CONSTANT_OPERATIONS.includes(operation) && location.bytes.length === addressSize + 2;
  return isConstant ? cursor.unsigned(addressSize) : undefined;
}
