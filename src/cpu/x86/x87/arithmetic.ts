import * as exact from "../../float80/arithmetic.js";
import { NEAREST, TOWARD_ZERO } from "../../float80/environment.js";
import * as fast from "../../float80/fast/arithmetic.js";
import { roundToIntegral as fastRoundToIntegral, lookUp } from "../../float80/fast/rounding.js";
import { INTEL_EXTENDED } from "../../float80/formats.js";
import { absolute, fromInteger, infinity, magnitude, type Real, timesPowerOfTwo, zero } from "../../float80/real.js";
import { roundToIntegral } from "../../float80/rounding.js";
import type { HostFunction } from "../../ir/host-function.js";
import { type Fpu, INDEFINITE } from "./fpu.js";
import { C0, C1, C2, C3, CONDITIONS } from "./layout.js";
import { type Operand, operation } from "./operation.js";

export interface Operator {
  readonly name: string;
  readonly exact: exact.Binary;
  readonly fast: fast.FastBinary;
}

export const ADD: Operator = { name: "fadd", exact: exact.add, fast: fast.add };
export const SUBTRACT: Operator = { name: "fsub", exact: exact.subtract, fast: fast.subtract };
export const MULTIPLY: Operator = { name: "fmul", exact: exact.multiply, fast: fast.multiply };
export const DIVIDE: Operator = { name: "fdiv", exact: exact.divide, fast: fast.divide };

export function reversed(operator: Operator): Operator {
  return {
    name: `${operator.name}r`,
    exact: (x, y, environment) => operator.exact(y, x, environment),
    fast: (routine, x, y, mode) => operator.fast(routine, y, x, mode),
  };
}

/** Combines ST(0) with the operand. The third argument is the register for the result. */
export function arithmetic(operator: Operator, operand: Operand, pops: number): HostFunction {
  return operation(
    `${operator.name}${"p".repeat(pops)} ${operand.name}`,
    (fpu, a, b, destination) => {
      const result = fpu.compute(fpu.read(0), operand.read(fpu, a, b), operator.exact, fpu.controlledRange);
      fpu.deliver(destination, result, pops);
    },
    (fpu, a, b, destination) => {
      const result = operator.fast(fpu.routine, fpu.read(0), operand.fastRead(fpu, a, b), fpu.mode);
      fpu.deliver(destination, fpu.round(result, fpu.controlledPrecision), pops);
    },
  );
}

export const fsqrt = operation(
  "fsqrt",
  (fpu) => {
    const x = fpu.read(0);
    fpu.deliver(
      0,
      fpu.compute(x, x, () => exact.squareRoot(x, fpu), fpu.controlledRange),
    );
  },
  (fpu) => fpu.deliver(0, fpu.round(fast.squareRoot(fpu.routine, fpu.read(0)), fpu.controlledPrecision)),
);

export const frndint = operation(
  "frndint",
  (fpu) => {
    const x = fpu.read(0);
    fpu.deliver(
      0,
      fpu.compute(x, x, () => roundToIntegral(x, fpu)),
    );
  },
  (fpu) => fpu.deliver(0, fastRoundToIntegral(fpu.routine, fpu.read(0), fpu.mode)),
);

function scale(x: Real, power: Real, fpu: Fpu): Real {
  if (power.kind !== "infinite") return exact.scale(x, power);
  return exact.multiply(x, power.negative ? zero(false) : infinity(false), fpu);
}

export const fscale = operation(
  "fscale",
  (fpu) => fpu.deliver(0, fpu.compute(fpu.read(0), fpu.read(1), scale)),
  (fpu) => fpu.deliver(0, fpu.round(fast.scale(fpu.routine, fpu.read(0), fpu.read(1)))),
);

/** Ends an instruction that replaces ST(0) and pushes a second result. */
export function deliverTwo(fpu: Fpu, replacement: Real, pushed: Real): void {
  const fits = fpu.hasRoom();
  if (!fpu.settle()) return;
  fpu.write(0, fits ? replacement : INDEFINITE);
  fpu.pushBits(INTEL_EXTENDED.encode(fits ? pushed : INDEFINITE));
}

export const fxtract = operation("fxtract", (fpu) => {
  const x = fpu.read(0);
  const exponent = fpu.compute(x, x, () => {
    if (x.kind === "zero") return fpu.pole(true);
    return x.kind === "finite" ? fromInteger(magnitude(x)) : absolute(x);
  });
  deliverTwo(fpu, exponent, fpu.screen(x) ?? (x.kind === "finite" ? exact.mantissa(x) : x));
});

/** By the quotient's last two bits. The one before them goes to C0. */
const QUOTIENT_CONDITIONS = [0, C1, C3, C3 | C1];

/** Operands whose exponents differ by 64 or more are only brought closer, and C2 asks for another round. */
function partialRemainder(fpu: Fpu, mode: typeof NEAREST | typeof TOWARD_ZERO): void {
  let conditions: number | undefined;
  const result = fpu.compute(fpu.read(0), fpu.read(1), (x, y) => {
    const gap = x.kind === "finite" && y.kind === "finite" ? magnitude(x) - magnitude(y) : 0;
    if (gap >= 64) {
      conditions = C2;
      return exact.remainder(x, timesPowerOfTwo(y, (gap & ~31) - 32), TOWARD_ZERO, fpu).value;
    }
    const { value, quotient } = exact.remainder(x, y, mode, fpu);
    if (value.kind !== "nan") conditions = QUOTIENT_CONDITIONS[quotient & 3] | (quotient & 4 ? C0 : 0);
    return value;
  });
  fpu.updateStatus(C2, 0);
  if (!fpu.settle()) return;
  fpu.write(0, result);
  if (conditions !== undefined) fpu.updateStatus(CONDITIONS, conditions);
}

export const fprem1 = operation("fprem1", (fpu) => partialRemainder(fpu, NEAREST));

export const fprem = operation(
  "fprem",
  (fpu) => partialRemainder(fpu, TOWARD_ZERO),
  (fpu) => {
    const { quotient, ...left } = fast.remainder(fpu.routine, fpu.read(0), fpu.read(1));
    const flags = lookUp(QUOTIENT_CONDITIONS, quotient).or(quotient.and(4).ne(0).mul(C0));
    fpu.deliver(0, { ...fpu.round(left), flags }, 0, CONDITIONS);
  },
);
