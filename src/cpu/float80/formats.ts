import { INTEGER_BIT, infinity, magnitude, type Real, real, special, unitsOf } from "./real.js";
import type { Range } from "./rounding.js";

export interface Format extends Range {
  decode(bits: bigint): Real;
  /** The number must have been rounded to this format, and a NaN must be quiet unless the format is extended. */
  encode(x: Real): bigint;
}

export const BIAS = 0x3fff;
/** The exponent field of extended infinities and NaNs. */
export const SPECIAL_EXPONENT = 0x7fff;

function interchange(width: number, precision: number): Format {
  const fractionBits = BigInt(precision - 1);
  const hiddenBit = 1n << fractionBits;
  const signBit = 1n << BigInt(width - 1);
  const payloadShift = BigInt(64 - precision);
  const allOnes = 2 ** (width - precision) - 1;
  const bias = allOnes >> 1;

  function encodeMagnitude(x: Real): bigint {
    if (x.kind === "zero") return 0n;
    if (x.kind !== "finite") return (BigInt(allOnes) << fractionBits) | ((x.significand >> payloadShift) % hiddenBit);
    const leading = Math.max(magnitude(x), 1 - bias);
    // A normal number's leading bit carries into the exponent field.
    return (BigInt(leading + bias - 1) << fractionBits) + unitsOf(x, leading - precision + 1);
  }

  return {
    precision,
    minimum: 1 - bias,
    maximum: bias,
    decode(bits: bigint): Real {
      const negative = bits >= signBit;
      const field = Number(bits >> fractionBits) & allOnes;
      const fraction = bits & (hiddenBit - 1n);
      if (field === 0) return real(negative, fraction, 2 - bias - precision, true);
      if (field < allOnes) return real(negative, hiddenBit | fraction, field - bias - precision + 1);
      return fraction ? special("nan", negative, (hiddenBit | fraction) << payloadShift) : infinity(negative);
    },
    encode: (x: Real): bigint => (x.negative ? signBit : 0n) | encodeMagnitude(x),
  };
}

export const SINGLE = interchange(32, 24);
export const DOUBLE = interchange(64, 53);

/** Eighty bits: the sign, a 15-bit exponent, and a significand whose integer bit is explicit. */
function extended(leastField: number, infinite: bigint, refusesUnnormals: boolean): Format {
  const minimum = leastField - BIAS;
  return {
    precision: 64,
    minimum,
    maximum: BIAS,
    decode(bits: bigint): Real {
      const head = Number(bits >> 64n);
      const negative = head > SPECIAL_EXPONENT;
      const field = head & SPECIAL_EXPONENT;
      const significand = BigInt.asUintN(64, bits);
      if (field === 0) return real(negative, significand, minimum - 63, true);
      if (refusesUnnormals && significand < INTEGER_BIT) return special("unsupported", negative);
      if (field < SPECIAL_EXPONENT) return real(negative, significand, field - BIAS - 63);
      return significand % INTEGER_BIT ? special("nan", negative, significand) : infinity(negative);
    },
    encode(x: Real): bigint {
      if (x.kind === "zero") return join(x.negative, 0, 0n);
      if (x.kind !== "finite") return join(x.negative, SPECIAL_EXPONENT, x.significand || infinite);
      const leading = magnitude(x);
      if (leading < minimum) return join(x.negative, 0, unitsOf(x, minimum - 63));
      return join(x.negative, leading + BIAS, unitsOf(x, leading - 63));
    },
  };
}

function join(negative: boolean, field: number, significand: bigint): bigint {
  return (BigInt(negative ? 0x8000 | field : field) << 64n) | significand;
}

export const INTEL_EXTENDED = extended(1, INTEGER_BIT, true);
/** Here an exponent field of zero is an exponent like any other, and infinity has no integer bit. */
export const MOTOROLA_EXTENDED = extended(0, 0n, false);

/** The bits of a 64-bit operand that reached a host function as two signed words. */
export function joinWords(low: number, high: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}
