import type { Builder } from "../translator/builder.js";
import type { Register } from "../translator/front-end.js";
import { type I32, type Int, i32, known } from "../translator/values.js";
import type { RegisterField } from "./fields.js";
import { GENERAL } from "./layout.js";

/** An operand's width in bytes. */
export type Size = 1 | 2 | 4;

export type RegisterName = number | RegisterField;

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
  get(name: RegisterName, size: Size = 4): I32 {
    const whole = this.b.get(this.container(name, size));
    const shift = this.shiftOf(name, size);
    if (known(shift) !== 0) return whole.shrU(shift);
    return whole === this.merged && size <= this.mergedSize ? (this.mergedPart as I32) : whole;
  }

  signed(name: RegisterName, size: Size): I32 {
    return signExtend(this.get(name, size), size);
  }

  unsigned(name: RegisterName, size: Size): I32 {
    return zeroExtend(this.get(name, size), size);
  }

  set(name: RegisterName, size: Size, value: Int): void {
    const { b } = this;
    const register = this.container(name, size);
    if (size === 4) {
      b.set(register, value);
      return;
    }
    const part = i32(value);
    const shift = this.shiftOf(name, size);
    const kept = b.get(register).and(zeroExtend(i32(-1), size).shl(shift).not());
    const merged = kept.or(zeroExtend(part, size).shl(shift));
    b.set(register, merged);
    if (known(shift) !== 0) return;
    this.merged = merged;
    this.mergedPart = part;
    this.mergedSize = size;
  }

  private container(name: RegisterName, size: Size): Register<I32> {
    if (typeof name === "number") return GENERAL[size === 1 ? name % AH : name];
    return this.b.code.register(name.at, size === 1 ? name.container : name.bits, GENERAL);
  }

  private shiftOf(name: RegisterName, size: Size): Int {
    if (size !== 1) return 0;
    return typeof name === "number" ? (name < AH ? 0 : 8) : this.b.code.unsigned(name.at, name.isHigh).shl(3);
  }
}
