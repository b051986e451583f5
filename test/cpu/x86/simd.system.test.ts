import { differential } from "../support/differential.js";
import { mxcsrTarget, vectorTarget } from "./target.js";
import { FLOATS, given, LATER_PACKED, PACKED, SINGLES, sse } from "./vector-cases.js";

differential("packed integers", vectorTarget, PACKED);
differential("later packed integers", { ...vectorTarget, qemuFlags: ["-cpu", "max"] }, LATER_PACKED, 10);

/** qemu 7.2 chooses between two NaNs by the x87's rule; long/simd.system.test.ts covers that case. */
const neverTwoNaNs = (width) => (inputs) => {
  const infinity = width === 32 ? 0x7f800000n : 0x7ffn << 52n;
  const nanAt = (field, shift) => BigInt.asUintN(width - 1, inputs[field] >> BigInt(shift)) > infinity;
  const shifts = width === 32 ? [0, 32, 64, 96] : [0, 64];
  return !shifts.some((shift) => nanAt("xmm0", shift) && (nanAt("xmm1", shift) || nanAt("memory", shift)));
};

const FLOAT_CASES = FLOATS.map((entry) => ({ ...entry, where: entry.nanWidth && neverTwoNaNs(entry.nanWidth) }));

differential("floats", vectorTarget, [...FLOAT_CASES, ...given(SINGLES, sse("rcpps rcpss"))], 60);

const [DENORMAL_FLAG, INEXACT_FLAG, FLUSH_TO_ZERO] = [0x2, 0x20, 0x8000];
const mxcsr = (random) =>
  0x1f80 | (random.below(4) << 13) | random.pick([0, INEXACT_FLAG]) | random.pick([0, 0, FLUSH_TO_ZERO]);

// qemu 7.2 does not report denormal operands.
differential(
  "floats under MXCSR",
  mxcsrTarget,
  FLOAT_CASES.map((entry) => ({ ...entry, inputs: { ...entry.inputs, mxcsr }, ignore: { mxcsr: DENORMAL_FLAG } })),
  60,
);
