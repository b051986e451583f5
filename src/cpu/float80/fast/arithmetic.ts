import type { Routine } from "../../codegen/fast-path.js";
import { type F64, f64, type I32, type I64, type Int, i32, i64, select } from "../../ir/values.js";
import { DOWNWARD, TOWARD_ZERO } from "../environment.js";
import { BIAS } from "../formats.js";
import { INTEGER_BIT } from "../real.js";
import { fromMagnitude, type Parts, requireFinite } from "./parts.js";
import { exactly, shiftRight, toInteger, type Unrounded, WHOLE } from "./rounding.js";

export type FastBinary = (routine: Routine, x: Parts, y: Parts, mode: Int) => Unrounded;

function exceeds(x: Parts, y: Parts): I32 {
  return x.exponent.add(x.significand.gtU(y.significand)).gtS(y.exponent);
}

function choose(condition: I32, x: Parts, y: Parts): Parts {
  return {
    sign: select(condition, x.sign, y.sign),
    exponent: select(condition, x.exponent, y.exponent),
    significand: select(condition, x.significand, y.significand),
  };
}

export function negate(x: Parts): Parts {
  return { ...x, sign: x.sign.xor(1) };
}

export function add(routine: Routine, x: Parts, y: Parts, mode: Int): Unrounded {
  const swapped = exceeds(y, x);
  const larger = choose(swapped, y, x);
  const smaller = choose(swapped, x, y);
  requireFinite(routine, larger);
  const { kept, rest } = shiftRight(routine, smaller.significand, larger.exponent.sub(smaller.exponent));
  return routine.branch(
    x.sign.eq(y.sign),
    () => {
      const total = larger.significand.add(kept);
      const carry = total.ltU(kept);
      return {
        sign: larger.sign,
        exponent: larger.exponent.add(carry),
        significand: select(carry, total.shrU(1n).or(INTEGER_BIT), total),
        rest: select(carry, total.shl(63n).or(rest.ne(0n).toI64U()), rest),
      };
    },
    () => {
      const high = larger.significand.sub(kept).sub(rest.ne(0n).toI64U());
      const low = i64(0n).sub(rest);
      routine.require(high.ne(0n).or(rest.eqz()));
      const zeros = high.clz();
      return {
        sign: select(high.eqz(), i32(mode).eq(DOWNWARD), larger.sign),
        exponent: larger.exponent.sub(zeros.low()),
        significand: high.shl(zeros).or(low.shrU(1n).shrU(zeros.xor(63n))),
        rest: low.shl(zeros),
      };
    },
  );
}

export function subtract(routine: Routine, x: Parts, y: Parts, mode: Int): Unrounded {
  return add(routine, x, negate(y), mode);
}

/** An unsigned 128-bit integer. */
interface Wide {
  readonly high: I64;
  readonly low: I64;
}

function wideProduct(x: I64, y: I64): Wide {
  const lower = (value: I64): I64 => value.and(0xffff_ffffn);
  const upper = (value: I64): I64 => value.shrU(32n);
  const first = upper(x)
    .mul(lower(y))
    .add(upper(lower(x).mul(lower(y))));
  const second = lower(x).mul(upper(y)).add(lower(first));
  return { high: upper(x).mul(upper(y)).add(upper(first)).add(upper(second)), low: x.mul(y) };
}

export function multiply(routine: Routine, x: Parts, y: Parts): Unrounded {
  requireFinite(routine, x, y);
  const { high, low } = wideProduct(x.significand, y.significand);
  const full = high.ltS(0n);
  return {
    sign: x.sign.xor(y.sign),
    exponent: x.exponent.add(y.exponent).add(full).sub(BIAS),
    significand: select(full, high, high.shl(1n).or(low.shrU(63n))),
    rest: select(full, low, low.shl(1n)),
  };
}

/*
 * Quotients and roots take three steps. Doubles give an estimate that is a little low. Its exact residue, divided in
 * doubles, gives the halves of a unit that are missing, to the nearest one. A last residue says on which side of that
 * half the true value lies.
 */

function approximate(value: I64): F64 {
  return value.shrU(1n).toF64().mul(f64(2));
}

/** An integer that is surely below the number of which `estimate`, at most 2^64, gives 50 bits. */
function underestimate(estimate: F64): I64 {
  return estimate
    .mul(f64(0.25))
    .toI64()
    .shl(2n)
    .sub(1n << 15n);
}

/** The significand times 2^63, or times 2^64 if `further`. */
function widen(significand: I64, further: I32): Wide {
  return {
    high: select(further, significand, significand.shrU(1n)),
    low: select(further, i64(0n), significand.shl(63n)),
  };
}

