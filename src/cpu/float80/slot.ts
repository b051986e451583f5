/** Both FPUs keep an extended number in 16 bytes of state: the significand, then a word with sign and exponent. */
export const SLOT_SIZE = 16;
export const SLOT_HEAD = 8;

export function readSlot(state: DataView, slot: number): bigint {
  return (BigInt(state.getUint16(slot + SLOT_HEAD, true)) << 64n) | state.getBigUint64(slot, true);
}

export function writeSlot(state: DataView, slot: number, bits: bigint): void {
  state.setBigUint64(slot, bits, true);
  state.setUint32(slot + SLOT_HEAD, Number(bits >> 64n) & 0xffff, true);
}
