/** What the arithmetic instructions do to a source operand and a destination register, by their opmode field. */
import * as exact from "../../float80/arithmetic.js";
import { NEAREST, TOWARD_ZERO } from "../../float80/environment.js";
import { BIAS, DOUBLE, MOTOROLA_EXTENDED, SINGLE } from "../../float80/formats.js";
import * as quick from "../../float80/quick/arithmetic.js";
import type { Parts } from "../../float80/quick/parts.js";
import * as quickRounding from "../../float80/quick/rounding.js";
import { absolute, fromInteger, magnitude, negate, type Real } from "../../float80/real.js";
import { type Range, roundToIntegral } from "../../float80/rounding.js";
import { i32, select } from "../../translator/values.js";
import { NAN, NEGATIVE, ZERO } from "./layout.js";
import { dyadic, type Family, monadic, type Operation } from "./operation.js";
import { quickConditionsOf } from "./quick-unit.js";
import { TRANSCENDENTALS } from "./transcendental.js";
import { conditionsOf } from "./unit.js";

/** These act on the sign of a NaN too, as C's `fabs` and negation need. */
function moving(change: (x: Real) => Real, quickChange: (x: Parts) => Parts): Family {
  return (range) => ({
    exact: (unit, x, register) => unit.deliver(register, change(unit.screen(x) ?? x), range),
    quick(unit, x, register) {
      unit.deliver(register, quickRounding.convert(unit.routine, quickChange(x), range ?? unit.range, unit.mode));
    },
  });
}

function integral(mode?: number): Operation {
  return monadic(
    (x, unit) => roundToIntegral(x, unit, mode),
    (unit, x, range) => {
      unit.routine.require(i32(range.precision).eq(64));
      return quickRounding.roundToIntegral(unit.routine, x, mode ?? unit.mode);
    },
  )();
}

const SINGLE_SIGNIFICAND: Range = { precision: SINGLE.precision, minimum: MOTOROLA_EXTENDED.minimum, maximum: BIAS };

/** FSGLMUL and FSGLDIV see only 24 bits of each operand, and keep the extended range of exponents. */
function singlePrecision(compute: exact.Binary, quickly: quick.QuickBinary): Operation {
  const { precision } = SINGLE_SIGNIFICAND;
  const cut = (x: Parts): Parts => ({ ...x, significand: x.significand.and(-1n << BigInt(64 - precision)) });
  return dyadic(
    (x, y, unit) => compute(exact.truncate(x, precision), exact.truncate(y, precision), unit),
    (routine, x, y, mode) => quickly(routine, cut(x), cut(y), mode),
  )(SINGLE_SIGNIFICAND);
}

function remainder(mode: typeof NEAREST | typeof TOWARD_ZERO): Operation {
  return dyadic((x, y, unit) => {
    const { value, quotient } = exact.remainder(x, y, mode, unit);
    unit.setQuotient(x.negative !== y.negative, quotient);
    return value;
  })();
}

const fmod: Operation = {
  ...remainder(TOWARD_ZERO),
  quick(unit, source, register) {
    const destination = unit.read(register);
    const { quotient, ...left } = quick.remainder(unit.routine, destination, source);
    unit.deliver(register, unit.round(left));
    unit.setQuotient(destination.sign.xor(source.sign), quotient.and(0x7f));
  },
};

/** A function that keeps zeros and has no value at infinity. */
function ofFinite(compute: (x: Real) => Real): Operation {
  return monadic((x, unit) => (x.kind === "finite" ? compute(x) : x.kind === "zero" ? x : unit.invalid()))();
}

/** Equal operands give N the destination's sign. */
const fcmp: Operation = {
  exact(unit, source, register) {
    const destination = unit.read(register);
    const order = unit.screen(source, destination) ? undefined : exact.compare(destination, source);
    if (order === 0) unit.settle(destination.negative ? ZERO | NEGATIVE : ZERO);
    else unit.settle(order === undefined ? NAN : order < 0 ? NEGATIVE : 0);
  },
  quick(unit, source, register) {
    const destination = unit.read(register);
    const { less, equal } = quick.compare(destination, source);
    unit.settle(i32(0), select(equal, destination.sign, less).mul(NEGATIVE).or(equal.mul(ZERO)));
  },
};

const ftst: Operation = {
  exact: (unit, x) => unit.settle(conditionsOf(unit.screen(x) ?? x)),
  quick: (unit, x) => unit.settle(i32(0), quickConditionsOf(x)),
};

const fscale = dyadic(
  (x, power, unit) => (power.kind === "infinite" ? unit.invalid() : exact.scale(x, power)),
  quick.scale,
)();

const fsqrt = monadic(exact.squareRoot, (unit, x, range) => unit.round(quick.squareRoot(unit.routine, x), range));

/** Each family's opmode, and that of the 68040's form that rounds to single; the one for double is four more. */
// biome-ignore format: a table
const FAMILIES: readonly (readonly [number, number, Family])[] = [
  [0x00, 0x40, moving((x) => x, (x) => x)],
  [0x04, 0x41, fsqrt],
  [0x18, 0x58, moving(absolute, (x) => ({ ...x, sign: i32(0) }))],
  [0x1a, 0x5a, moving(negate, quick.negate)],
  [0x20, 0x60, dyadic(exact.divide, quick.divide)],
  [0x22, 0x62, dyadic(exact.add, quick.add)],
  [0x23, 0x63, dyadic(exact.multiply, quick.multiply)],
  [0x28, 0x68, dyadic(exact.subtract, quick.subtract)],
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
  [0x24, singlePrecision(exact.divide, quick.divide)],
  [0x25, remainder(NEAREST)],
  [0x26, fscale],
  [0x27, singlePrecision(exact.multiply, quick.multiply)],
  [0x38, fcmp],
  [0x3a, ftst],
  ...TRANSCENDENTALS,
]);
