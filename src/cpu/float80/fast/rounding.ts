import type { Routine } from "../../codegen/fast-path.js";
import { type I32, type I64, type Int, i32, i64, select } from "../../ir/values.js";
import { DOWNWARD, INEXACT, NEAREST, ROUNDED_UP, UPWARD } from "../environment.js";
import { BIAS, SPECIAL_EXPONENT } from "../formats.js";
import { INTEGER_BIT, magnitude, type Real, unitsOf } from "../real.js";
import { fromMagnitude, type Parts } from "./parts.js";

/** `rest` continues the significand. Only its first bit counts, and whether any other is set. */
export type Unrounded = Parts & { readonly rest: I64 };

/** `flags` holds INEXACT and ROUNDED_UP. */
export type Rounded = Parts & { readonly flags: I32 };

/** A `Range` that may be known only at run time. Its least magnitude is taken to be one minus its greatest. */
export interface FastRange {
  readonly precision: Int;
  readonly maximum: Int;
}

/** The entry that the low two bits of a control field pick from four, each below 2^16. */
export function lookUp(entries: readonly number[], field: I32): I32 {
  const table = entries.reduce((bits, entry, index) => bits | (BigInt(entry) << BigInt(16 * index)), 0n);
  return i64(table).shrU(field.shl(4).toI64U()).low().and(0xffff);
}

export function exactly(x: Parts): Unrounded {
  return { ...x, rest: i64(0n) };
}

/** For a number that is not negative. */
export function fromConstant(x: Real): Unrounded {
  const leading = x.kind === "zero" ? -BIAS : magnitude(x);
  const bits = unitsOf(x, leading - 127);
  const sticky = bits << BigInt(leading - 127 - x.exponent) === x.significand ? 0n : 1n;
  return { sign: i32(0), exponent: i32(BIAS + leading), significand: i64(bits >> 64n), rest: i64(bits | sticky) };
}

const HALF = 1n << 63n;

function decide(routine: Routine, mode: Int, sign: I32, kept: I64, rest: I64): { up: I32; flags: I32 } {
  const { up } = routine.branch(
    i32(mode).eq(NEAREST),
    () => ({ up: rest.or(kept.and(1n)).gtU(HALF) }),
    () => ({ up: rest.ne(0n).and(select(sign, DOWNWARD, UPWARD).eq(mode)) }),
  );
  return { up, flags: rest.ne(0n).mul(INEXACT).or(up.mul(ROUNDED_UP)) };
}

/** Shifts by any count, as `Unrounded` needs: what falls off the end of `rest` still leaves a trace in it. */
export function shiftRight(routine: Routine, significand: I64, count: I32): { kept: I64; rest: I64 } {
  return routine.branch(
    count.ltU(64),
    () => ({ kept: significand.shrU(count.toI64U()), rest: significand.shl(1n).shl(count.not().toI64U()) }),
    () => {
      const further = select(count.ltU(66), count.sub(64), 2).toI64U();
      const rest = significand.shrU(further);
      return { kept: i64(0n), rest: rest.or(rest.shl(further).ne(significand).toI64U()) };
    },
  );
}

export function round(routine: Routine, x: Unrounded, range: FastRange, mode: Int): Rounded {
  const { sign } = x;
  const { flags, ...rounded } = routine.branch(
    i32(range.precision).eq(64),
    () => {
      const { up, flags } = decide(routine, mode, sign, x.significand, x.rest);
      return { flags, significand: x.significand.add(up.toI64U()) };
    },
    () => {
      const precision = i32(range.precision).toI64U();
      const spare = i64(64n).sub(precision);
      const kept = x.significand.shrU(spare);
      const { up, flags } = decide(routine, mode, sign, kept, x.significand.shl(precision).or(x.rest.ne(0n).toI64U()));
      return { flags, significand: kept.add(up.toI64U()).shl(spare) };
    },
  );
  const requireNormal = (exponent: I32): I32 => {
    routine.require(
      exponent
        .add(range.maximum)
        .sub(BIAS + 1)
        .ltU(i32(range.maximum).shl(1)),
    );
    return exponent;
  };
  // A significand of zero either was zero, or was all ones and has carried.
  const { exponent, significand } = routine.branch(
    rounded.significand.ne(0n),
    () => ({ exponent: requireNormal(x.exponent), significand: rounded.significand }),
    () =>
      routine.branch(
        x.significand.eqz(),
        () => ({ exponent: i32(0), significand: i64(0n) }),
        () => ({ exponent: requireNormal(requireNormal(x.exponent).add(1)), significand: i64(INTEGER_BIT) }),
      ),
  );
  return { sign, exponent, significand, flags };
}

/** As `round`, for a number that may also be infinite. */
export function convert(routine: Routine, x: Parts, range: FastRange, mode: Int): Rounded {
  return routine.branch(
    x.exponent.ne(SPECIAL_EXPONENT),
    () => round(routine, exactly(x), range, mode),
    () => ({ ...x, flags: i32(0) }),
  );
}

/** The exponent field at which a significand is a whole number. */
export const WHOLE = BIAS + 63;

function roundMagnitude(routine: Routine, x: Parts, mode: Int): { magnitude: I64; flags: I32 } {
  const { kept, rest } = shiftRight(routine, x.significand, i32(WHOLE).sub(x.exponent));
  const { up, flags } = decide(routine, mode, x.sign, kept, rest);
  return { magnitude: kept.add(up.toI64U()), flags };
}

export function roundToIntegral(routine: Routine, x: Parts, mode: Int): Rounded {
  return routine.branch(
    x.exponent.ltU(WHOLE),
    () => {
      const { magnitude, flags } = roundMagnitude(routine, x, mode);
      return { ...fromMagnitude(x.sign, magnitude), flags };
    },
    () => ({ ...x, flags: i32(0) }),
  );
}

export function toInteger(routine: Routine, x: Parts, bits: number, mode: Int): { value: I64; flags: I32 } {
  routine.require(x.exponent.leU(WHOLE));
  const { magnitude, flags } = roundMagnitude(routine, x, mode);
  routine.require(magnitude.ltU(x.sign.toI64U().add(1n << BigInt(bits - 1))));
  return { value: select(x.sign, i64(0n).sub(magnitude), magnitude), flags };
}