function approximateWide({ high }: Wide): F64 {
  return approximate(high).mul(f64(2 ** 64));
}

function difference(x: Wide, y: Wide): Wide {
  return { high: x.high.sub(y.high).sub(x.low.ltU(y.low).toI64U()), low: x.low.sub(y.low) };
}

/** `residueAt` gives the low 64 bits of the last residue, which is all of it when `halves` is nearly whole. */
function refine(estimate: I64, residue: Wide, perHalf: F64, residueAt: (halves: I64) => I64): Wide {
  const halves = residue.high
    .toF64()
    .mul(f64(2 ** 64))
    .add(approximate(residue.low))
    .mul(perHalf);
  const error = halves.sub(halves.nearest());
  const nearest = halves.nearest().toI64();
  const last = residueAt(nearest);
  const close = error.abs().lt(f64(1 / 16));
  const floor = nearest.sub(select(close, last.ltS(0n), error.lt(f64(0))).toI64U());
  return { high: estimate.add(floor.shrU(1n)), low: floor.shl(63n).or(close.and(last.eqz()).eqz().toI64U()) };
}

function unlessZero(routine: Routine, x: Parts, sign: I32, compute: () => Wide & { exponent: I32 }): Unrounded {
  const { exponent, high, low } = routine.branch(
    x.exponent,
    () => ({ ...compute() }),
    () => ({ exponent: i32(0), high: i64(0n), low: i64(0n) }),
  );
  return { sign, exponent, significand: high, rest: low };
}

export function divide(routine: Routine, x: Parts, y: Parts): Unrounded {
  requireFinite(routine, x, y);
  routine.require(y.exponent);
  return unlessZero(routine, x, x.sign.xor(y.sign), () => {
    const divisor = y.significand;
    const less = x.significand.ltU(divisor);
    const dividend = widen(x.significand, less);
    const reciprocal = f64(1).div(approximate(divisor));
    const estimate = underestimate(approximateWide(dividend).mul(reciprocal));
    const residue = difference(dividend, wideProduct(estimate, divisor));
    return {
      exponent: x.exponent.sub(y.exponent).sub(less).add(BIAS),
      ...refine(estimate, residue, reciprocal.mul(f64(2)), (halves) => residue.low.shl(1n).sub(halves.mul(divisor))),
    };
  });
}

export function squareRoot(routine: Routine, x: Parts): Unrounded {
  requireFinite(routine, x);
  return unlessZero(routine, x, x.sign, () => {
    routine.require(x.sign.eqz());
    const power = x.exponent.sub(BIAS);
    const square = widen(x.significand, power.and(1));
    const root = approximateWide(square).sqrt();
    const estimate = underestimate(root);
    const residue = difference(square, wideProduct(estimate, estimate));
    const residueAt = (halves: I64): I64 => residue.low.shl(2n).sub(halves.mul(estimate.shl(2n).add(halves)));
    return { exponent: power.shrS(1).add(BIAS), ...refine(estimate, residue, f64(1).div(root), residueAt) };
  });
}

export function scale(routine: Routine, x: Parts, power: Parts): Unrounded {
  requireFinite(routine, x);
  return exactly({ ...x, exponent: x.exponent.add(toInteger(routine, power, 16, TOWARD_ZERO).value.low()) });
}

/** What is left after a truncated quotient of up to 64 bits, and that quotient's low bits. */
export function remainder(routine: Routine, x: Parts, y: Parts): Unrounded & { quotient: I32 } {
  const gap = x.exponent.sub(y.exponent);
  routine.require(gap.ltS(64));
  const ratio = divide(routine, x, y);
  return routine.branch(
    gap.geS(0),
    () => {
      const times = shiftRight(routine, ratio.significand, i32(WHOLE).sub(ratio.exponent)).kept;
      const left = fromMagnitude(x.sign, x.significand.shl(gap.toI64U()).sub(times.mul(y.significand)));
      return { ...exactly(left), exponent: left.exponent.add(y.exponent).sub(WHOLE), quotient: times.low() };
    },
    () => ({ ...exactly(x), quotient: i32(0) }),
  );
}

export function compare(x: Parts, y: Parts): { less: I32; equal: I32 } {
  const alike = x.exponent.eq(y.exponent).and(x.significand.eq(y.significand));
  const sameSign = x.sign.eq(y.sign);
  const equal = alike.and(sameSign.or(x.exponent.eqz()));
  return { less: select(sameSign, exceeds(y, x).xor(x.sign), x.sign).and(equal.eqz()), equal };
}
