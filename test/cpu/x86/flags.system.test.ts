import { differential } from "../support/differential.js";
import { AF, ALIKE, CONDITIONS, integerTarget, OF, SIZES, STATUS, undefinedFlags, words } from "./target.js";

const PRODUCERS = [
  "",
  ...SIZES.flatMap(({ suffix, c, d }) => [
    ...words("cmp sub add adc sbb test xor cmpxchg").map((name) => `${name}${suffix} ${c}, ${d}`),
    ...words("inc dec neg shl sar rol rcr").map((name) => `${name}${suffix} ${d}`),
  ]),
  "cmp $0, %edx",
  "sahf",
  "cmp %ecx, %edx; inc %eax",
  "cmp %ecx, %edx; cmc",
  "cmp %ecx, %edx; stc",
  "test %ecx, %edx; clc",
  "cmp %ecx, %edx; ror %eax",
  "cmp %ecx, %edx; sahf",
  "cmp %ecx, %edx; mov %eax, %ecx; lea 1(%edx), %edx",
  "and $1, %ecx; cmp %eax, %edx; shl %cl, %ebx",
  "and $1, %ecx; sub %eax, %edx; rol %cl, %ebx",
  "cmp %ecx, %edx; arpl %ax, %bx",
];

const CONSUMERS = [
  CONDITIONS.map((condition, index) => `set${condition} M + ${index}`).join("; "),
  "cmovl %eax, %ebx; cmovbe M, %si; cmovg %eax, %edi; adc $0, %ebp",
];

// With the indirect jump, the flags pass from one run of instructions to another.
const combined = PRODUCERS.flatMap((producer) =>
  CONSUMERS.flatMap((consumer) =>
    ["", "movl $1f, M + 64; jmp *M + 64; 1:"].map((gap) => ({ asm: `${producer}; ${gap} ${consumer}`, inputs: ALIKE })),
  ),
);

const branches = CONDITIONS.flatMap((condition) => [
  `j${condition} 1f; not %eax; 1:`,
  { asm: `cmp %ecx, %edx; {disp32} j${condition} 1f; not %eax; 1: jl 2f; not %ebx; 2: add %ecx, %esi`, inputs: ALIKE },
  `cmov${condition} %ecx, %edx`,
]);

const cases = [
  ...undefinedFlags(AF, combined),
  ...branches,
  ...words("lahf sahf cmc clc stc cld std pushf pushfw"),
  ".byte 0xd6 # salc",
  "sub %ecx, %edx; lahf",
  "addb %cl, %dh; lahf",
  { asm: "push %eax; popf", inputs: { eax: (random) => random.u32() & 0x203eff } },
  { asm: "push %ax; popfw", inputs: { eax: (random) => random.u32() & (STATUS | 0xffff0000) } },
  "cmp %ecx, %edx; push $0x8c1; popf; setg %al; setp %bl",
  ...undefinedFlags(STATUS & ~(OF | 1), ["mul %ecx; seto %bl; setc %bh", "imul %ecx, %edx; jo 1f; not %eax; 1:"]),
  "mov $9, %ebx; 1: adc %ecx, %eax; dec %ebx; jnz 1b",
];

differential("flags", integerTarget, cases, 30);
