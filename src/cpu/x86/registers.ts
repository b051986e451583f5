import type { Builder } from "../ir/builder.js";
import type { Register } from "../ir/register.js";
import { type I32, I64, type Int, i32, known, select } from "../ir/values.js";
import type { RegisterField } from "./fields.js";
import { GENERAL, GENERAL_64 } from "./layout.js";
import { low, type Size, type SmallSize, signExtend, unsignedAs, type Word, zeroExtend } from "./word.js";

export type RegisterName = number | RegisterField;

/** With size 1 and no REX prefix, registers 4 to 7 are the second bytes of registers 0 to 3. */
export const AH = 4;

/** The general registers and their parts, during one run of instructions. */
export class Registers {
  private readonly bank: readonly Register<Word>[];
  private readonly wholeSize: Size;
  /** The last write to a low part, so that reading it back (`sete %al; movzbl %al, %eax`) ignores the old contents. */
  private merged: Word | undefined;
  private mergedPart: I32 | undefined;
  private mergedSize = 0;
  /** One value for each lower half, so that `xor %eax, %eax` is seen to have equal operands. */
  private lowerHalves: Map<I64, I32> | undefined;

  constructor(private readonly b: Builder) {
    this.bank = b.is64Bit ? GENERAL_64 : GENERAL;
    this.wholeSize = b.is64Bit ? 8 : 4;
  }

  /** The bits above `size` are arbitrary. */
  get(name: RegisterName, size?: SmallSize): I32;
  get(name: RegisterName, size: 8): I64;
  get(name: RegisterName, size: Size): Word;
  get(name: RegisterName, size: Size = 4): Word {
    const whole = this.b.get(this.container(name, size));
    if (size === 8) return whole;
    const shift = this.shiftOf(name, size);
    if (known(shift) !== 0) return this.lowerHalf(whole).shrU(shift);
    return whole === this.merged && size <= this.mergedSize ? (this.mergedPart as I32) : this.lowerHalf(whole);
  }

  signed(name: RegisterName, size: SmallSize): I32;
  signed(name: RegisterName, size: Size): Word;
  signed(name: RegisterName, size: Size): Word {
    return signExtend(this.get(name, size), size);
  }

  unsigned(name: RegisterName, size: SmallSize): I32;
  unsigned(name: RegisterName, size: Size): Word;
  unsigned(name: RegisterName, size: Size): Word {
    return zeroExtend(this.get(name, size), size);
  }

  /** Writing 4 bytes clears the upper half. Writing fewer keeps the rest. */
  set(name: RegisterName, size: Size, value: Word | number): void {
    const { b, wholeSize } = this;
    const register = this.container(name, size);
    if (size >= 4) {
      b.set(register, unsignedAs(wholeSize, size === 4 ? low(value) : value));
      return;
    }
    const part = low(value);
    const shift = this.shiftOf(name, size);
    const inPlace = (bits: I32): Word => unsignedAs(wholeSize, zeroExtend(bits, size).shl(shift));
    const kept: Word = b.get(register).and(inPlace(i32(-1)).not());
    const merged = kept.or(inPlace(part));
    b.set(register, merged);
    if (known(shift) !== 0) return;
    this.merged = merged;
    this.mergedPart = part;
    this.mergedSize = size;
  }

  /** Unless the condition holds, all of the register stays as it is. */
  setIf(condition: I32, name: RegisterName, size: Size, value: Word): void {
    const written = this.clearsUpperHalf(size) ? 8 : size;
    this.set(name, written, select(condition, unsignedAs(written, value), this.get(name, written)));
  }

  /** Whether writing back what was read at this size would change a register. */
  clearsUpperHalf(size: Size): boolean {
    return size === 4 && this.b.is64Bit;
  }

  private lowerHalf(whole: Word): I32 {
    if (!(whole instanceof I64)) return whole;
    this.lowerHalves ??= new Map();
    const half = this.lowerHalves.get(whole) ?? whole.low();
    this.lowerHalves.set(whole, half);
    return half;
  }

  private container(name: RegisterName, size: Size): Register<Word> {
    const { b, bank } = this;
    if (typeof name === "number") return bank[size === 1 ? name % AH : name];
    return size === 1 && !name.hasRex ? b.code.register(name.at, name.container, bank) : name.choose(b.code, bank);
  }

  private shiftOf(name: RegisterName, size: Size): Int {
    if (size !== 1) return 0;
    if (typeof name === "number") return name < AH ? 0 : 8;
    return name.hasRex ? 0 : this.b.code.unsigned(name.at, name.isHigh).shl(3);
  }
}
