import { differential } from "../support/differential.js";
import { DF, largeTarget, SIZES, STATUS, words } from "./target.js";

const MEMORY = largeTarget.layout.addressOf("memory");
const PAGE_END = (MEMORY | 0xfff) + 1;

/** Mostly one byte, so that comparisons go a long way. */
function sparse(random) {
  const bytes = Buffer.alloc(4400, 0x85);
  for (let count = random.pick([0, 20, 200, 4000]); count > 0; count--) bytes[3600 + random.below(800)] = random.u32();
  return BigInt(`0x${bytes.reverse().toString("hex")}`);
}

const inputs = {
  eax: (random) => random.pick([0x85858585, 0x11118585, random.u32()]),
  ecx: [0, 1, 2, 23, 24, 25, 26, 50, 60],
  esi: (random) => PAGE_END - 100 + random.below(160),
  edi: (random, { esi }) => random.pick([Number(esi) + random.below(19) - 9, PAGE_END - 100 + random.below(160)]),
  flags: (random) => random.u32() & (STATUS | DF),
  memory: sparse,
};

const cases = SIZES.flatMap(({ suffix }) =>
  words("movs stos lods cmps scas").flatMap((name) =>
    ["", "repe", "repne"].map((prefix) => ({ asm: `${prefix} ${name}${suffix}`, inputs, samples: prefix ? 60 : 6 })),
  ),
);

differential("string instructions", largeTarget, cases);
