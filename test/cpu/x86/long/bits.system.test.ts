import { differential } from "../../support/differential.js";
import { AF, CF, OF, PF, SF, STATUS, undefinedFlags, words, ZF } from "../target.js";
import { integerTarget, M, SIZES, WIDE_SIZES } from "./target.js";

/** The instruction with some constant counts, and with the count in CL. */
function counted(bits, make, undefinedFor, most = 63) {
  const period = Math.max(bits, 32);
  const ignore = (count) => ({ flags: count === 0 ? 0 : undefinedFor(count) | (count > 1 ? OF : 0) });
  return [
    ...[0, 1, 9, 32, 63, 65]
      .filter((count) => count % period <= most)
      .map((count) => ({ asm: make(`$${count}`), ignore: ignore(count % period), samples: 10 })),
    {
      asm: make("%cl"),
      where: ({ rcx }) => Number(rcx % BigInt(period)) <= most,
      ignore: ({ rcx }) => ignore(Number(rcx % BigInt(period))),
      samples: 100,
    },
  ];
}

const shifts = SIZES.flatMap(({ suffix, bits, d }) =>
  (bits === 64 ? [d, M] : [d]).flatMap((operand) =>
    words("shl shr sar rol ror rcl rcr").flatMap((name) =>
      counted(
        bits,
        (count) => `${name}${suffix} ${count}, ${operand}`,
        (count) => (name.startsWith("r") ? 0 : AF | (name !== "sar" && count >= bits ? CF : 0)),
      ),
    ),
  ),
);

const doubleShifts = WIDE_SIZES.flatMap(({ suffix, bits, a, d }) =>
  [d, M].flatMap((operand) =>
    words("shld shrd").flatMap((name) =>
      counted(
        bits,
        (count) => `${name}${suffix} ${count}, ${a}, ${operand}`,
        () => AF,
        bits - 1,
      ),
    ),
  ),
);

const bitTests = WIDE_SIZES.flatMap(({ suffix, c, d }) =>
  words("bt bts btr btc").flatMap((name) => [
    ...[`${c}, ${d}`, `$37, ${d}`, `$250, ${M}`].map((operands) => `${name}${suffix} ${operands}`),
    ...["M + 48(%rip)", "(%esp)"].map((operand) => ({
      asm: `${name}${suffix} ${c}, ${operand}`,
      inputs: { rcx: (random) => random.below(700) - 350 },
    })),
  ]),
);

const scans = (name) =>
  WIDE_SIZES.flatMap(({ bits, c, d }) =>
    [c, M].map((source) => ({
      asm: `${name} ${source}, ${d}`,
      inputs: {
        rcx: (random) => random.integer(64) << BigInt(random.pick([0, 16, 32, 64])),
        memory: (_, { rcx }) => rcx,
      },
      // Some of Intel's processors clear the upper half when they find no bit.
      ignore: ({ rcx }) =>
        name === "popcnt" ? {} : { flags: STATUS & ~ZF, r10: bits === 32 && rcx % 2n ** 32n === 0n ? -(2n ** 32n) : 0 },
    })),
  );

differential("64-bit shifts and bits", integerTarget, [
  ...shifts,
  ...doubleShifts,
  ...undefinedFlags(OF | SF | AF | PF, bitTests),
  ...words("bsf bsr popcnt").flatMap(scans),
  "popcnt %rcx, %rax; setp %dl; setle %bl; setz %sil",
  "bswap %eax; bswap %rdi; bswap %r9d; bswap %r15",
]);
