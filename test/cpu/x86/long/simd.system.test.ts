import { differential } from "../../support/differential.js";
import { words } from "../target.js";
import {
  DOUBLES,
  FLOATS,
  from,
  given,
  INTEGERS,
  LATER_FLOATS,
  LATER_PACKED,
  PACKED,
  SINGLES,
} from "../vector-cases.js";
import { longTarget } from "./target.js";

const VECTORS = { xmm0: 16, xmm1: 16, xmm9: 16, xmm14: 16, mm0: 8, mm1: 8 };
const fields = Object.entries(VECTORS).map(([name, size]) => ({ name, size }));
const eachVector = (operands) =>
  fields.map(({ name, size }) => `${size === 16 ? "movdqa" : "movq"} ${operands(name)}`).join("\n");
const load = eachVector((name) => `record_${name}, %${name}`);
const store = eachVector((name) => `%${name}, record_${name}`);

const vectorTarget = longTarget(fields, load, store, 32);
const mxcsrTarget = longTarget(
  [...fields, { name: "mxcsr", size: 4, input: 0x1f80 }],
  `${load}; ldmxcsr record_mxcsr`,
  `${store}; stmxcsr record_mxcsr`,
  32,
);

const UPPER = { "%xmm0": "%xmm14", "%xmm1": "%xmm9", "%ecx": "%r10d", "%esi": "%r12d" };

/** The same case with registers that need REX, and its memory relative to the instruction. */
function extended(entry) {
  const asm = entry.asm
    .replace(/%(xmm[01]|ecx|esi)\b/g, (name) => UPPER[name])
    .replace(/(?<!\$)\bM( \+ \d+)?/g, "$&(%rip)");
  const inputs = { ...entry.inputs, xmm9: (_, { xmm1 }) => xmm1, xmm14: (_, { xmm0 }) => xmm0 };
  return { ...entry, asm, inputs };
}

/** Every other pair of cases, which are mostly one instruction with each kind of source. AH cannot go with REX. */
const someExtended = (cases) =>
  cases.map((entry, index) => (index & 2 && !/%ch|^mov \$/.test(entry.asm) ? extended(entry) : entry));

const AREA = "stack_top - 512";

differential(
  "packed integers",
  vectorTarget,
  someExtended([
    ...PACKED,
    ...LATER_PACKED,
    ...given(INTEGERS, [
      ...words("%xmm1 %mm1").flatMap((vector) => [
        `movq %r11, ${vector}`,
        `movq ${vector}, %r11`,
        `pmovmskb ${vector}, %rdx`,
      ]),
      ...from("pinsrq_$0, pinsrq_$3,", ["%r11", "M + 1"], "%xmm0"),
      ...["%r11", "M + 1"].flatMap((destination) => from("pextrq_$0, pextrq_$3,", ["%xmm1"], destination)),
      ...["q %r11, %rdx", "q M + 1, %r9", "b %sil, %rdx", "b M, %r9"].map((operands) => `crc32${operands}`),
      "movnti %r11, M + 1",
      "movnti %r11d, M + 1",
      "mov $M + 1, %edi; bts $40, %rdi; addr32 maskmovdqu %xmm1, %xmm0; cmp %eax, %eax",
      `fxsave64 ${AREA}; pxor %xmm14, %xmm14; pxor %mm0, %mm0; fxrstor64 ${AREA}`,
      `fxsave ${AREA}; movups ${AREA} + 160 + 9 * 16, %xmm0; pxor %xmm9, %xmm9`,
    ]),
  ]),
  20,
);

const wideConversions = (letter, inputs) => [
  ...given(inputs, from(`cvts${letter}2si cvtts${letter}2si`, ["%xmm1", "M"], "%r11")),
  ...given(INTEGERS, from(`cvtsi2s${letter}q`, ["%r11", "M"], "%xmm0")),
];

