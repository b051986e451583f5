import { extended } from "../../float80/operands.js";
import { differential } from "../../support/differential.js";
import { largeTarget } from "../target.js";

/** Zeros, infinities and normal numbers: QEMU 7.2 strays from hardware on the rest, in flags, and at low precision. */
function ordinary(random, near?: bigint): bigint {
  const bits = extended(random, near);
  const [field, significand] = [Number(bits >> 64n) & 0x7fff, BigInt.asUintN(64, bits)];
  const wanted = field === 0 ? significand === 0n : field === 0x7fff ? significand === 1n << 63n : significand >> 63n;
  return wanted ? bits : ordinary(random, near);
}

/** Two extended numbers at M and M+16, a control word at M+32, a single at M+40 and a double at M+48. */
function memory(random): bigint {
  const first = ordinary(random);
  const control = BigInt((random.below(4) << 10) | 0x37f);
  const single = random.float(32) & ~(1n << 30n);
  const double = random.float(64) & ~(1n << 62n);
  return first | (ordinary(random, first) << 128n) | (control << 256n) | (single << 320n) | (double << 384n);
}

const between = (asm: string) => ({
  asm: `fninit; fldcw M+32; fldt M+16; fldt M; mov $M, %esi; ${asm}; fstpt M+64`,
  inputs: { memory },
});

const OPERATIONS = ["add", "mul", "sub", "subr", "div", "divr"];

differential(
  "the x87 through the decoder",
  largeTarget,
  [
    ...OPERATIONS.flatMap((name) => [
      `f${name} %st(1), %st`,
      `f${name}p`,
      `f${name}s M+40`,
      `f${name}l 48(%esi)`,
      `fi${name}s M+2`,
      `fi${name}l 4(%esi)`,
    ]),
    ..."fsqrt frndint fchs fabs fxch fld1 fldz fldpi fldl2e fldl2t fldlg2 fldln2 fwait".split(" "),
    ..."flds fldl filds fildl fildll".split(" ").map((name) => `${name} M+${name === "flds" ? 40 : 48}`),
    ..."fsts fstl fists fistl fistpll fnstcw".split(" ").map((name) => `${name} 80(%esi)`),
    ..."b e be u nb ne nbe nu".split(" ").map((condition) => `fcmov${condition} %st(1), %st`),
    ...["fcomi", "fucomi", "fcomip"].map((name) => `cmp %eax, %eax; ${name} %st(1), %st; setb %al; sete %ah; setp %cl`),
    ...["fcom", "fucomp", "ftst", "fxam"].map((name) => `${name}; fnstsw %ax; and $0x7d00, %ax; cmp %eax, %eax`),
    "fnsave M+200; fldz; frstor M+200; mov $M+200, %edi; mov $28, %ecx; rep stosb",
    "data16 fnsave M+200; fldz; data16 frstor M+200; mov $M+200, %edi; mov $14, %ecx; rep stosb",
    "fnstenv M+200; fstp %st(1); fldenv M+200; mov $M+200, %edi; mov $28, %ecx; rep stosb",
    "movq %mm6, M+80; movq M+48, %mm0; emms; fld1",
  ].map(between),
  30,
);
