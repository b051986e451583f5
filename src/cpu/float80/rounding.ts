import {
  DOWNWARD,
  type Environment,
  INEXACT,
  NEAREST,
  OVERFLOW,
  ROUNDED_UP,
  TINY,
  UNDERFLOW,
  UPWARD,
} from "./environment.js";
import { infinity, magnitude, type Real, real, signedUnitsOf } from "./real.js";

/** The numbers that a destination holds: significant bits, and the least and greatest magnitude of a normal one. */
export interface Range {
  readonly precision: number;
  readonly minimum: number;
  readonly maximum: number;
}

export function round(x: Real, range: Range, environment: Environment): Real {
  if (x.kind !== "finite") return x;
  const { precision, minimum, maximum } = range;
  const leading = magnitude(x);
  const { value, flags } = quantize(x, Math.max(leading, minimum) - precision + 1, environment.mode);
  if (leading >= maximum && magnitude(value) > maximum) return overflow(x.negative, range, environment);
  environment.flags |= flags;
  if (leading < minimum) {
    const unbounded = environment.dialect.tinyBeforeRounding
      ? x
      : quantize(x, leading - precision + 1, environment.mode).value;
    if (magnitude(unbounded) < minimum) environment.flags |= environment.flags & INEXACT ? TINY | UNDERFLOW : TINY;
  }
  return value;
}

export function roundToIntegral(x: Real, environment: Environment, mode: number = environment.mode): Real {
  if (x.kind !== "finite") return x;
  const { value, flags } = quantize(x, 0, mode);
  environment.flags |= flags;
  return value;
}

/** The rounded value if it lies within `least` and `greatest`. Anything else is invalid and gives undefined. */
export function toInteger(
  x: Real,
  least: bigint,
  greatest: bigint,
  environment: Environment,
  mode: number = environment.mode,
): bigint | undefined {
  if (x.kind === "zero") return 0n;
  if (x.kind === "finite") {
    const { value, flags } = quantize(x, 0, mode);
    const integer = signedUnitsOf(value, 0);
    if (integer >= least && integer <= greatest) {
      environment.flags |= flags;
      return integer;
    }
  }
  environment.invalid();
  return undefined;
}

/** Rounds to a multiple of two to the `exponent`. */
export function quantize(x: Real, exponent: number, mode: number): { value: Real; flags: number } {
  if (exponent <= x.exponent) return { value: x, flags: 0 };
  const dropped = BigInt(exponent - x.exponent);
  const kept = x.significand >> dropped;
  const rest = x.significand - (kept << dropped);
  if (rest === 0n) return { value: real(x.negative, kept, exponent), flags: 0 };
  const up = mode === NEAREST ? rest + (kept & 1n) > 1n << (dropped - 1n) : pointsOutward(mode, x.negative);
  return { value: real(x.negative, up ? kept + 1n : kept, exponent), flags: up ? INEXACT | ROUNDED_UP : INEXACT };
}

function pointsOutward(mode: number, negative: boolean): boolean {
  return mode === (negative ? DOWNWARD : UPWARD);
}

function overflow(negative: boolean, { precision, maximum }: Range, environment: Environment): Real {
  environment.flags |= OVERFLOW | INEXACT;
  if (environment.mode === NEAREST || pointsOutward(environment.mode, negative)) {
    environment.flags |= ROUNDED_UP;
    return infinity(negative);
  }
  return real(negative, (1n << BigInt(precision)) - 1n, maximum - precision + 1);
}
