import { differential } from "../../support/differential.js";
import { AF, CONDITIONS, PF, SF, STATUS, undefinedFlags, words, ZF } from "../target.js";
import { ALIKE, integerTarget, M, SIZES, WIDE_SIZES } from "./target.js";

const binary = (names) =>
  words(names).flatMap((name) =>
    SIZES.flatMap(({ suffix, bits, a, c, d, s }) => {
      const large = 2 ** (Math.min(bits, 32) - 1) - 3;
      return [`${d}, ${c}`, `${s}, ${d}`, `${c}, ${c}`, `${c}, ${M}`, `${M}, ${c}`]
        .concat([`$-128, ${d}`, `$1, ${M}`, `$${large}, ${a}`, `$-${large}, ${M}`])
        .map((operands) => ({ asm: `${name}${suffix} ${operands}`, inputs: ALIKE, samples: 24 }));
    }),
  );

const unary = (names) =>
  words(names).flatMap((name) =>
    SIZES.flatMap(({ suffix, d, s }) => [d, s, M].map((operand) => `${name}${suffix} ${operand}`)),
  );

const sometimes = (value) => (random, earlier) => random.pick([value(earlier), random.integer(64)]);

const exchanges = SIZES.flatMap(({ suffix, a, c, d }) =>
  words("xadd cmpxchg xchg").flatMap((name) =>
    [`${c}, ${d}`, `${c}, ${c}`, `${c}, ${a}`, `${a}, ${d}`, `${d}, ${M}`].map((operands) => ({
      asm: `${operands.endsWith(M) ? "lock " : ""}${name}${suffix} ${operands}`,
      inputs: Object.fromEntries(words("rcx r10 memory").map((field) => [field, sometimes(({ rax }) => rax)])),
    })),
  ),
);

const pair = (bits) => ({
  memory: (random, { rax, rdx }) =>
    ((BigInt.asUintN(bits, rdx) << BigInt(bits)) | BigInt.asUintN(bits, rax)) ^
    random.pick([0n, 1n << BigInt(random.below(2 * bits))]),
});

/** Long division goes wrong, if at all, when the upper half is just below the divisor, or digits are extreme. */
const digits = (random) => (random.integer(32) << 32n) | random.integer(32);
const DIVIDENDS = {
  rax: digits,
  rcx: (random) => digits(random) >> BigInt(random.pick([0, 0, random.below(64)])),
  rdx: (random, { rax, rcx }) =>
    random.pick([0n, BigInt.asIntN(64, rax) >> 63n, rcx - 1n, rcx >> 1n, -(rcx >> 1n), digits(random)]),
};

const divisions = SIZES.flatMap(({ suffix, bits, c }) =>
  [false, true].map((signed) => {
    const cast = signed ? BigInt.asIntN : BigInt.asUintN;
    const where = ({ rax, rcx, rdx }) => {
      const dividend = cast(2 * bits, bits === 8 ? rax : (rdx << BigInt(bits)) | BigInt.asUintN(bits, rax));
      const divisor = cast(bits, rcx);
      return divisor !== 0n && dividend / divisor === cast(bits, dividend / divisor);
    };
    return { asm: `${signed ? "idiv" : "div"}${suffix} ${c}`, inputs: DIVIDENDS, where, samples: 25 * bits };
  }),
);

/** Each condition is tested in the run that sets the flags, and after a jump has put them away. */
const conditions = SIZES.slice(2).flatMap(({ suffix, c, d }) =>
  [...words("cmp sub add test").map((name) => `${name}${suffix} ${c}, ${d}`), `dec${suffix} ${c}`].flatMap((first) =>
    ["", "mov $1f, %ebx; jmp *%rbx; 1:"].map((between) => ({
      asm: `${first}; ${between} ${CONDITIONS.map((name, index) => `set${name} M + ${index}(%rip)`).join("; ")}`,
      inputs: ALIKE,
      ignore: { flags: AF },
    })),
  ),
);

differential("64-bit arithmetic", integerTarget, [
  ...binary("add adc sub sbb cmp"),
  ...undefinedFlags(AF, binary("and or xor test")),
  ...unary("inc dec neg not"),
  "add %ah, %dh; sbb %ch, %bl",
  "add %rcx, %rax; adc %rdx, %rbx; adc $0, %rsi",
  "sub %rcx, %rax; lahf",
  "sahf; setle %sil",
  ...exchanges,
  ...conditions,
  { asm: `lock cmpxchg8b ${M}`, inputs: pair(32) },
  { asm: `lock cmpxchg16b ${M}`, inputs: pair(64) },
  ...undefinedFlags(SF | ZF | AF | PF, [
    ...unary("mul imul"),
    ...WIDE_SIZES.flatMap(({ suffix, c, d }) =>
      [`${c}, ${d}`, `${M}, ${c}`, `$-7, ${M}, ${d}`, `$1000, ${M}, ${d}`, `$-1000, ${d}, ${c}`].map((operands) => ({
        asm: `imul${suffix} ${operands}`,
        samples: 100,
      })),
    ),
  ]),
  ...undefinedFlags(STATUS, [
    ...divisions,
    { asm: `xor %edx, %edx; mov %rcx, ${M}; divq ${M}`, where: ({ rcx }) => rcx !== 0n },
    { asm: "cqto; idivq %rcx", where: ({ rax, rcx }) => rcx !== 0n && rax !== 1n << 63n },
    { asm: "cltd; idivl %ecx", where: ({ rax, rcx }) => rcx % 2n ** 32n !== 0n && rax % 2n ** 32n !== 1n << 31n },
    { asm: "cqto; not %rax; idivq %rcx", where: ({ rcx }) => rcx > 4n && rcx < 1n << 63n },
  ]),
  ...words("cbtw cwtl cltq cwtd cltd cqto"),
]);