/** Rounding to a double first would lose the last bit, and make this a tie. */
const NEARLY_A_TIE = { asm: "cvtsi2ss %r11, %xmm0", inputs: { r11: 2n ** 62n + 2n ** 38n + 1n } };

const ALL_FLOATS = [
  ...FLOATS,
  ...LATER_FLOATS,
  ...wideConversions("s", SINGLES),
  ...wideConversions("d", DOUBLES),
  NEARLY_A_TIE,
  ...given(DOUBLES, ["movsd M, %xmm1; mulsd %xmm1, %xmm0; addsd %xmm0, %xmm1; cvtsd2ss %xmm1, %xmm0; movsd %xmm0, M"]),
];

differential("floats", vectorTarget, someExtended(ALL_FLOATS), 40);

const [INEXACT_FLAG, DENORMALS_ARE_ZERO, FLUSH_TO_ZERO] = [0x20, 0x40, 0x8000];
const mxcsr = (random) =>
  0x1f80 |
  (random.pick([0, 0, 1, 2, 3]) << 13) |
  random.pick([0, INEXACT_FLAG]) |
  random.pick([0, 0, FLUSH_TO_ZERO]) |
  random.pick([0, 0, DENORMALS_ARE_ZERO]);

differential(
  "floats under MXCSR",
  mxcsrTarget,
  ALL_FLOATS.map((entry) => ({ ...entry, inputs: { ...entry.inputs, mxcsr } })),
  40,
);

/** Few letters, so that they often match. */
function text(random, width, pattern) {
  const letters = width === 8 ? [0x41, 0x42, 0x5a, 0x80, 0xff] : [0x41, 0x4100, 0x4141, 0x8000, 0xffff];
  const count = 128 / width;
  const end = random.pick([random.below(count), random.below(4), count]);
  let value = 0n;
  for (let at = count - 1; at >= 0; at--)
    value = (value << BigInt(width)) | BigInt(at === end ? 0 : random.pick(letters));
  if (pattern === undefined || random.below(2)) return value;
  const shift = BigInt(width * random.pick([0, random.below(count)]));
  return BigInt.asUintN(Number(shift), value) | (pattern << shift);
}

const length = (random) =>
  random.pick([random.below(40) - 20, random.below(9), random.integer(64), -(2 ** 31), -(2n ** 63n)]);

function comparison(name, control, operand = "%xmm9") {
  const width = control & 1 ? 16 : 8;
  const resembling = (random, { xmm1 }) => text(random, width, xmm1);
  return {
    asm: `${name} $${control}, ${operand}, %xmm1`,
    inputs: { xmm1: (random) => text(random, width), xmm9: resembling, memory: resembling, rax: length, rdx: length },
  };
}

const COMPARISONS = words("pcmpistri pcmpistrm pcmpestri pcmpestrm pcmpestriq pcmpestrmq");

differential(
  "string comparisons",
  vectorTarget,
  [
    ...Array.from({ length: 128 }, (_, control) =>
      [0, 3].map((step) => comparison(COMPARISONS[(control + (control >> 4) + step) % 6], control)),
    ).flat(),
    ...[0x02, 0x12, 0x1a, 0x3a, 0x8c].flatMap((control) =>
      ["%xmm9", "M + 1(%rip)"].map((operand) => comparison("pcmpistri", control, operand)),
    ),
  ],
  30,
);

differential("the x87", longTarget([], "fninit"), [
  ...words("s l ll").map((suffix) => ({
    asm: `fldl M(%rip); fisttp${suffix} M + 17(%rip); fnstsw %ax`,
    inputs: { memory: (random) => random.float(64) },
  })),
  "mov $M, %r13d; fildll (%r13); fildl 8(%r13); fmulp; fstpt 16(%r13); fldt 16(%r13); fstpl 32(%r13)",
  "fildl M; fnstenv M + 16; fninit; fldenv M + 16; fistpl M + 4; movq $0, M + 28; movq $0, M + 36",
]);
