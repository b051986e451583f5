import { differential } from "../../support/differential.js";
import { cases } from "../target.js";
import { layout, target } from "./target.js";

/** QEMU 7.2 keeps no exception flags. Those, and all else that is left out here, are in manual.test.ts. */
const FLAGS = 0xffff;
const plain = { ignore: { fpsr: FLAGS } };

const power = (bits: bigint) => Number((bits >> 80n) & 0x7fffn) - 0x3fff;
const isZero = (bits: bigint) => BigInt.asUintN(95, bits) === 0n;
const isNan = (bits: bigint) => power(bits) === 0x4000 && BigInt.asUintN(63, bits) !== 0n;
const within = (limit: number, ...numbers: bigint[]) => numbers.every((x) => isZero(x) || Math.abs(power(x)) < limit);

/** QEMU lacks the single and double exponent ranges, and gives denormals the x87's scale. */
const moderate = { ...plain, where: ({ fp0, fp1 }) => within(30, fp0, fp1) };
const noUnderflow = {
  ...plain,
  where: ({ fp0, fp1, memory }) => [fp0, fp1, memory].every((x) => within(5000, x) || power(x) === 0x4000),
};

const inMemory = (bytes: number, draw) => ({ memory: (random) => draw(random) << BigInt(96 - 8 * bytes) });

differential(
  "arithmetic",
  target,
  [
    ...cases(noUnderflow, "f<add|sub|mul|div|sqrt|abs|neg|move|int|intrz>.x <fp1|(a0)>,fp0"),
    ...cases(moderate, "f<s|d><add|sub|mul|div|sqrt|abs|neg|move>.x fp1,fp0", "fsgl<mul|div>.x fp1,fp0"),
    ...cases(
      { ...moderate, inputs: { fpcr: [0x40, 0x50, 0x60, 0x70, 0x80, 0x90, 0xa0, 0xb0] } },
      "f<add|mul|div|sqrt>.x fp1,fp0",
    ),
    ...cases(noUnderflow, "fget<exp|man>.x fp1,fp0", "ftst.x fp1"),
    ...cases({ ...plain, where: ({ fp0, fp1 }) => within(5000, fp0) && within(12, fp1) }, "fscale.x fp1,fp0"),
    ...cases({ ignore: { fpsr: 0xffffff }, where: noUnderflow.where }, "f<mod|rem>.x fp1,fp0"),
  ],
  150,
);

differential(
  "conversions",
  target,
  [
    ...cases(noUnderflow, "f<move|add>.<b|w|l> <d0|(a0)+|#100>,fp0", "fadd.<s|d|x> #0r1.1,fp0"),
    { ...plain, asm: "fmove.s (a0)+,fp0", inputs: inMemory(4, (random) => random.float(32)) },
    { ...plain, asm: "fmove.d (a0)+,fp0", inputs: inMemory(8, (random) => random.float(64)) },
    ...cases({ ignore: { fpsr: true } }, "fmove.<s|d|x> fp0,(a0)+", "fmove.s fp0,d0"),
    ...cases({ ignore: { fpsr: true }, where: ({ fp0 }) => !isNan(fp0) }, "fmove.l fp0,<d0|(a0)+>"),
    ...cases({ ignore: { fpsr: true }, where: ({ fp0 }) => within(6, fp0) }, "fmove.<b|w> fp0,(a0)+"),
    ...cases(
      { ignore: { fpsr: true }, inputs: { fpcr: 0 }, samples: 1 },
      "fmovecr #<0|11|12|13|14|15|48|49|50|51|52|53|54|55|56|57|58|59|60|61|62|63>,fp0",
    ),
  ],
  150,
);

const PREDICATES =
  "<f|eq|ogt|oge|olt|ole|ogl|or|un|ueq|ugt|uge|ult|ule|ne|t|sf|seq|gt|ge|lt|le|gl|gle|ngle|ngl|nle|nlt|nge|ngt|sne|st>";

differential("conditions", target, [
  ...cases(plain, `fs${PREDICATES} d0`, "fb<eq|ngt><|.l> 1f; moveq #1,d0; 1:", "fsgt (a0)+", "fnop"),
  ...cases({ ignore: { fpsr: true } }, "fcmp.x fp1,fp0; fs<eq|ogt|olt|un|uge|ole> d0"),
]);

const pastTheEnd = { a0: layout.addressOf("beyond") + 12 };

differential(
  "multiple moves",
  target,
  [
    ...cases(plain, "fmovem.x <(a0)|(a0)+>,<fp1|fp0/fp2>", "fmovem.x <fp2|fp0/fp2>,(a0)"),
    ...cases({ ...plain, inputs: pastTheEnd }, "fmovem.x <fp1|fp0/fp2>,-(a0)"),
    ...cases({ ...plain, inputs: { d0: [0, 0x80, 0xa0, 0x60] } }, "fmovem.x (a0)+,d0", "fmovem.x d0,(a0)"),
    ...cases(plain, "fmove.l <fpcr|fpsr>,<d0|(a0)+>", "fmove.l #0x30,fpcr"),
  ],
  10,
);

/** QEMU's algorithms are good to a few units in the last place, so its results are compared as doubles. */
differential(
  "transcendental functions",
  target,
  [
    ...cases(
      {
        ignore: { fpsr: FLAGS },
        inputs: { fpcr: 0 },
        where: ({ fp1 }) => within(8, fp1) || (power(fp1) === 0x4000 && !isNan(fp1)),
      },
      "f<sin|cos|tan|asin|acos|atan|sinh|cosh|tanh|atanh|etox|etoxm1|twotox|tentox|logn|lognp1|log2|log10>.x fp1,fp0; fmove.d fp0,(a0); fmove.d (a0),fp0",
      "fsincos.x fp1,fp2:fp0; fdmove.x fp2,fp2; fdmove.x fp0,fp0",
    ),
  ],
  100,
);
