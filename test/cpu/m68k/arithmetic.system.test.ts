import { differential } from "../support/differential.js";
import { C, cases, expand, N, target, V, Z } from "./target.js";

differential(
  "m68k addition and logic",
  target,
  expand(
    "<add|sub|cmp|and|or>.<b|w|l> <d1|d0|(a0)+>,d0",
    "<add|sub|and|or|eor>.<b|w|l> d0,-(a0)",
    "eor.<b|w|l> <d1|d0>,d0",
    "<add|sub|cmp>.<w|l> a2,d0",
    "<addi|subi|cmpi|andi|ori|eori>.<b|w|l> #<0|1|-128|127>,<d0|(2,a0)>",
    "<addi|subi|cmpi|andi|ori|eori>.l #<0x80000000|0x12345678>,d0",
    "<addq|subq>.<b|w|l> #<1|8>,<d0|(a0)>",
    "<addq|subq>.<w|l> #<1|8>,a2",
    "<adda|suba|cmpa>.<w|l> <d0|a2|(a0)+|#-300>,a2",
    "<adda|suba|cmpa>.<w|l> <(a0)+|-(a0)>,a0",
    "<addx|subx>.<b|w|l> <d1,d0|d0,d0|-(a1),-(a0)|-(a0),-(a0)>",
    "cmpm.<b|w|l> <(a1)+|(a0)+>,(a0)+",
    "<neg|negx|not|clr|tst>.<b|w|l> <d0|(a0)+>",
    "tst.<w|l> <a2|#0|#-1>",
    "<ext.w|ext.l|extb.l|swap> d0",
    "<andi|ori|eori>.b #<0|5|10|16|31>,ccr",
    "add.l d1,d0; addx.l d3,d2",
    "sub.l d1,d0; subx.l d3,d2",
    "neg.l d0; negx.l d1",
  ),
);

const isSignedOverflow = ({ d0, d1 }) => d1 === 0xffffffffn && d0 === 0x80000000n;
const afterOverflow = (_inputs, { ccr }) => ({ ccr: Number(ccr) & V ? N | Z : 0 });
const smallHigh = (random) => random.pick([0n, -1n, random.integer(8), random.integer()]);

differential(
  "m68k multiplication and division",
  target,
  [
    ...expand("<mulu|muls>.<w|l> <d1|d0|(a0)+|#10|#-3>,d0", "<mulu|muls>.l <d1|(a0)+|#0xcccccccd>,d2:d0"),
    // The most negative dividend over -1 is left to manual.test.ts.
    ...cases(
      { ignore: afterOverflow, where: ({ d0, d1 }) => d1 & 0xffffn && !(d0 === 0x80000000n && !(~d1 & 0xffffn)) },
      "<divu|divs>.w <d1|#7|#-7>,d0",
    ),
    ...cases(
      { where: (inputs) => inputs.d1 && !isSignedOverflow(inputs) },
      "<divu|divs>.l <d1|#7|#-7>,d0",
      "<divul|divsl>.l <d1|#10>,d2:d0",
      "move.l d1,(a0); <divul|divsl>.l (a0)+,d1:d0",
    ),
    ...cases(
      { ignore: afterOverflow, inputs: { d2: smallHigh }, where: ({ d1, d2 }) => d1 && d2 !== 0x80000000n },
      "<divu|divs>.l <d1|#1000>,d2:d0",
    ),
  ],
  150,
);

const digits = (random) => (random.u32() << 8) | (random.pick([0, 9, random.below(10)]) << 4) | random.below(10);

// Only decimal digits have a defined result. qemu lacks PACK and UNPK, which manual.test.ts covers.
differential(
  "m68k decimal arithmetic",
  target,
  cases(
    { inputs: { d0: digits, d1: digits }, ignore: { ccr: N | V } },
    "<abcd|sbcd> <d1|d0>,d0",
    "move.b d0,(-1,a0); move.b d1,(-1,a1); move.w d2,ccr; <abcd|sbcd> -(a1),-(a0)",
    "nbcd d0",
    "move.b d0,(a0); nbcd (a0)+",
  ),
  200,
);

const inRange = (bits) => (inputs) => {
  const [value, bound] = [inputs.d0, inputs.d1].map((register) => BigInt.asIntN(bits, register));
  return value >= 0n && value <= bound;
};

// qemu 7.2 lacks CMP2 and crashes on CHK2; see manual.test.ts.
differential("m68k checks that pass", target, [
  { asm: "chk.w d1,d0", where: inRange(16), ignore: { ccr: N | Z | V | C } },
  { asm: "chk.l d1,d0", where: inRange(32), ignore: { ccr: N | Z | V | C } },
  ...cases({ where: ({ ccr }) => !(Number(ccr) & V) }, "trapv", "trapvs", "trapvs.w #1", "trapvs.l #0x4afc4afc"),
]);
