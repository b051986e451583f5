import { type I32, I64, known, select } from "../../ir/values.js";
import type { Decoder } from "../decoder.js";
import { source } from "../operands.js";
import { LONG, signed, unsigned, WORD } from "../sizes.js";
import { VECTOR } from "../state.js";

const SIGNED_WORD = 0x100;

/** Bits of the extension word of the long forms. */
const SIGNED_LONG = 0x800;
const QUAD = 0x400;

export function multiplyWord(decoder: Decoder): void {
  const extend = decoder.opcode & SIGNED_WORD ? signed : unsigned;
  const product = extend(source(decoder, WORD), WORD).mul(extend(decoder.get(decoder.upperRegister), WORD));
  decoder.set(decoder.upperRegister, product);
  decoder.flags.test(product);
}

export function multiplyLong(decoder: Decoder): void {
  const { isSigned, isQuad, lowRegister, highRegister } = fetchLongForm(decoder);
  const right = source(decoder, LONG);
  const left = decoder.get(lowRegister);
  const product = widen(left, isSigned).mul(widen(right, isSigned));
  const high = product.high();
  const low = isQuad ? product.low() : left.mul(right);
  decoder.set(lowRegister, low);
  if (isQuad) {
    decoder.set(highRegister, high);
    decoder.flags.update(high.or(low.ne(0)), 0, 0);
  } else {
    decoder.flags.update(low, high.ne(isSigned ? low.shrS(31) : 0).shl(31), 0);
  }
}

/** The quotient and remainder mean nothing if the division failed, by overflow or by a zero divisor. */
interface Division {
  readonly quotient: I32;
  readonly remainder: I32;
  readonly failed: I32;
}

export function divideWord(decoder: Decoder): void {
  const isSigned = (decoder.opcode & SIGNED_WORD) !== 0;
  const extend = isSigned ? signed : unsigned;
  const divisor = extend(source(decoder, WORD), WORD);
  const dividend = decoder.get(decoder.upperRegister);
  const division = divide32(dividend, divisor, isSigned);
  const { quotient, remainder } = division;
  const failed = division.failed.or(quotient.ne(extend(quotient, WORD)));
  decoder.set(decoder.upperRegister, select(failed, dividend, remainder.shl(16).or(unsigned(quotient, WORD))));
  finishDivision(decoder, signed(quotient, WORD), failed, divisor);
}

export function divideLong(decoder: Decoder): void {
  const { isSigned, isQuad, lowRegister, highRegister } = fetchLongForm(decoder);
  const divisor = source(decoder, LONG);
  const low = decoder.get(lowRegister);
  const high = decoder.get(highRegister);
  const { quotient, remainder, failed } = isQuad
    ? divide64(I64.join(high, low), divisor, isSigned)
    : divide32(low, divisor, isSigned);
  // A register named twice gets the quotient.
  decoder.set(highRegister, select(failed, high, remainder));
  decoder.set(lowRegister, select(failed, low, quotient));
  finishDivision(decoder, quotient, failed, divisor);
}

function finishDivision(decoder: Decoder, quotient: I32, failed: I32, divisor: I32): void {
  decoder.flags.update(quotient, failed.shl(31), 0);
  decoder.raiseIf(divisor.eqz(), "divide", VECTOR.zeroDivide);
}

function divide32(dividend: I32, divisor: I32, isSigned: boolean): Division {
  const mayOverflow = isSigned && (known(divisor) ?? -1) === -1;
  const failed = divisor.eqz().or(mayOverflow ? divisor.eq(-1).and(dividend.eq(1 << 31)) : 0);
  const safeDivisor = select(failed, 1, divisor);
  const quotient = isSigned ? dividend.divS(safeDivisor) : dividend.divU(safeDivisor);
  return { quotient, remainder: dividend.sub(quotient.mul(divisor)), failed };
}

function divide64(dividend: I64, divisor: I32, isSigned: boolean): Division {
  const undefinedInHost = divisor.eqz().or(isSigned ? divisor.eq(-1).and(dividend.eq(1n << 63n)) : 0);
  const safeDivisor = widen(select(undefinedInHost, 1, divisor), isSigned);
  const wide = isSigned ? dividend.divS(safeDivisor) : dividend.divU(safeDivisor);
  const quotient = wide.low();
  const failed = undefinedInHost.or(wide.ne(widen(quotient, isSigned)));
  return { quotient, remainder: dividend.low().sub(quotient.mul(divisor)), failed };
}

function widen(value: I32, isSigned: boolean): I64 {
  return isSigned ? value.toI64S() : value.toI64U();
}

interface LongForm {
  readonly isSigned: boolean;
  readonly isQuad: boolean;
  readonly lowRegister: number;
  readonly highRegister: number;
}

function fetchLongForm(decoder: Decoder): LongForm {
  const extension = decoder.fetchWord();
  return {
    isSigned: (extension & SIGNED_LONG) !== 0,
    isQuad: (extension & QUAD) !== 0,
    lowRegister: (extension >> 12) & 7,
    highRegister: extension & 7,
  };
}
