/** 128-bit products and dividends, worked out in digits of 32 bits, since WebAssembly has nothing wider than 64. */

import { type I32, type I64, i64, select } from "../../ir/values.js";

const DIGIT = 0xffff_ffff;

export function upperProduct(left: I64, right: I64, signed: boolean): I64 {
  const upperDigit = (value: I64): I64 => (signed ? value.shrS(32) : value.shrU(32));
  const [left0, left1] = [left.and(DIGIT), upperDigit(left)];
  const [right0, right1] = [right.and(DIGIT), upperDigit(right)];
  const firstCross = left1.mul(right0).add(left0.mul(right0).shrU(32));
  const secondCross = left0.mul(right1).add(firstCross.and(DIGIT));
  return left1.mul(right1).add(upperDigit(firstCross)).add(upperDigit(secondCross));
}

/** Unsigned long division. `upper` must be below the divisor. */
export function longQuotient(upper: I64, lower: I64, divisor: I64): I64 {
  const shift = divisor.clz();
  const scaled = divisor.shl(shift);
  const top = shiftPair(upper, lower, shift, true);
  const rest = lower.shl(shift);
  const first = quotientDigit(top, rest.shrU(32), scaled);
  const remainder = top.shl(32).or(rest.shrU(32)).sub(first.mul(scaled));
  return first.shl(32).or(quotientDigit(remainder, rest.and(DIGIT), scaled));
}

/** With the divisor's top bit set, a guess from its first digit is at most 2 too large. */
function quotientDigit(top: I64, nextDigit: I64, divisor: I64): I64 {
  const leading = divisor.shrU(32);
  const guess = top.divU(leading);
  const available = top.sub(guess.mul(leading)).shl(32).or(nextDigit);
  const needed = guess.mul(divisor.and(DIGIT));
  const excess = needed.sub(available).gtU(divisor).add(1);
  return guess.sub(select(needed.gtU(available), excess, 0).toI64U());
}

/** Shifts `value` by 0 to 63 places, and fills what is vacated from `fill`. */
export function shiftPair(value: I64, fill: I64, count: I64, left: boolean): I64 {
  const rest = count.xor(63);
  return left ? value.shl(count).or(fill.shrU(1).shrU(rest)) : value.shrU(count).or(fill.shl(1).shl(rest));
}

export function negateIf(condition: I32, value: I64): I64 {
  return select(condition, value.neg(), value);
}

/** The upper and lower halves of a signed number's magnitude. */
export function magnitude(upper: I64, lower: I64): [I64, I64] {
  const isNegative = upper.ltS(0);
  const negatedUpper = i64(0).sub(upper).sub(lower.ne(0).toI64U());
  return [select(isNegative, negatedUpper, upper), negateIf(isNegative, lower)];
}
