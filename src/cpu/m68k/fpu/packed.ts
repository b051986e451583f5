/**
 * The packed decimal format, 96 bits: two signs, two spare bits, a three-digit exponent, a fourth exponent digit that
 * is only written, two spare digits, and 17 digits with the point after the first.
 */
import { compare, product, quotient } from "../../float80/arithmetic.js";
import { INEXACT } from "../../float80/environment.js";
import { MOTOROLA_EXTENDED, SPECIAL_EXPONENT } from "../../float80/formats.js";
import { absolute, fromInteger, magnitude, ONE, type Real, real, unitsOf } from "../../float80/real.js";
import { round, roundToIntegral } from "../../float80/rounding.js";
import type { Fpu } from "./fpu.js";
import { INEX1, OPERR } from "./layout.js";

const DIGITS = 17;
const SIGN = 1n << 95n;
const EXPONENT_SIGN = 1n << 94n;

function timesPowerOfTen(x: Real, power: number): Real {
  return (power < 0 ? quotient : product)(x, fromInteger(10n ** BigInt(Math.abs(power))));
}

function readDigits(bits: bigint, count: number): bigint {
  return count === 0 ? 0n : 10n * readDigits(bits >> 4n, count - 1) + (bits & 15n);
}

function writeDigits(value: bigint | number): bigint {
  return BigInt(`0x${value}`);
}

export function fromPacked(bits: bigint, fpu: Fpu): Real {
  const head = bits >> 80n;
  if ((Number(head) & SPECIAL_EXPONENT) === SPECIAL_EXPONENT) {
    return MOTOROLA_EXTENDED.decode((head << 64n) | BigInt.asUintN(64, bits));
  }
  const exponent = Number(readDigits(head, 3)) * (bits & EXPONENT_SIGN ? -1 : 1);
  const digits = real(bits >= SIGN, readDigits(bits, DIGITS), 0);
  const result = round(timesPowerOfTen(digits, exponent - DIGITS + 1), MOTOROLA_EXTENDED, fpu);
  if (fpu.flags & INEXACT) fpu.exceptions |= INEX1;
  fpu.flags = 0;
  return result;
}

/** The power of ten that a finite number's first digit stands for. */
function decimalMagnitude(x: Real): number {
  const above = Math.floor((magnitude(x) + 1) * Math.log10(2));
  return compare(timesPowerOfTen(absolute(x), -above), ONE) < 0 ? above - 1 : above;
}

/** A positive `kFactor` counts significant digits; any other, negated, counts digits after the decimal point. */
export function toPacked(x: Real, kFactor: number, fpu: Fpu): bigint {
  if (x.kind !== "finite") {
    const bits = MOTOROLA_EXTENDED.encode(x);
    return ((bits >> 64n) << 80n) | BigInt.asUintN(64, bits);
  }
  let exponent = decimalMagnitude(x);
  const count = Math.max(1, Math.min(DIGITS, kFactor > 0 ? kFactor : exponent + 1 - kFactor));
  const digits = String(unitsOf(roundToIntegral(timesPowerOfTen(x, count - 1 - exponent), fpu), 0));
  exponent += digits.length - count;
  const size = writeDigits(Math.abs(exponent));
  if (kFactor > DIGITS || size > 0xfffn) fpu.exceptions |= OPERR;
  const signs = (x.negative ? SIGN : 0n) | (exponent < 0 ? EXPONENT_SIGN : 0n);
  return (
    signs |
    ((size & 0xfffn) << 80n) |
    ((size >> 12n) << 76n) |
    BigInt(`0x${digits.padEnd(DIGITS, "0").slice(0, DIGITS)}`)
  );
}
