import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as exponential from "../../../src/cpu/float80/exponential.js";
import { fromInteger, type Real, signedUnitsOf } from "../../../src/cpu/float80/real.js";
import { acos, asin, atan, cos, piFor, reduce, sin, tan } from "../../../src/cpu/float80/trigonometric.js";
import { environment, fromNumber, toNumber } from "./numbers.js";

/** The reference is Taylor's series with no reduction at all, to 600 places. */
const POINT = 600n;
const ONE = 1n << POINT;
const fixed = (x: Real) => signedUnitsOf(x, -Number(POINT));
const times = (x: bigint, y: bigint) => (x * y) / ONE;
const over = (x: bigint, y: bigint) => (x * ONE) / y;

const taylor =
  (...signs: bigint[]) =>
  (x: bigint) => {
    let total = 0n;
    for (let k = 0, term = ONE; term !== 0n; term = times(term, x) / BigInt(++k))
      total += term * signs[k % signs.length];
    return total;
  };
const [exp, sine, cosine, sinh, cosh] = [
  taylor(1n),
  taylor(0n, 1n, 0n, -1n),
  taylor(1n, 0n, -1n, 0n),
  taylor(0n, 1n),
  taylor(1n, 0n),
];
const tangent = (x: bigint) => over(sine(x), cosine(x));
const tanh = (x: bigint) => over(sinh(x), cosh(x));

/** Solves f(y) = x by secants, from a double's estimate. */
const inverse = (f, estimate) => (x: bigint) => {
  let y = fixed(fromNumber(estimate(Number(x) / Number(ONE))));
  for (let step = 0; step < 3; step++) y -= over(f(y) - x, (f(y + (ONE >> 250n)) - f(y)) << 250n);
  return y;
};
const log = inverse(exp, Math.log);
const [LN2, LN10] = [log(2n * ONE), log(10n * ONE)];

const circular = (f) => (x, fpu) => (x.kind === "infinite" ? fpu.invalid() : f(reduce(x, piFor(x), fpu)));
const ANY = [-40, 40];
const POSITIVE = [0, 40];
const UNIT = [-0.9999, 0.9999];

const FUNCTIONS = [
  ["sin", circular(sin), sine, ANY],
  ["cos", circular(cos), cosine, ANY],
  ["tan", circular(tan), tangent, ANY],
  ["asin", asin, inverse(sine, Math.asin), UNIT],
  ["acos", acos, inverse(cosine, Math.acos), UNIT],
  ["atan", atan, inverse(tangent, Math.atan), ANY],
  ["sinh", exponential.sinh, sinh, ANY],
  ["cosh", exponential.cosh, cosh, ANY],
  ["tanh", exponential.tanh, tanh, ANY],
  ["atanh", exponential.atanh, inverse(tanh, Math.atanh), UNIT],
  ["exp", exponential.exp, exp, ANY],
  ["expm1", exponential.expMinusOne, (x) => exp(x) - ONE, ANY],
  ["log", exponential.log, log, POSITIVE],
  ["log1p", exponential.logOfOnePlus, inverse((x) => exp(x) - ONE, Math.log1p), UNIT],
  ["log2", exponential.log2, (x) => over(log(x), LN2), POSITIVE],
  ["log10", exponential.log10, (x) => over(log(x), LN10), POSITIVE],
] as const;

const size = (x: bigint) => (x < 0n ? -x : x);

describe.each(FUNCTIONS)("%s", (name, ours, reference, [least, greatest]) => {
  test("is good to 80 bits", () => {
    const steps = fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 1 }));
    const property = fc.property(steps, fc.constantFrom(0, 0, 3, 20, 45, 90), (step, shrink) => {
      const x = fromNumber((least + ((greatest - least) * step) / 2 ** 31) / 2 ** shrink);
      const expected = reference(fixed(x));
      expect(size(fixed(ours(x, environment())) - expected)).toBeLessThanOrEqual(size(expected) >> 80n);
    });
    fc.assert(property, { seed: 80, numRuns: 60 });
  });

  test("has the host's special values", () => {
    for (const x of [0, -0, 1, -1, 1e-300, -1e300, 1e300, Infinity, -Infinity]) {
      const expected = Math[name](x);
      const actual = toNumber(ours(fromNumber(x), environment()));
      if (Number.isFinite(expected) && expected !== 0) expect(actual / expected).toBeCloseTo(1, 14);
      else expect(actual, `${x}`).toBe(expected);
    }
  });
});

test("whole powers and their logarithms are exact", () => {
  const exactly = (x: Real) => fixed(x) / ONE + (fixed(x) % ONE);
  expect(exactly(exponential.exp2(fromInteger(70)))).toBe(1n << 70n);
  expect(exactly(exponential.exp10(fromInteger(22)))).toBe(10n ** 22n);
  expect(exactly(exponential.log2(fromInteger(1024), environment()))).toBe(10n);
  expect(exactly(exponential.log10(fromInteger(1000), environment()))).toBe(3n);
});
