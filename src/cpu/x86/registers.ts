import type { Builder } from "../translator/builder.js";
import { type I32, type Int, i32 } from "../translator/values.js";
import { GENERAL } from "./layout.js";

/** An operand's width in bytes. */
export type Size = 1 | 2 | 4;

/** With size 1, registers 4 to 7 are the second bytes of registers 0 to 3. */
export const AH = 4;

export function signExtend(value: I32, size: Size): I32 {
  return size === 4 ? value : size === 2 ? value.extend16() : value.extend8();
}

export function zeroExtend(value: I32, size: Size): I32 {
  return size === 4 ? value : value.and(size === 2 ? 0xffff : 0xff);
}

/** The top bit of an operand, as 0 or 1. */
export function topBit(value: I32, size: Size): I32 {
  return value.shl(32 - 8 * size).shrU(31);
}

/** The general registers and their parts, during one run of instructions. */
export class Registers {
  /** The last write to a low part, so that reading it back (`sete %al; movzbl %al, %eax`) ignores the old contents. */
  private merged: I32 | undefined;
  private mergedPart: I32 | undefined;
  private mergedSize = 0;

  constructor(private readonly b: Builder) {}

  /** The bits above `size` are arbitrary. */
  get(index: number, size: Size = 4): I32 {
    if (size === 1 && index >= AH) return this.b.get(GENERAL[index - AH]).shrU(8);
    const whole = this.b.get(GENERAL[index]);
    return whole === this.merged && size <= this.mergedSize ? (this.mergedPart as I32) : whole;
  }

  signed(index: number, size: Size): I32 {
    return signExtend(this.get(index, size), size);
  }

  unsigned(index: number, size: Size): I32 {
    return zeroExtend(this.get(index, size), size);
  }

  set(index: number, size: Size, value: Int): void {
    const { b } = this;
    if (size === 4) {
      b.set(GENERAL[index], value);
      return;
    }
    const part = i32(value);
    if (size === 1 && index >= AH) {
      const register = GENERAL[index - AH];
      b.set(register, b.get(register).and(~0xff00).or(part.and(0xff).shl(8)));
      return;
    }
    const kept = b.get(GENERAL[index]).and(-1 << (8 * size));
    this.merged = kept.or(zeroExtend(part, size));
    this.mergedPart = part;
    this.mergedSize = size;
    b.set(GENERAL[index], this.merged);
  }
}
