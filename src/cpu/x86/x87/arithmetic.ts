import * as exact from "../../float80/arithmetic.js";
import { NEAREST, TOWARD_ZERO } from "../../float80/environment.js";
import { INTEL_EXTENDED } from "../../float80/formats.js";
import * as quick from "../../float80/quick/arithmetic.js";
import { lookUp, roundToIntegral as quickRoundToIntegral } from "../../float80/quick/rounding.js";
import { absolute, fromInteger, infinity, magnitude, type Real, timesPowerOfTwo, zero } from "../../float80/real.js";
import { roundToIntegral } from "../../float80/rounding.js";
import type { HostFunction } from "../../translator/front-end.js";
import { C0, C1, C2, C3, CONDITIONS } from "./layout.js";
import { type Operand, operation } from "./operation.js";
import { INDEFINITE, type Unit } from "./unit.js";

export interface Operator {
  readonly name: string;
  readonly exact: exact.Binary;
  readonly quick: quick.QuickBinary;
}

export const ADD: Operator = { name: "fadd", exact: exact.add, quick: quick.add };
export const SUBTRACT: Operator = { name: "fsub", exact: exact.subtract, quick: quick.subtract };
export const MULTIPLY: Operator = { name: "fmul", exact: exact.multiply, quick: quick.multiply };
export const DIVIDE: Operator = { name: "fdiv", exact: exact.divide, quick: quick.divide };

export function reversed(operator: Operator): Operator {
  return {
    name: `${operator.name}r`,
    exact: (x, y, environment) => operator.exact(y, x, environment),
    quick: (routine, x, y, mode) => operator.quick(routine, y, x, mode),
  };
}

/** Combines ST(0) with the operand. The third argument is the register for the result. */
export function arithmetic(operator: Operator, operand: Operand, pops: number): HostFunction {
  return operation(
    `${operator.name}${"p".repeat(pops)} ${operand.name}`,
    (unit, a, b, destination) => {
      const result = unit.compute(unit.read(0), operand.read(unit, a, b), operator.exact, unit.controlledRange);
      unit.deliver(destination, result, pops);
    },
    (unit, a, b, destination) => {
      const result = operator.quick(unit.routine, unit.read(0), operand.quickRead(unit, a, b), unit.mode);
      unit.deliver(destination, unit.round(result, unit.controlledPrecision), pops);
    },
  );
}

export const fsqrt = operation(
  "fsqrt",
  (unit) => {
    const x = unit.read(0);
    unit.deliver(
      0,
      unit.compute(x, x, () => exact.squareRoot(x, unit), unit.controlledRange),
    );
  },
  (unit) => unit.deliver(0, unit.round(quick.squareRoot(unit.routine, unit.read(0)), unit.controlledPrecision)),
);

export const frndint = operation(
  "frndint",
  (unit) => {
    const x = unit.read(0);
    unit.deliver(
      0,
      unit.compute(x, x, () => roundToIntegral(x, unit)),
    );
  },
  (unit) => unit.deliver(0, quickRoundToIntegral(unit.routine, unit.read(0), unit.mode)),
);

function scale(x: Real, power: Real, unit: Unit): Real {
  if (power.kind !== "infinite") return exact.scale(x, power);
  return exact.multiply(x, power.negative ? zero(false) : infinity(false), unit);
}

export const fscale = operation(
  "fscale",
  (unit) => unit.deliver(0, unit.compute(unit.read(0), unit.read(1), scale)),
  (unit) => unit.deliver(0, unit.round(quick.scale(unit.routine, unit.read(0), unit.read(1)))),
);

/** Ends an instruction that replaces ST(0) and pushes a second result. */
export function deliverTwo(unit: Unit, replacement: Real, pushed: Real): void {
  const fits = unit.hasRoom();
  if (!unit.settle()) return;
  unit.write(0, fits ? replacement : INDEFINITE);
  unit.pushBits(INTEL_EXTENDED.encode(fits ? pushed : INDEFINITE));
}

export const fxtract = operation("fxtract", (unit) => {
  const x = unit.read(0);
  const exponent = unit.compute(x, x, () => {
    if (x.kind === "zero") return unit.pole(true);
    return x.kind === "finite" ? fromInteger(magnitude(x)) : absolute(x);
  });
  deliverTwo(unit, exponent, unit.screen(x) ?? (x.kind === "finite" ? exact.mantissa(x) : x));
});

/** By the quotient's last two bits. The one before them goes to C0. */
const QUOTIENT_CONDITIONS = [0, C1, C3, C3 | C1];

/** Operands whose exponents differ by 64 or more are only brought closer, and C2 asks for another round. */
function partialRemainder(unit: Unit, mode: typeof NEAREST | typeof TOWARD_ZERO): void {
  let conditions: number | undefined;
  const result = unit.compute(unit.read(0), unit.read(1), (x, y) => {
    const gap = x.kind === "finite" && y.kind === "finite" ? magnitude(x) - magnitude(y) : 0;
    if (gap >= 64) {
      conditions = C2;
      return exact.remainder(x, timesPowerOfTwo(y, (gap & ~31) - 32), TOWARD_ZERO, unit).value;
    }
    const { value, quotient } = exact.remainder(x, y, mode, unit);
    if (value.kind !== "nan") conditions = QUOTIENT_CONDITIONS[quotient & 3] | (quotient & 4 ? C0 : 0);
    return value;
  });
  unit.updateStatus(C2, 0);
  if (!unit.settle()) return;
  unit.write(0, result);
  if (conditions !== undefined) unit.updateStatus(CONDITIONS, conditions);
}

export const fprem1 = operation("fprem1", (unit) => partialRemainder(unit, NEAREST));

export const fprem = operation(
  "fprem",
  (unit) => partialRemainder(unit, TOWARD_ZERO),
  (unit) => {
    const { quotient, ...left } = quick.remainder(unit.routine, unit.read(0), unit.read(1));
    const flags = lookUp(QUOTIENT_CONDITIONS, quotient).or(quotient.and(4).ne(0).mul(C0));
    unit.deliver(0, { ...unit.round(left), flags }, 0, CONDITIONS);
  },
);
