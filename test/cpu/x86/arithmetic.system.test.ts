import { differential } from "../support/differential.js";
import {
  AF,
  ALIKE,
  CF,
  integerTarget,
  OF,
  PF,
  SF,
  SIZES,
  STATUS,
  undefinedFlags,
  WIDE_SIZES,
  words,
  ZF,
} from "./target.js";

const binary = (names) =>
  words(names).flatMap((name) =>
    SIZES.flatMap(({ suffix, bits, a, c, d }) =>
      [
        `${d}, ${c}`,
        `${c}, ${d}`,
        `${c}, ${c}`,
        `${c}, M`,
        `M, ${d}`,
        `$1, ${c}`,
        `$-128, M`,
        `$${2 ** (bits - 1) - 3}, ${a}`,
        `$${2 ** (bits - 1) + 5}, ${d}`,
      ].map((operands) => ({ asm: `${name}${suffix} ${operands}`, inputs: ALIKE })),
    ),
  );

const unary = (names) =>
  words(names).flatMap((name) =>
    SIZES.flatMap(({ suffix, c, d }) => [c, d, "M"].map((operand) => `${name}${suffix} ${operand}`)),
  );

const sometimesFound = (field, shift = 0n) => ({
  memory: (random, earlier) => (random.below(2) ? (earlier[field] << shift) | earlier.eax : random.bits(64)),
});

const exchanges = SIZES.flatMap(({ suffix, a, c, d }) =>
  words("xadd cmpxchg xchg").flatMap((name) => [
    ...[`${c}, ${d}`, `${c}, ${c}`, `${c}, ${a}`, `${a}, ${c}`].map((operands) => ({
      asm: `${name}${suffix} ${operands}`,
      inputs: { ecx: (random, { eax }) => random.pick([eax, random.integer()]) },
    })),
    { asm: `lock ${name}${suffix} ${c}, M`, inputs: sometimesFound("eax") },
  ]),
);

const divisions = SIZES.flatMap(({ suffix, bits, c }) =>
  [false, true].map((signed) => {
    const cast = signed ? BigInt.asIntN : BigInt.asUintN;
    const where = ({ eax, ecx, edx }) => {
      const dividend = cast(2 * bits, bits === 8 ? eax : (edx << BigInt(bits)) | BigInt.asUintN(bits, eax));
      const divisor = cast(bits, ecx);
      return divisor !== 0n && dividend / divisor === cast(bits, dividend / divisor);
    };
    return { asm: `${signed ? "idiv" : "div"}${suffix} ${c}`, where, samples: 300 };
  }),
);

differential("arithmetic", integerTarget, [
  ...binary("add adc sub sbb cmp"),
  ...undefinedFlags(AF, binary("and or xor test")),
  ...unary("inc dec neg not"),
  ".byte 0xff, 0xc1 # inc %ecx",
  ".byte 0x82, 0xc1, 0x85 # add $0x85, %cl",
  "lock addl %ecx, M; lock incw M + 4; lock negb M + 8; lock notl M + 12; lock sbbl $3, M + 16",
  ...exchanges,
  { asm: "lock cmpxchg8b M", inputs: sometimesFound("edx", 32n) },
  ...undefinedFlags(SF | ZF | AF | PF, [
    ...unary("mul imul"),
    ...WIDE_SIZES.flatMap(({ suffix, c, d }) =>
      [`${c}, ${d}`, `M, ${c}`, `$-7, ${c}, ${d}`, `$1000, M, ${d}`].map((operands) => `imul${suffix} ${operands}`),
    ),
  ]),
  ...undefinedFlags(STATUS, [
    ...divisions,
    { asm: "xor %edx, %edx; mov %ecx, M; divl M", where: ({ ecx }) => ecx !== 0n },
    { asm: "cltd; idivl %ecx", where: ({ eax, ecx }) => ecx !== 0n && eax !== 0x80000000n },
    { asm: "cwtd; idivw %cx", where: ({ eax, ecx }) => ecx % 0x10000n !== 0n && eax % 0x10000n !== 0x8000n },
    { asm: "cltd; not %eax; idivl %ecx", where: ({ ecx }) => ecx > 4n && ecx < 0x80000000n },
  ]),
  ...words("cbtw cwtl cwtd cltd"),
  ...undefinedFlags(OF, [
    { asm: "daa", samples: 600 },
    { asm: "das", samples: 600 },
  ]),
  ...undefinedFlags(OF | SF | ZF | PF, [
    { asm: "aaa", samples: 200 },
    { asm: "aas", samples: 200 },
  ]),
  ...undefinedFlags(OF | AF | CF, ["aam", "aam $7", "aam $200", "aad", "aad $0", "aad $201"]),
]);
