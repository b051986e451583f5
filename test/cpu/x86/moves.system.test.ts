import { READ } from "../../../src/cpu/memory/guest-memory.js";
import { CS, createContext, setSegment, x86_64 } from "../../../src/cpu/x86/index.js";
import { SEGMENTED } from "../../../src/cpu/x86/layout.js";
import { differential } from "../support/differential.js";
import { integerTarget, noSegments, SIZES, WIDE_SIZES, words } from "./target.js";

const REGISTERS = words("%eax %ecx %edx %ebx %esp %ebp %esi %edi");
const MEMORY = integerTarget.layout.addressOf("memory");

const addresses = [
  ...["", "-5", "0x12345678"].flatMap((displacement) => [
    ...REGISTERS.map((base) => `${displacement}(${base})`),
    ...REGISTERS.map((base, n) => `${displacement}(${base},${REGISTERS[[1, 2, 3, 5, 6, 7, 0, 5][n]]},${1 << (n % 4)})`),
    `${displacement}(,%ebp,8)`,
  ]),
  ...["", "-5", "0x1234"].flatMap((displacement) =>
    words("%bx,%si %bx,%di %bp,%si %bp,%di %si %di %bp %bx").map((parts) => `${displacement}(${parts})`),
  ),
];

const moves = [
  ...addresses.map((address) => `lea ${address}, %eax`),
  "lea 7(%ecx,%edx,2), %ax",
  "addr16 lea 0xfff0, %eax",
  ...SIZES.flatMap(({ suffix, a, c, d }) =>
    [`${c}, ${d}`, `${d}, ${c}`, `${d}, M + 1`, `M + 3, ${d}`, `${a}, M`, `M, ${a}`, `$-99, ${d}`, "$-99, M"].map(
      (operands) => `mov${suffix} ${operands}`,
    ),
  ),
  ...words("movz movs").flatMap((name) =>
    ["bw %ah, %cx", "bl %dl, %ecx", "bl M, %ecx", "bw M, %cx", "wl %dx, %ecx", "wl M, %ecx"].map((rest) => name + rest),
  ),
  "mov %cl, %al; mov %dl, %ah; movzwl %ax, %esi; movsbl %al, %edi",
  "mov %cx, %ax; movzbl %ah, %esi; mov %dl, %al; movswl %ax, %edi; mov %eax, %ebx",
  { asm: "mov 3(%esi,%ecx,4), %eax; mov %edx, -2(%esi,%ecx)", inputs: { esi: MEMORY + 16, ecx: [-3, 0, 9] } },
  "mov %cs:M, %eax; mov %es:M + 4, %ecx; mov %edx, %ss:M + 8",
  { asm: "xlat", inputs: { ebx: MEMORY, eax: (random) => random.u32() & 0xffffff3f } },
  { asm: "xlat", inputs: { ebx: MEMORY - 192, eax: (random) => (random.u32() | 0xc0) >>> 0 } },
  { asm: "bound %eax, M", inputs: { eax: [-4, 0, 9], memory: 0x9_fffffffcn } },
  { asm: "bound %ax, M", inputs: { eax: [0xfffc, 0x70009], memory: 0x9_fffcn } },
  "arpl %cx, %dx",
  "arpl %cx, M",
  "nop; xchg %ax, %ax; nopl 0(%eax,%eax); nopw %cs:0(%eax); endbr32; prefetchnta (%eax); prefetcht0 (%ecx); fwait",
  "lfence; mfence; sfence; clflush M; movnti %eax, M",
];

const stack = [
  ...WIDE_SIZES.flatMap(({ suffix, c }) => [
    ...[c, "M", "4(%esp)"].flatMap((operand) => [`push${suffix} ${operand}`, `pop${suffix} ${operand}`]),
    ...["$-3", "$0x1234"].map((operand) => `push${suffix} ${operand}`),
    `pusha${suffix}`,
    `popa${suffix}`,
    { asm: `leave${suffix}`, inputs: { ebp: MEMORY + 20 } },
  ]),
  ...["push %esp", "pop %esp", "push %sp", "pop %sp", ".byte 0x8f, 0xc4 # pop %esp", ".byte 0xff, 0xf1 # push %ecx"],
  ...[0, 1, 2, 5, 33].map((depth) => ({ asm: `enter $0x8004, $${depth}`, inputs: { ebp: MEMORY + 90 } })),
];

const control = [
  "jmp 1f; not %eax; 1: {disp32} jmp 2f; not %ecx; 2:",
  "mov $1f, %eax; jmp *%eax; not %ecx; 1:",
  "call 1f; not %eax; jmp 2f; 1: not %ecx; ret; 2:",
  "push $1f; call *(%esp); jmp 2f; 1: not %ecx; ret $4; 2:",
  "mov $1f, %edx; call *%edx; jmp 2f; 1: rep ret; 2:",
  "call 1f; not %eax; 1: movl $2f, (%esp); ret; not %ecx; 2:",
  "call 1f; 1: pop %ebx",
  ...words("%eax %ebx %ebp %edi").map((name) => `call 1f; add $9, ${name}; jmp 2f; 1: mov (%esp), ${name}; ret; 2:`),
  ...["", "addr16"].flatMap((prefix) =>
    words("loop loope loopne").map((name) => ({
      asm: `1: inc %eax; test $4, %al; ${prefix} ${name} 1b; cmp %eax, %ebx`,
      inputs: { ecx: prefix ? [1, 0x50002, 0xffff0009] : [1, 2, 9] },
    })),
  ),
  ...words("jecxz jcxz").map((name) => ({ asm: `${name} 1f; not %eax; 1:`, inputs: { ecx: [0, 1, 0x10000] } })),
  { asm: "into", where: ({ flags }) => flags < 0x800n },
];

differential("moves, stack and control", integerTarget, [...moves, ...stack, ...control], 12);
differential(
  "the same with segment checks",
  { ...integerTarget, mode: SEGMENTED },
  [...moves, ...stack, ...control],
  3,
);

function context64() {
  const context = createContext(noSegments, true);
  setSegment(context, CS, 0, 0, 0, 0xffffffff, READ, 32);
  return context;
}

differential(
  "the same on a 64-bit CPU",
  { ...integerTarget, frontEnd: x86_64, createContext: context64 },
  [...moves, ...stack, ...control],
  3,
);
