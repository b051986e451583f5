import type { Memory, Word } from "./types.js";

/** An address space in which `bytes`, placed at `start`, is all that is mapped. */
export function flatMemory(bytes: Uint8Array, start = 0): Memory {
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) throw new TypeError("flatMemory needs a Uint8Array");
  return new FlatMemory(bytes, start);
}

class FlatMemory implements Memory {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly start: number,
  ) {}

  read(address: number, into: Uint8Array): boolean {
    const { bytes } = this;
    const { length } = into;
    const offset = address - this.start;
    if (offset < 0 || offset + length > bytes.length) return false;
    // A loop, because subarray() allocates.
    for (let i = 0; i < length; i++) into[i] = bytes[offset + i];
    return true;
  }

  write(address: number, from: Uint8Array): boolean {
    const offset = address - this.start;
    if (offset < 0 || offset + from.length > this.bytes.length) return false;
    this.bytes.set(from, offset);
    return true;
  }
}

export function int32(word: Word): number {
  return typeof word === "number" ? word | 0 : Number(BigInt.asIntN(32, word));
}

/** The unsigned value. Past 2^53 it is rounded, but such an address or size is out of range either way. */
export function unsigned(word: Word, bits: 32 | 64): number {
  if (bits === 32) return int32(word) >>> 0;
  return typeof word === "number" && word >= 0 ? word : Number(BigInt.asUintN(64, BigInt(word)));
}

export function writeInteger(memory: Memory, address: number, value: bigint, size: 4 | 8, little: boolean): boolean {
  const bytes = Uint8Array.from({ length: size }, (_, i) => Number((value >> BigInt(8 * i)) & 0xffn));
  return memory.write(address, little ? bytes : bytes.reverse());
}
