import type { Builder } from "../translator/builder.js";
import { type I32, type Int, i32, known, select } from "../translator/values.js";
import { AF, CF, OF, PF, SF, ZF } from "./eflags.js";
import { CARRY, DETAIL, INVERT_PARITY, INVERT_SIGN, RESULT } from "./layout.js";
import { type Size, signExtend } from "./registers.js";

/** Condition codes, as `jcc` encodes them. Adding 1 gives the opposite. */
export const OVERFLOWED = 0;
export const BELOW = 2;
export const EQUAL = 4;
export const BELOW_OR_EQUAL = 6;
export const SIGN = 8;
export const PARITY = 10;
export const LESS = 12;
export const LESS_OR_EQUAL = 14;

/** A cheaper way to some of the even conditions than reading the flags. */
export type Shortcut = (condition: number) => I32 | undefined;

const OVERFLOW_BITS = 0xc0000000;
const ADJUST_BIT = 8;
const FLAG_REGISTERS = [RESULT, CARRY, DETAIL];
const SIGNED = [RESULT, DETAIL];
const READ_BY_CONDITION = [[DETAIL], [CARRY], [RESULT], [CARRY, RESULT], SIGNED, SIGNED, SIGNED, SIGNED];

/** The six status flags during one run of instructions. Operands are sign-extended, which keeps both their orders. */
export class Flags {
  private shortcut: Shortcut | undefined;
  /** Whether SF and PF are known to be those of RESULT. */
  private uncorrected = false;

  constructor(private readonly b: Builder) {}

  /** Returns the sum. */
  add(left: I32, right: I32, size: Size, carryIn?: I32): I32 {
    const sum = signExtend(left.add(right).add(carryIn ?? 0), size);
    const carries = carriesOfSum(left, right, sum);
    this.setArithmetic(sum, carries, size);
    this.b.set(CARRY, carryIn ? carries.shrU(31) : sum.ltU(left));
    return sum;
  }

  /** Returns the difference. */
  subtract(left: I32, right: I32, size: Size, borrowIn?: I32): I32 {
    const difference = signExtend(left.sub(right).sub(borrowIn ?? 0), size);
    const borrows = borrowsOfDifference(left, right, difference);
    this.setArithmetic(difference, borrows, size);
    this.b.set(CARRY, borrowIn ? borrows.shrU(31) : left.ltU(right));
    if (!borrowIn) this.shortcut = (condition) => ordering(condition, left, right);
    return difference;
  }

  /** A subtraction whose result is not wanted. */
  compare(left: I32, right: I32, size: Size): void {
    this.subtract(left, right, size);
    this.shortcut = (condition) => (condition === EQUAL ? left.eq(right) : ordering(condition, left, right));
  }

  /** Adds 1 or -1 and keeps CF. */
  step(value: I32, by: 1 | -1, size: Size): I32 {
    const result = signExtend(value.add(by), size);
    this.setArithmetic(result, (by > 0 ? carriesOfSum : borrowsOfDifference)(value, i32(1), result), size);
    return result;
  }

  /** Takes ZF, SF and PF from a sign-extended result, which it returns. The other arguments are 0 or 1. */
  setResult(result: I32, carry: Int = 0, overflow: Int = 0, adjust: Int = 0): I32 {
    this.b.set(RESULT, result);
    this.b.set(CARRY, carry);
    this.b.set(DETAIL, i32(overflow).shl(31).or(i32(adjust).shl(3)));
    this.uncorrected = true;
    this.shortcut = known(overflow) === 0 ? (condition) => signOrdering(condition, result) : undefined;
    return result;
  }

  /** Sets the flags that stand in a word laid out as EFLAGS. */
  setWord(word: I32, shortcut?: Shortcut): void {
    const corrections = word.and(SF).shrU(7).or(word.not().and(PF).shrU(1));
    this.b.set(RESULT, word.not().and(ZF).shl(2));
    this.b.set(CARRY, word.and(CF));
    this.b.set(DETAIL, corrections.or(word.and(AF).shrU(1)).or(word.and(OF).shl(20)));
    this.uncorrected = false;
    this.shortcut = (condition) => shortcut?.(condition) ?? conditionInWord(condition, word);
  }

  /** SF, ZF, AF, PF and CF, laid out as in EFLAGS. */
  lowByte(): I32 {
    const high = this.condition(SIGN).shl(7).or(this.condition(EQUAL).shl(6));
    return high.or(this.adjust().shl(4)).or(this.parity().shl(2)).or(this.carry()).or(2);
  }

