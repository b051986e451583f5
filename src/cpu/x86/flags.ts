import type { Builder } from "../ir/builder.js";
import type { Register } from "../ir/register.js";
import { type I32, I64, type Int, i32, known, select } from "../ir/values.js";
import { AF, CF, OF, PF, SF, ZF } from "./eflags.js";
import { CARRY, DETAIL, INVERT_PARITY, INVERT_SIGN, RESULT, RESULT_64 } from "./layout.js";
import { low, type Size, signExtend, signedAs, topBit, unsignedAs, type Word } from "./word.js";

/** Condition codes, as `jcc` encodes them. Adding 1 gives the opposite. */
export const OVERFLOWED = 0;
export const BELOW = 2;
export const EQUAL = 4;
export const BELOW_OR_EQUAL = 6;
export const SIGN = 8;
export const PARITY = 10;
export const LESS = 12;
export const LESS_OR_EQUAL = 14;

/** Expressions for some of the even conditions that are cheaper than reading the flags. */
export type DirectCondition = (condition: number) => I32 | undefined;

const OVERFLOW_BITS = 0xc0000000;
const ADJUST_BIT = 8;

/** The registers that hold the flags, and those that each even condition reads. */
interface FlagRegisters {
  readonly result: Register<Word>;
  readonly all: readonly Register<Word>[];
  readonly byCondition: readonly (readonly Register[])[];
}

const [REGISTERS_32, REGISTERS_64] = [RESULT, RESULT_64].map((result): FlagRegisters => {
  const signed = [result, DETAIL];
  const byCondition = [[DETAIL], [CARRY], [result], [CARRY, result], signed, signed, signed, signed];
  return { result, all: [result, CARRY, DETAIL], byCondition };
});

/** The six status flags during one run of instructions. Operands are sign-extended, which keeps both their orders. */
export class Flags {
  private directCondition: DirectCondition | undefined;
  /** Whether SF and PF are known to be those of RESULT. */
  private uncorrected = false;
  private readonly registers: FlagRegisters;
  /** The last result as it was stored, and as it was given, which may be narrower and so cheaper to test. */
  private stored: Word | undefined;
  private given: Word | undefined;

  constructor(private readonly b: Builder) {
    this.registers = b.is64Bit ? REGISTERS_64 : REGISTERS_32;
  }

  /** Returns the sum. */
  add(left: Word, right: Word, size: Size, carryIn?: I32): Word {
    const sum = signExtend(left.add(right).add(unsignedAs(size, carryIn ?? 0)), size);
    const carries = carriesOfSum(left, right, sum);
    this.setArithmetic(sum, carries, size);
    this.b.set(CARRY, carryIn ? topBit(carries, 4) : sum.ltU(left));
    return sum;
  }

  /** Returns the difference. */
  subtract(left: Word, right: Word, size: Size, borrowIn?: I32): Word {
    const difference = signExtend(left.sub(right).sub(unsignedAs(size, borrowIn ?? 0)), size);
    const borrows = borrowsOfDifference(left, right, difference);
    this.setArithmetic(difference, borrows, size);
    this.b.set(CARRY, borrowIn ? topBit(borrows, 4) : left.ltU(right));
    if (!borrowIn) this.directCondition = (condition) => ordering(condition, left, right);
    return difference;
  }

  /** A subtraction whose result is not wanted. */
  compare(left: Word, right: Word, size: Size): void {
    this.subtract(left, right, size);
    this.directCondition = (condition) => (condition === EQUAL ? left.eq(right) : ordering(condition, left, right));
  }

  /** Adds 1 or -1 and keeps CF. */
  step(value: Word, by: 1 | -1, size: Size): Word {
    const result = signExtend(value.add(by), size);
    this.setArithmetic(result, (by > 0 ? carriesOfSum : borrowsOfDifference)(value, unsignedAs(size, 1), result), size);
    return result;
  }

  /** Takes ZF, SF and PF from a sign-extended result, which it returns. The other arguments are 0 or 1. */
  setResult<W extends Word>(result: W, carry: Int = 0, overflow: Int = 0, adjust: Int = 0): W {
    this.storeResult(result);
    this.b.set(CARRY, carry);
    this.b.set(DETAIL, i32(overflow).shl(31).or(i32(adjust).shl(3)));
    this.uncorrected = true;
    this.directCondition = known(overflow) === 0 ? (condition) => signOrdering(condition, result) : undefined;
    return result;
  }

