/** What the arithmetic instructions do to a source operand and a destination register, by their opmode field. */
import * as exact from "../../float80/arithmetic.js";
import { NEAREST, TOWARD_ZERO } from "../../float80/environment.js";
import * as fast from "../../float80/fast/arithmetic.js";
import type { Parts } from "../../float80/fast/parts.js";
import * as fastRounding from "../../float80/fast/rounding.js";
import { BIAS, DOUBLE, MOTOROLA_EXTENDED, SINGLE } from "../../float80/formats.js";
import { absolute, fromInteger, magnitude, negate, type Real } from "../../float80/real.js";
import { type Range, roundToIntegral } from "../../float80/rounding.js";
import { i32, select } from "../../ir/values.js";
import { fastConditionsOf } from "./fast-fpu.js";
import { conditionsOf } from "./fpu.js";
import { NAN, NEGATIVE, ZERO } from "./layout.js";
import { dyadic, type Family, monadic, type Operation } from "./operation.js";
import { TRANSCENDENTALS } from "./transcendental.js";

/** These act on the sign of a NaN too, as C's `fabs` and negation need. */
function moving(change: (x: Real) => Real, fastChange: (x: Parts) => Parts): Family {
  return (range) => ({
    exact: (fpu, x, register) => fpu.deliver(register, change(fpu.screen(x) ?? x), range),
    fast(fpu, x, register) {
      fpu.deliver(register, fastRounding.convert(fpu.routine, fastChange(x), range ?? fpu.range, fpu.mode));
    },
  });
}

function integral(mode?: number): Operation {
  return monadic(
    (x, fpu) => roundToIntegral(x, fpu, mode),
    (fpu, x, range) => {
      fpu.routine.require(i32(range.precision).eq(64));
      return fastRounding.roundToIntegral(fpu.routine, x, mode ?? fpu.mode);
    },
  )();
}

const SINGLE_SIGNIFICAND: Range = { precision: SINGLE.precision, minimum: MOTOROLA_EXTENDED.minimum, maximum: BIAS };

/** FSGLMUL and FSGLDIV see only 24 bits of each operand, and keep the extended range of exponents. */
function singlePrecision(compute: exact.Binary, fast: fast.FastBinary): Operation {
  const { precision } = SINGLE_SIGNIFICAND;
  const cut = (x: Parts): Parts => ({ ...x, significand: x.significand.and(-1n << BigInt(64 - precision)) });
  return dyadic(
    (x, y, fpu) => compute(exact.truncate(x, precision), exact.truncate(y, precision), fpu),
    (routine, x, y, mode) => fast(routine, cut(x), cut(y), mode),
  )(SINGLE_SIGNIFICAND);
}

function remainder(mode: typeof NEAREST | typeof TOWARD_ZERO): Operation {
  return dyadic((x, y, fpu) => {
    const { value, quotient } = exact.remainder(x, y, mode, fpu);
    fpu.setQuotient(x.negative !== y.negative, quotient);
    return value;
  })();
}

const fmod: Operation = {
  ...remainder(TOWARD_ZERO),
  fast(fpu, source, register) {
    const destination = fpu.read(register);
    const { quotient, ...left } = fast.remainder(fpu.routine, destination, source);
    fpu.deliver(register, fpu.round(left));
    fpu.setQuotient(destination.sign.xor(source.sign), quotient.and(0x7f));
  },
};

/** A function that keeps zeros and has no value at infinity. */
function ofFinite(compute: (x: Real) => Real): Operation {
  return monadic((x, fpu) => (x.kind === "finite" ? compute(x) : x.kind === "zero" ? x : fpu.invalid()))();
}

/** Equal operands give N the destination's sign. */
const fcmp: Operation = {
  exact(fpu, source, register) {
    const destination = fpu.read(register);
    const order = fpu.screen(source, destination) ? undefined : exact.compare(destination, source);
    if (order === 0) fpu.settle(destination.negative ? ZERO | NEGATIVE : ZERO);
    else fpu.settle(order === undefined ? NAN : order < 0 ? NEGATIVE : 0);
  },
  fast(fpu, source, register) {
    const destination = fpu.read(register);
    const { less, equal } = fast.compare(destination, source);
    fpu.settle(i32(0), select(equal, destination.sign, less).mul(NEGATIVE).or(equal.mul(ZERO)));
  },
};

const ftst: Operation = {
  exact: (fpu, x) => fpu.settle(conditionsOf(fpu.screen(x) ?? x)),
  fast: (fpu, x) => fpu.settle(i32(0), fastConditionsOf(x)),
};

const fscale = dyadic(
  (x, power, fpu) => (power.kind === "infinite" ? fpu.invalid() : exact.scale(x, power)),
  fast.scale,
)();

const fsqrt = monadic(exact.squareRoot, (fpu, x, range) => fpu.round(fast.squareRoot(fpu.routine, x), range));

/** Each family's opmode, and that of the 68040's form that rounds to single; the one for double is four more. */
// biome-ignore format: a table
const FAMILIES: readonly (readonly [number, number, Family])[] = [
  [0x00, 0x40, moving((x) => x, (x) => x)],
  [0x04, 0x41, fsqrt],
  [0x18, 0x58, moving(absolute, (x) => ({ ...x, sign: i32(0) }))],
  [0x1a, 0x5a, moving(negate, fast.negate)],
  [0x20, 0x60, dyadic(exact.divide, fast.divide)],
  [0x22, 0x62, dyadic(exact.add, fast.add)],
  [0x23, 0x63, dyadic(exact.multiply, fast.multiply)],
  [0x28, 0x68, dyadic(exact.subtract, fast.subtract)],
];

export const OPERATIONS: ReadonlyMap<number, Operation> = new Map([
  ...FAMILIES.flatMap(([opmode, single, family]): [number, Operation][] => [
    [opmode, family()],
    [single, family(SINGLE)],
    [single + 4, family(DOUBLE)],
  ]),
  [0x01, integral()],
  [0x03, integral(TOWARD_ZERO)],
  [0x1e, ofFinite((x) => fromInteger(magnitude(x)))],
  [0x1f, ofFinite(exact.mantissa)],
  [0x21, fmod],
  [0x24, singlePrecision(exact.divide, fast.divide)],
  [0x25, remainder(NEAREST)],
  [0x26, fscale],
  [0x27, singlePrecision(exact.multiply, fast.multiply)],
  [0x38, fcmp],
  [0x3a, ftst],
  ...TRANSCENDENTALS,
]);
