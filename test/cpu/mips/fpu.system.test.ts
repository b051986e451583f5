import { differential } from "../support/differential.js";
import { mipsTarget } from "./target.js";

const words = (names) => names.split(" ");

const INEXACT_FLAG = 4;
const INEXACT_CAUSE = 1 << 12;
const FLUSH_TO_ZERO = 1 << 24;

/** Half the time the state in which the fast arithmetic runs; otherwise any rounding, with the flags clear. */
const fcsr = (random) =>
  (random.u32() & 0xfe80_0000) | random.pick([0, 1, 2, 3, FLUSH_TO_ZERO, ...Array(5).fill(INEXACT_FLAG)]);

const OPERANDS = {
  s: (random) => (random.bits(32) << 32n) | random.float(32),
  d: (random) => random.float(64),
  w: (random) => random.integer(32),
  l: (random) => random.integer(64),
};

function calculation(asm, format, overrides = {}) {
  const operand = OPERANDS[format];
  const sign = format === "s" ? 1n << 31n : 1n << 63n;
  const oftenRelated = (random, { f2 }) => (random.below(4) ? operand(random) : random.pick([f2, f2 ^ sign, f2 ^ 1n]));
  return {
    asm,
    inputs: { fcsr, f2: operand, f4: oftenRelated, f6: operand, ...overrides },
    // The fast arithmetic does not report inexact as a cause.
    ignore: (inputs) => ({ fcsr: inputs.fcsr & BigInt(INEXACT_FLAG) ? INEXACT_CAUSE : 0 }),
    samples: 250,
  };
}

/** Doubles within a few units of the least normal single, where tininess depends on the rounding. */
const nearlyTiny = (random) => 0x3810_0000_0000_0000n + (BigInt(random.below(9) - 6) << 27n);
/** Doubles at quarter steps around the limits of a word. */
const nearlyTooLarge = (random) =>
  (random.bits(1) << 63n) + 0x41e0_0000_0000_0000n + (BigInt(random.below(13) - 6) << 20n);

const calculations = [
  ...["s", "d"].flatMap((format) =>
    [
      ...words("add sub mul div").flatMap((name) => [`${name}.# $f0, $f2, $f4`, `${name}.# $f2, $f2, $f4`]),
      ...words("sqrt recip rsqrt abs neg mov").map((name) => `${name}.# $f0, $f2`),
      ...words("madd msub nmadd nmsub").map((name) => `${name}.# $f0, $f6, $f2, $f4`),
      ...words("round trunc ceil floor cvt").flatMap((name) => [`${name}.w.# $f0, $f2`, `${name}.l.# $f0, $f2`]),
      ...words("f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt").map(
        (name, index) => `c.${name}.# $fcc${index % 8}, $f2, $f4`,
      ),
      "bc1t 1f; c.lt.# $f2, $f4; addiu $a0, 1; 1:",
      "bltzal $a0, 1f; div.# $f0, $f2, $f4; addiu $a0, 1; 1:",
    ].map((asm) => calculation(asm.replace("#", format), format)),
  ),
  ...words("s.d s.w s.l d.s d.w d.l").map((formats) => calculation(`cvt.${formats} $f0, $f2`, formats[2])),
  calculation("cvt.s.d $f0, $f2", "d", { f2: nearlyTiny }),
  ...words("round trunc ceil floor cvt").map((name) =>
    calculation(`${name}.w.d $f0, $f2`, "d", { f2: nearlyTooLarge }),
  ),
];

const zeroOrNot = { a0: [0, 1, 1 << 31] };
const index = { a0: [-8, 0, 8] };

const moves = [
  ...words("mfc1 mtc1 mfhc1 mthc1").map((name) => `${name} $a0, $f2`),
  "mtc1 $a0, $f3; mfc1 $a1, $f3",
  "lwc1 $f1, 0($s1); neg.s $f5, $f1; swc1 $f5, 4($s1)",
  calculation("mov.s $f1, $f2; mul.s $f7, $f1, $f4; mfc1 $a0, $f7", "s"),
  ...words("lwc1 swc1 ldc1 sdc1").map((name) => `${name} $f2, -8($s1)`),
  ...words("lwxc1 swxc1 ldxc1 sdxc1").map((name) => ({ asm: `${name} $f2, $a0($s1)`, inputs: index })),
  ...words("luxc1 suxc1").map((name) => ({ asm: `${name} $f2, $a0($s1)`, inputs: { a0: [-3, 0, 5, 9] } })),
  "prefx 0, $a0($a1)",
  ...words("movz.s movn.s movz.d movn.d").map((name) => ({ asm: `${name} $f0, $f2, $a0`, inputs: zeroOrNot })),
  ...[0, 1, 7].flatMap((code) => [
    ...words("movf movt").map((name) => `${name} $a0, $a1, $fcc${code}`),
    ...words("movf.s movt.s movf.d movt.d").map((name) => `${name} $f0, $f2, $fcc${code}`),
    ...words("bc1f bc1t bc1fl bc1tl").map((name) => `${name} $fcc${code}, 1f; addiu $a0, 1; addiu $a1, 1; 1:`),
  ]),
  ...[0, 25, 26, 28, 31].map((number) => ({
    asm: `cfc1 $a0, $${number}`,
    inputs: { fcsr: (random) => random.u32() & random.pick([0xfe81_f07f, 0xfe80_0fff]) },
  })),
  ...Object.entries({ 25: 0xff, 26: 0x1f07c, 28: 0xf87, 31: 0xff80_0fff }).map(([number, writable]) => ({
    asm: `ctc1 $a0, $${number}`,
    inputs: { a0: (random) => random.u32() & writable },
  })),
];

const cases = [...calculations, ...moves];
// The assembler takes the long format only with 64-bit registers.
const narrow = cases.filter((entry) => !/\.l\b|uxc1/.test(entry.asm ?? entry));

differential("floating point with FR=0", mipsTarget("mips"), narrow);
differential("floating point with FR=1", mipsTarget("mipsel", { fr1: true }), cases);
differential(
  "floating-point moves with FR=0",
  mipsTarget("mipsel"),
  narrow.filter((entry) => moves.includes(entry)),
);
