import { differential } from "../support/differential.js";
import { AF, CF, integerTarget, OF, PF, SF, SIZES, STATUS, undefinedFlags, WIDE_SIZES, words, ZF } from "./target.js";

const COUNTS = [0, 1, 2, 7, 8, 9, 15, 16, 17, 18, 31, 32, 33];

/** The instruction with each constant count, and with the count in CL. */
function counted(make, undefinedFor, most = 31) {
  const ignore = (count) => ({ flags: count === 0 ? 0 : undefinedFor(count) | (count > 1 ? OF : 0) });
  return [
    ...COUNTS.filter((count) => count % 32 <= most).map((count) => ({
      asm: make(`$${count}`),
      ignore: ignore(count % 32),
      samples: 12,
    })),
    {
      asm: make("%cl"),
      where: ({ ecx }) => ecx % 32n <= most,
      ignore: ({ ecx }) => ignore(Number(ecx % 32n)),
      samples: 150,
    },
  ];
}

const shifts = SIZES.flatMap(({ suffix, bits, d }) =>
  [d, "M"].flatMap((operand) =>
    words("shl shr sar rol ror rcl rcr").flatMap((name) =>
      counted(
        (count) => `${name}${suffix} ${count}, ${operand}`,
        (count) => (name.startsWith("r") ? 0 : AF | (name !== "sar" && count >= bits ? CF : 0)),
      ),
    ),
  ),
);

const doubleShifts = WIDE_SIZES.flatMap(({ suffix, bits, a, d }) =>
  [d, "M"].flatMap((operand) =>
    words("shld shrd").flatMap((name) =>
      counted(
        (count) => `${name}${suffix} ${count}, ${a}, ${operand}`,
        () => AF,
        bits,
      ),
    ),
  ),
);

const bitTests = WIDE_SIZES.flatMap(({ suffix, c, d }) =>
  words("bt bts btr btc").flatMap((name) => [
    ...[`${c}, ${d}`, `$5, ${d}`, "$250, M"].map((operands) => `${name}${suffix} ${operands}`),
    { asm: `${name}${suffix} ${c}, M + 48`, inputs: { ecx: (random) => random.below(700) - 350 } },
  ]),
);

const scans = WIDE_SIZES.flatMap(({ c, d }) =>
  ["bsf", "bsr", "rep; bsf", "rep; bsr"].flatMap((name) => [`${name} ${c}, ${d}`, `${name} M, ${d}`]),
);

differential("shifts and bits", integerTarget, [
  ...shifts,
  ...doubleShifts,
  ...undefinedFlags(AF, [".byte 0xd1, 0xf2 # the second encoding of shl"]),
  ...undefinedFlags(OF | SF | AF | PF, bitTests),
  ...undefinedFlags(
    STATUS & ~ZF,
    scans.map((asm) => ({ asm, inputs: { ecx: (random) => random.integer() << BigInt(random.pick([0, 16, 32])) } })),
  ),
  "bswap %eax; bswap %edi",
]);