  /** Sets the flags that stand in a word laid out as EFLAGS. */
  setWord(word: I32, directCondition?: DirectCondition): void {
    const corrections = word.and(SF).shrU(7).or(word.not().and(PF).shrU(1));
    this.storeResult(word.not().and(ZF).shl(2));
    this.b.set(CARRY, word.and(CF));
    this.b.set(DETAIL, corrections.or(word.and(AF).shrU(1)).or(word.and(OF).shl(20)));
    this.uncorrected = false;
    this.directCondition = (condition) => directCondition?.(condition) ?? conditionInWord(condition, word);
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
    this.directCondition = undefined;
  }

  setOverflow(overflow: I32): void {
    this.b.set(DETAIL, this.b.get(DETAIL).and(~OVERFLOW_BITS).or(overflow.shl(31)));
    this.directCondition = undefined;
  }

  setZero(zero: I32): void {
    const others = this.word().and(~ZF);
    this.setWord(others.or(zero.shl(6)), (condition) => (condition === EQUAL ? zero : undefined));
  }

  /** Clears the other five. */
  setOnlyZero(zero: I32): void {
    this.storeResult(zero.eqz().shl(8));
    this.b.set(CARRY, 0);
    this.b.set(DETAIL, INVERT_PARITY);
    this.uncorrected = false;
    this.directCondition = (condition) => (condition === EQUAL ? zero : undefined);
  }

  /** Lets `change` take effect only if `count` is not zero, as shifts do. */
  changeUnlessZero(count: I32, change: () => void): void {
    if (known(count) !== undefined) {
      if (known(count)) change();
      return;
    }
    const { b } = this;
    const before = this.registers.all.map((register) => b.get(register));
    change();
    this.registers.all.forEach((register, index) => {
      if (b.get(register) !== before[index]) b.set(register, select(count, b.get(register), before[index]));
    });
    this.forget();
  }

  /** To be called when a host function has changed the flags. */
  forget(): void {
    this.directCondition = undefined;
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
    for (const register of this.registers.byCondition[even >> 1]) this.b.get(register);
    const holds = this.directCondition?.(even) ?? this.fromRegisters(even);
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
        return this.result().eqz();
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
    const negative = this.result().ltS(0);
    return this.uncorrected ? negative : negative.xor(this.b.get(DETAIL).and(INVERT_SIGN));
  }

  private parity(): I32 {
    const even = low(this.result()).and(0xff).popcnt().and(1).eqz();
    return this.uncorrected ? even : even.xor(this.b.get(DETAIL).and(INVERT_PARITY).shrU(1));
  }

  private result(): Word {
    const stored = this.b.get(this.registers.result);
    return stored === this.stored ? (this.given as Word) : stored;
  }

  private storeResult(result: Word): void {
    this.given = result;
    this.stored = this.b.is64Bit ? signedAs(8, result) : result;
    this.b.set(this.registers.result, this.stored);
  }

  private setArithmetic(result: Word, carries: Word, size: Size): void {
    this.storeResult(result);
    this.b.set(DETAIL, detailOf(carries, size));
    this.uncorrected = true;
    this.directCondition = undefined;
  }
}

/** Keeps bit 3 and the operand's top two carries, and brings them to where DETAIL has them. */
function detailOf(carries: Word, size: Size): I32 {
  if (carries instanceof I64) return carries.high().and(OVERFLOW_BITS).or(carries.low().and(ADJUST_BIT));
  const spare = 32 - 8 * size;
  const kept = (carries as I32).and((OVERFLOW_BITS >>> spare) | ADJUST_BIT);
  return spare ? kept.mul((1 << spare) + 1) : kept;
}

function carriesOfSum(left: Word, right: Word, sum: Word): Word {
  return left.xor(right).and(sum.xor(left)).xor(right);
}

function borrowsOfDifference(left: Word, right: Word, difference: Word): Word {
  return left.xor(right).and(difference.xor(right)).xor(difference);
}

function ordering(condition: number, left: Word, right: Word): I32 | undefined {
  if (condition === BELOW_OR_EQUAL) return left.leU(right);
  if (condition === LESS) return left.ltS(right);
  return condition === LESS_OR_EQUAL ? left.leS(right) : undefined;
}

function signOrdering(condition: number, result: Word): I32 | undefined {
  if (condition === LESS) return result.ltS(0);
  return condition === LESS_OR_EQUAL ? result.leS(0) : undefined;
}

function conditionInWord(condition: number, word: I32): I32 | undefined {
  if (condition === EQUAL) return word.and(ZF).ne(0);
  if (condition === PARITY) return word.and(PF).ne(0);
  return condition === BELOW_OR_EQUAL ? word.and(CF | ZF).ne(0) : undefined;
}
