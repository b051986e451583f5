/** A floating-point datum free of any format. A finite one is exactly `significand` times two to the `exponent`. */
export interface Real {
  /** "finite" excludes zero. "unsupported" is an encoding that the x87 refuses to compute with. */
  readonly kind: "zero" | "finite" | "infinite" | "nan" | "unsupported";
  readonly negative: boolean;
  /** Of any width. A NaN's is 64 bits wide, as in the extended format. */
  readonly significand: bigint;
  readonly exponent: number;
  /** Whether it was read from a denormal encoding. */
  readonly denormal: boolean;
}

export const INTEGER_BIT = 1n << 63n;
const QUIET_BIT = 1n << 62n;

export function special(kind: Real["kind"], negative: boolean, significand: bigint = 0n): Real {
  return { kind, negative, significand, exponent: 0, denormal: false };
}

export function real(negative: boolean, significand: bigint, exponent: number, denormal: boolean = false): Real {
  return significand === 0n ? zero(negative) : { kind: "finite", negative, significand, exponent, denormal };
}

export function zero(negative: boolean): Real {
  return special("zero", negative);
}

export function infinity(negative: boolean): Real {
  return special("infinite", negative);
}

export function fromInteger(value: bigint | number, exponent: number = 0): Real {
  return real(value < 0, BigInt(value < 0 ? -value : value), exponent);
}

export const ONE = fromInteger(1);

export function withSign(x: Real, negative: boolean): Real {
  return { kind: x.kind, negative, significand: x.significand, exponent: x.exponent, denormal: x.denormal };
}

export function negate(x: Real): Real {
  return withSign(x, !x.negative);
}

export function absolute(x: Real): Real {
  return withSign(x, false);
}

export function timesPowerOfTwo(x: Real, power: number): Real {
  return x.kind === "finite" ? real(x.negative, x.significand, x.exponent + power) : x;
}

export function isSignalling(x: Real): boolean {
  return x.kind === "nan" && (x.significand & QUIET_BIT) === 0n;
}

export function quieten(nan: Real): Real {
  return special("nan", nan.negative, nan.significand | QUIET_BIT);
}

/** The power of two that a finite number's leading bit stands for. */
export function magnitude(x: Real): number {
  return x.exponent + bitLength(x.significand) - 1;
}

/** How many whole units of two to the `exponent` a number holds, without its sign. */
export function unitsOf(x: Real, exponent: number): bigint {
  return x.significand << BigInt(x.exponent - exponent);
}

export function signedUnitsOf(x: Real, exponent: number): bigint {
  return x.negative ? -unitsOf(x, exponent) : unitsOf(x, exponent);
}

const double = new DataView(new ArrayBuffer(8));

/** Of a positive integer. */
export function bitLength(value: bigint): number {
  double.setFloat64(0, Number(value));
  const length = (double.getUint16(0) >> 4) - 1022;
  if (length > 1024) {
    const spare = 4 * (value.toString(16).length - 1);
    return spare + bitLength(value >> BigInt(spare));
  }
  const mayHaveRoundedUp = double.getUint32(4) === 0 && double.getUint32(0) << 12 === 0;
  return mayHaveRoundedUp && value >> BigInt(length - 1) === 0n ? length - 1 : length;
}
