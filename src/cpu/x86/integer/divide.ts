/** Division. */

import { type I32, I64, known, select } from "../../ir/values.js";
import type { Instruction } from "../instruction.js";
import { EAX, EDX } from "../layout.js";
import { nonZero, signedAs, signFill, unsignedAs, type Word } from "../word.js";
import { longQuotient, magnitude, negateIf } from "./double-width.js";
import { setPair, upperRegister } from "./multiply.js";

const MIN_32 = -(2 ** 31);
const MIN_64 = -(2n ** 63n);

/** For each value that `cdq` made, the one whose sign it holds: such a dividend fits in one register. */
const signSources = new WeakMap<Word, Word>();

/** cwd, cdq and cqo. */
export function cdq({ registers, size }: Instruction): void {
  const value = registers.signed(EAX, size);
  const sign = signFill(value);
  signSources.set(sign, value);
  registers.set(EDX, size, sign);
}

/** The flags are undefined after a division. Setting them lets the translator drop the old ones. */
function finishDivision(insn: Instruction, dividend: Word, divisor: Word, quotient: Word): void {
  setPair(insn, quotient, dividend.sub(quotient.mul(divisor)));
  insn.flags.setResult(quotient);
}

export function div(insn: Instruction): void {
  const { b, registers, size } = insn;
  const divisor = insn.readUnsigned();
  const lower = registers.unsigned(EAX, size);
  const upper = registers.unsigned(upperRegister(insn), size);
  b.trapIf(divisor.leU(upper), "divide");
  let quotient: Word;
  if (size < 4) quotient = lower.or(upper.shl(8 * size)).divU(divisor);
  else if (known(upper) === 0 || (size === 8 && b.deferIf(nonZero(upper)))) quotient = lower.divU(divisor);
  else if (size === 8) quotient = longQuotient(upper as I64, lower as I64, divisor as I64);
  else
    quotient = I64.join(upper as I32, lower as I32)
      .divU(unsignedAs(8, divisor))
      .low();
  finishDivision(insn, lower, divisor, quotient);
}

export function idiv(insn: Instruction): void {
  const { b, registers, size } = insn;
  const divisor = insn.read();
  const lower = registers.unsigned(EAX, size);
  const upper = registers.signed(upperRegister(insn), size);
  b.trapIf(divisor.eqz(), "divide");
  const fits = signSources.get(upper) === lower || (size === 8 && b.deferIf(upper.ne(signFill(lower))));
  let quotient: Word;
  if (size < 4) quotient = singleQuotient(insn, lower.or(upper.shl(8 * size)), divisor);
  else if (fits) quotient = singleQuotient(insn, lower, divisor);
  else if (size === 8) quotient = quotientOf128(insn, upper as I64, lower as I64, divisor as I64);
  else quotient = quotientOf64(insn, I64.join(upper as I32, lower as I32), divisor);
  finishDivision(insn, lower, divisor, quotient);
}

function singleQuotient(insn: Instruction, dividend: Word, divisor: Word): Word {
  const isLeast = dividend instanceof I64 ? (dividend as I64).eq(MIN_64) : dividend.eq(MIN_32);
  insn.b.trapIf(isLeast.and(divisor.eq(-1)), "divide");
  const quotient = dividend.divS(divisor);
  if (insn.size < 4) insn.b.trapIf(quotient.ne(insn.signExtend(quotient)), "divide");
  return quotient;
}

function quotientOf64({ b }: Instruction, dividend: I64, divisor: Word): I32 {
  b.trapIf(dividend.eq(MIN_64), "divide");
  const whole = dividend.divS(signedAs(8, divisor));
  const quotient = whole.low();
  b.trapIf(whole.ne(quotient.toI64S()), "divide");
  return quotient;
}

function quotientOf128({ b }: Instruction, upper: I64, lower: I64, divisor: I64): I64 {
  const [top, bottom] = magnitude(upper, lower);
  const by = negateIf(divisor.ltS(0), divisor);
  b.trapIf(by.leU(top), "divide");
  const unsigned = longQuotient(top, bottom, by);
  const isNegative = upper.xor(divisor).ltS(0);
  b.trapIf(select(isNegative, unsigned.gtU(MIN_64), unsigned.ltS(0)), "divide");
  return negateIf(isNegative, unsigned);
}
