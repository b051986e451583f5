import type { Behaviours, UserDesc } from "../types.js";

/** The bits of `flags`. EXPAND_DOWN and CODE are the two bits of the `contents` field. */
export const Flag = {
  SEG_32BIT: 0x01,
  EXPAND_DOWN: 0x02,
  CODE: 0x04,
  READ_EXEC_ONLY: 0x08,
  LIMIT_IN_PAGES: 0x10,
  SEG_NOT_PRESENT: 0x20,
  USEABLE: 0x40,
  LM: 0x80,
} as const;

export const USER_DESC_SIZE = 16;
export const EMPTY_FLAGS = Flag.READ_EXEC_ONLY | Flag.SEG_NOT_PRESENT;
export const MAX_LIMIT = 0xf_ffff;

export function decodeUserDesc(bytes: Uint8Array): UserDesc {
  if (bytes.length < USER_DESC_SIZE) throw new RangeError(`a user_desc has 16 bytes, not ${bytes.length}`);
  return readFields(new DataView(bytes.buffer, bytes.byteOffset), { entryNumber: 0, base: 0, limit: 0, flags: 0 });
}

export function encodeUserDesc(desc: UserDesc): Uint8Array {
  // A field under its C name, such as base_addr, would otherwise be encoded as 0.
  if (![desc.entryNumber, desc.base, desc.limit, desc.flags].every(Number.isInteger)) {
    throw new TypeError("a UserDesc needs the integers entryNumber, base, limit and flags");
  }
  const bytes = new Uint8Array(USER_DESC_SIZE);
  writeFields(new DataView(bytes.buffer), desc);
  return bytes;
}

export function readFields(view: DataView, into: UserDesc): UserDesc {
  into.entryNumber = view.getInt32(0, true);
  into.base = view.getUint32(4, true);
  into.limit = view.getUint32(8, true);
  into.flags = view.getUint32(12, true);
  return into;
}

export function writeFields(view: DataView, desc: UserDesc): void {
  view.setInt32(0, desc.entryNumber, true);
  view.setUint32(4, desc.base, true);
  view.setUint32(8, desc.limit, true);
  view.setUint32(12, desc.flags, true);
}

/** The documented way to ask for a cleared entry. */
export function isEmpty(desc: UserDesc, behaviours: Behaviours): boolean {
  const compared = behaviours.lmSpoilsEmpty ? 0xff : 0x7f;
  return desc.base === 0 && desc.limit === 0 && (desc.flags & compared) === EMPTY_FLAGS;
}

export function clearsSlot(desc: UserDesc, behaviours: Behaviours): boolean {
  const isZero = desc.base === 0 && desc.limit === 0 && (desc.flags & 0x7f) === 0;
  return (isZero && behaviours.zeroDescriptorClears) || isEmpty(desc, behaviours);
}

/** Why a TLS slot may not hold this segment, if so. */
export function objection(desc: UserDesc, behaviours: Behaviours): string | undefined {
  if (!behaviours.refusesUnusualSegments || clearsSlot(desc, behaviours)) return undefined;
  if (!(desc.flags & Flag.SEG_32BIT)) return "a slot cannot hold a 16-bit segment";
  if (desc.flags & Flag.CODE) return "a slot cannot hold a code segment";
  if (desc.flags & Flag.SEG_NOT_PRESENT) return "a slot cannot hold a segment that is not present";
  return undefined;
}
