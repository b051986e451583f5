import { packWords, viewOf } from "../../abi/user-memory.js";

/** Builds a structure field by field. */
export class Packer {
  length = 0;
  private readonly parts: Uint8Array[] = [];

  constructor(private readonly littleEndian: boolean) {}

  bytes(part: Uint8Array): this {
    this.parts.push(part);
    this.length += part.length;
    return this;
  }

  words(...values: number[]): this {
    return this.bytes(packWords(values, this.littleEndian));
  }

  halves(...values: number[]): this {
    const part = new Uint8Array(2 * values.length);
    for (const [index, value] of values.entries()) viewOf(part).setUint16(2 * index, value, this.littleEndian);
    return this.bytes(part);
  }

  /** A field of `size` bytes that ends in at least one NUL. */
  field(contents: Uint8Array, size: number): this {
    const part = new Uint8Array(size);
    part.set(contents.subarray(0, size - 1));
    return this.bytes(part);
  }

  align(boundary: number): this {
    return this.bytes(new Uint8Array(-this.length & (boundary - 1)));
  }

  finish(): Uint8Array {
    const whole = new Uint8Array(this.length);
    let at = 0;
    for (const part of this.parts) {
      whole.set(part, at);
      at += part.length;
    }
    return whole;
  }
}