  /** All six, laid out as in EFLAGS. */
  word(): I32 {
    return this.lowByte().or(this.condition(OVERFLOWED).shl(11));
  }

  setCarry(carry: Int): void {
    this.b.set(CARRY, carry);
    this.shortcut = undefined;
  }

  setOverflow(overflow: I32): void {
    this.b.set(DETAIL, this.b.get(DETAIL).and(~OVERFLOW_BITS).or(overflow.shl(31)));
    this.shortcut = undefined;
  }

  setZero(zero: I32): void {
    const others = this.word().and(~ZF);
    this.setWord(others.or(zero.shl(6)), (condition) => (condition === EQUAL ? zero : undefined));
  }

  /** Lets `change` take effect only if `count` is not zero, as shifts do. */
  changeUnlessZero(count: I32, change: () => void): void {
    if (known(count) !== undefined) {
      if (known(count)) change();
      return;
    }
    const { b } = this;
    const before = FLAG_REGISTERS.map((register) => b.get(register));
    change();
    FLAG_REGISTERS.forEach((register, index) => {
      if (b.get(register) !== before[index]) b.set(register, select(count, b.get(register), before[index]));
    });
    this.forget();
  }

  /** To be called when a host function has changed the flags. */
  forget(): void {
    this.shortcut = undefined;
    this.uncorrected = false;
  }

  carry(): I32 {
    return this.b.get(CARRY);
  }

  adjust(): I32 {
    return this.b.get(DETAIL).and(ADJUST_BIT).shrU(3);
  }

  /** Whether a condition holds, as 0 or 1. */
  condition(code: number): I32 {
    const even = code & 14;
    // The translator must learn which flags are read, even if their values turn out not to be needed.
    for (const register of READ_BY_CONDITION[even >> 1]) this.b.get(register);
    const holds = this.shortcut?.(even) ?? this.fromRegisters(even);
    return code & 1 ? holds.eqz() : holds;
  }

  private fromRegisters(condition: number): I32 {
    switch (condition) {
      case OVERFLOWED: {
        const detail = this.b.get(DETAIL);
        return detail.xor(detail.shl(1)).ltS(0);
      }
      case BELOW:
        return this.carry();
      case EQUAL:
        return this.b.get(RESULT).eqz();
      case BELOW_OR_EQUAL:
        return this.carry().or(this.condition(EQUAL));
      case SIGN:
        return this.sign();
      case PARITY:
        return this.parity();
      case LESS:
        return this.sign().ne(this.condition(OVERFLOWED));
      default:
        return this.condition(LESS).or(this.condition(EQUAL));
    }
  }

  private sign(): I32 {
    const negative = this.b.get(RESULT).ltS(0);
    return this.uncorrected ? negative : negative.xor(this.b.get(DETAIL).and(INVERT_SIGN));
  }

  private parity(): I32 {
    const even = this.b.get(RESULT).and(0xff).popcnt().and(1).eqz();
    return this.uncorrected ? even : even.xor(this.b.get(DETAIL).and(INVERT_PARITY).shrU(1));
  }

  private setArithmetic(result: I32, carries: I32, size: Size): void {
    const spare = 32 - 8 * size;
    const kept = carries.and((OVERFLOW_BITS >>> spare) | ADJUST_BIT);
    this.b.set(RESULT, result);
    // The product keeps bit 3 where it is, and copies a narrow operand's top two carries to the top of the word.
    this.b.set(DETAIL, spare ? kept.mul((1 << spare) + 1) : kept);
    this.uncorrected = true;
    this.shortcut = undefined;
  }
}

function carriesOfSum(left: I32, right: I32, sum: I32): I32 {
  return left.xor(right).and(sum.xor(left)).xor(right);
}

function borrowsOfDifference(left: I32, right: I32, difference: I32): I32 {
  return left.xor(right).and(difference.xor(right)).xor(difference);
}

function ordering(condition: number, left: I32, right: I32): I32 | undefined {
  if (condition === BELOW_OR_EQUAL) return left.leU(right);
  if (condition === LESS) return left.ltS(right);
  return condition === LESS_OR_EQUAL ? left.leS(right) : undefined;
}

function signOrdering(condition: number, result: I32): I32 | undefined {
  if (condition === LESS) return result.ltS(0);
  return condition === LESS_OR_EQUAL ? result.leS(0) : undefined;
}

function conditionInWord(condition: number, word: I32): I32 | undefined {
  if (condition === EQUAL) return word.and(ZF).ne(0);
  if (condition === PARITY) return word.and(PF).ne(0);
  return condition === BELOW_OR_EQUAL ? word.and(CF | ZF).ne(0) : undefined;
}
