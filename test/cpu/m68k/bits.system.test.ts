import { differential } from "../support/differential.js";
import { cases, expand, target, V } from "./target.js";

const SHIFT = "<asl|asr|lsl|lsr|rol|ror|roxl|roxr>";
const COUNTS = [0, 1, 7, 8, 9, 15, 16, 17, 18, 31, 32, 33, 34, 63, 64];
const count = (random) => (random.below(3) ? random.pick(COUNTS) : random.integer());

differential("m68k shifts and rotations", target, [
  ...expand(`${SHIFT}.<b|w|l> #<1|3|8>,d0`),
  // For memory, qemu 7.2 tells arithmetic from logical shifts by the addressing mode, and ASL misses overflows.
  // These are the modes it gets right; manual.test.ts has the rest.
  ...cases({ ignore: { ccr: V } }, "asl.w <(a0)|-(a0)>"),
  ...expand("asr.w <(a0)|-(a0)>", "<lsl|lsr|rol|ror|roxl|roxr>.w <(a0)+|(2,a0)>"),
  ...expand(`moveq #<0|9|16|32|33>,d1; ${SHIFT}.<b|w|l> d1,d0`).map((asm) => ({ asm, samples: 10 })),
  ...cases({ inputs: { d1: count }, samples: 200 }, `${SHIFT}.<b|w|l> d1,d0`),
]);

differential(
  "m68k single bits",
  target,
  expand("<btst|bchg|bclr|bset> <d1|#0|#7|#13|#31>,<d0|(a0)+|(3,a0)>", "btst d1,#0x5a", "tas <d0|(a0)+>"),
);

const fieldInstructions = (field: string) => [
  `<bftst|bfchg|bfclr|bfset> ${field}`,
  `<bfextu|bfexts|bfffo> ${field},d3`,
  `bfins d3,${field}`,
];

differential("m68k bit fields", target, [
  ...cases({ samples: 12 }, ...fieldInstructions("<d0|(a0)>{#<0|5|31>:#<1|8|13|24|32>}")),
  // qemu adds BFFFO's count to the offset modulo 32, the manual to the offset itself.
  ...expand(...fieldInstructions("d0{<d1:d2|d1:#7|#27:d2>}")).map((asm) => ({
    asm,
    ignore: { d3: asm.startsWith("bfffo d0{d1") ? ~31 : 0 },
  })),
  ...expand("bfins d0,d0{#4:#12}", "bfextu d0{d0:d0},d0"),
  ...cases(
    { inputs: { d1: (random) => random.below(400) - 200 }, samples: 80 },
    ...fieldInstructions("(2,a0){<d1:d2|d1:#1|d1:#10|d1:#32|#3:d2|#16:d2>}"),
  ),
]);
