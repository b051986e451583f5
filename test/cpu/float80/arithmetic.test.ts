import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  add,
  compare,
  divide,
  multiply,
  remainder,
  squareRoot,
  subtract,
} from "../../../src/cpu/float80/arithmetic.js";
import {
  DOWNWARD,
  Environment,
  INEXACT,
  NEAREST,
  OVERFLOW,
  ROUNDED_UP,
  TINY,
  TOWARD_ZERO,
  UNDERFLOW,
  UPWARD,
} from "../../../src/cpu/float80/environment.js";
import { DOUBLE, INTEL_EXTENDED, MOTOROLA_EXTENDED, SINGLE } from "../../../src/cpu/float80/formats.js";
import { bitLength, fromInteger, magnitude } from "../../../src/cpu/float80/real.js";
import { round, roundToIntegral } from "../../../src/cpu/float80/rounding.js";
import { environment, fromNumber, toNumber } from "./numbers.js";

const check = (property) => fc.assert(property, { seed: 80, numRuns: 1500 });
const doubles = fc.oneof(fc.double({ noNaN: true }), fc.double({ noNaN: true, min: -9, max: 9 }), fc.integer());

describe("rounded to double, results are the host's", () => {
  test.each([
    ["add", add, (x, y) => x + y],
    ["subtract", subtract, (x, y) => x - y],
    ["multiply", multiply, (x, y) => x * y],
    ["divide", divide, (x, y) => x / y],
    ["remainder", (x, y, fpu) => remainder(x, y, TOWARD_ZERO, fpu).value, (x, y) => x % y],
    ["square root", (x, _, fpu) => squareRoot(x, fpu), Math.sqrt],
    ["floor", (x, _, fpu) => roundToIntegral(x, fpu, DOWNWARD), Math.floor],
    ["ceiling", (x, _, fpu) => roundToIntegral(x, fpu, UPWARD), Math.ceil],
    ["truncation", (x, _, fpu) => roundToIntegral(x, fpu, TOWARD_ZERO), Math.trunc],
    ["single", (x, _, fpu) => SINGLE.decode(SINGLE.encode(round(x, SINGLE, fpu))), Math.fround],
    ["order", (x, y) => fromInteger(compare(x, y)), (x, y) => Number(x > y) - Number(x < y)],
  ])("%s", (_, ours, host) => {
    check(
      fc.property(doubles, doubles, (x, y) => {
        expect(toNumber(ours(fromNumber(x), fromNumber(y), environment()))).toBe(host(x, y));
      }),
    );
  });
});

test("the directed modes enclose a number, and the nearest is one of the two", () => {
  check(
    fc.property(fc.bigInt(-(1n << 70n), 1n << 70n), fc.integer({ min: -16_520, max: 16_330 }), (units, exponent) => {
      const x = fromInteger(units, exponent);
      const [down, up, inward, nearest] = [DOWNWARD, UPWARD, TOWARD_ZERO, NEAREST].map((mode) =>
        round(x, INTEL_EXTENDED, environment(mode)),
      );
      expect([compare(down, x) <= 0, compare(up, x) >= 0]).toEqual([true, true]);
      expect(INTEL_EXTENDED.encode(inward)).toBe(INTEL_EXTENDED.encode(x.negative ? up : down));
      expect([compare(nearest, down), compare(nearest, up)]).toContain(0);
    }),
  );
});

test("every double survives either extended format", () => {
  check(
    fc.property(doubles, fc.constantFrom(INTEL_EXTENDED, MOTOROLA_EXTENDED), (x, format) => {
      expect(toNumber(format.decode(format.encode(fromNumber(x))))).toBe(x);
    }),
  );
});

test("Motorola's denormals are half the size of Intel's", () => {
  expect([INTEL_EXTENDED, MOTOROLA_EXTENDED].map((format) => magnitude(format.decode(1n)))).toEqual([-16_445, -16_446]);
});

test("a result that rounds up to the least normal number is tiny only if that is judged before rounding", () => {
  const flags = [false, true].map((tinyBeforeRounding) => {
    const fpu = new Environment({ ...environment().dialect, tinyBeforeRounding }, NEAREST);
    round(fromInteger((1n << 60n) - 1n, -1022 - 60), DOUBLE, fpu);
    return fpu.flags;
  });
  expect(flags).toEqual([INEXACT | ROUNDED_UP, INEXACT | ROUNDED_UP | TINY | UNDERFLOW]);
});

test("overflow toward zero gives the greatest number", () => {
  const fpu = environment(TOWARD_ZERO);
  expect(toNumber(round(fromInteger(1, 1024), DOUBLE, fpu))).toBe(Number.MAX_VALUE);
  expect(fpu.flags).toBe(OVERFLOW | INEXACT);
});

test("bitLength is right on both sides of every power of two", () => {
  for (let power = 1; power < 3100; power++) {
    expect([bitLength((1n << BigInt(power)) - 1n), bitLength(1n << BigInt(power))]).toEqual([power, power + 1]);
  }
});
