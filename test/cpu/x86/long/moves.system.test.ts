import { differential } from "../../support/differential.js";
import { CONDITIONS, DF, STATUS, words } from "../target.js";
import { integerTarget, longTarget, M, SIZES, WIDE_SIZES } from "./target.js";

const MEMORY = BigInt(integerTarget.layout.addressOf("memory"));
const REGISTERS = words("rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15");

const few = (cases) => cases.map((asm) => ({ asm, samples: 6 }));
const bytes = (text) => `.byte ${words(text).map((byte) => `0x${byte}`)}`;

/** Every way to write an address, under each REX prefix that changes its meaning, with and without 67. */
const addresses = ["48", "49", "4a", "4f", "67 48", "67 4b", "43", "66 41"].flatMap((prefixes) =>
  [0, 1, 2].flatMap((mod) => {
    const lea = (modrm, base) => {
      const displacement = mod === 1 ? "f3" : mod === 2 || base === 5 ? "21 43 65 87" : "";
      return bytes(`${prefixes} 8d ${modrm.map((byte) => byte.toString(16)).join(" ")} ${displacement}`);
    };
    const plain = [0, 5, 7].map((base) => lea([(mod << 6) | 8 | base], base));
    const scaled = [0x0b, 0x24, 0x65, 0xac, 0xed, 0xe0].map((sib) => lea([(mod << 6) | 12, sib], sib & 7));
    return [...plain, ...scaled];
  }),
);

const moves = SIZES.flatMap(({ suffix, a, c, d, s }) => [
  ...[`${c}, ${d}`, `${d}, ${s}`, `${s}, ${M}`, `${M}, ${d}`, `$-3, ${d}`, `$-5, ${M}`, `$7, 3(%rsp)`].map(
    (operands) => `mov${suffix} ${operands}`,
  ),
  `movabs M + 8, ${a}`,
  `movabs ${a}, M + 8`,
  `addr32 mov M + 8, ${a}`,
  `mov${suffix} ${c}, ${d}; movzbl %r10b, %eax; mov %r10, %rbx`,
]);

const extensions = words("zbw zbl zbq zwl zwq sbw sbl sbq swl swq slq").flatMap((name) => {
  const [from, to] = [name[1], name[2]].map((letter) => SIZES.find(({ suffix }) => suffix === letter));
  return [from.s, from.d, M].map((source) => `mov${name} ${source}, ${to.c}`);
});

const stack = [
  ...REGISTERS.flatMap((name) => [`push %${name}`, `pop %${name}`]),
  ...["$-2", "$-70000", M, "8(%rsp)"].map((operand) => `pushq ${operand}`),
  ...[M, "8(%rsp)"].map((operand) => `popq ${operand}`),
  ...["pushw %r9w", "popw %r9w", "pushw $-300", "pushw 2(%rsp)", "popw 2(%rsp)", "pushf", "pushfw"],
  "andq $0x8d5, (%rsp); popf",
  "addr32 push %rax",
  ...[0, 1, 3].map((depth) => `lea M + 96, %rbp; enter $8, $${depth}`),
  "lea M + 16, %rbp; leave",
];

const control = [
  "call 1f; 1:",
  "call 1f; jmp 2f; 1: ret $16; 2:",
  "lea 1f(%rip), %r11; call *%r11; inc %rax; 1:",
  `movq $1f, ${M}; call *${M}; inc %rax; 1:`,
  `movq $1f, 8(%rsp); call *8(%rsp); inc %rax; 1:`,
  `movq $1f, ${M}; notrack jmp *${M}; inc %rax; 1:`,
  `${bytes("66 66 48")}; call 1f; inc %rax; 1:`,
  "addr32 call 1f; jmp 2f; 1: rep ret; 2:",
];

const counts = { rcx: [0, 1, 2, 1n << 32n, (1n << 32n) + 1n] };

differential("64-bit moves and jumps", integerTarget, [
  ...few([...addresses, ...moves, ...extensions, ...stack, ...control]),
  ...few([
    "movabs $0x8877665544332211, %r9; movabs $0x11223344ffffffff, %rdx",
    "mov %ah, %bh; movzbl %ch, %edx; mov $1, %dh",
    "mov %sil, %spl; mov %spl, %bpl",
    `${bytes("63 c1")} # movsxd without REX`,
    ...["90", "48 90", "41 90", "49 90", "66 41 90", "87 c0", "91", "49 97"].map(bytes),
    // Only the last prefix can be REX, and W outweighs 66.
    ...["48 66 89 c8", "66 48 89 c8", "49 44 89 c8", "41 2e 89 c8"].map(bytes),
    "endbr64; rdsspq %rax; nopw %cs:0(%rax,%rax,1); prefetcht0 (%rax)",
    `mov %rax, %cs:${M}`,
    `cmpb $3, ${M}; testw $0x1234, M + 2(%rip); setz %al; notq ${M}; cmp %eax, %ebx`,
  ]),
  ...CONDITIONS.flatMap((name) => [
    ...WIDE_SIZES.map(({ c, d }) => ({ asm: `cmov${name} ${c}, ${d}`, samples: 12 })),
    { asm: `j${name} 1f; not %rax; 1: {disp32} j${name} 2f; not %rbx; 2: set${name} %dil`, samples: 12 },
  ]),
  ...["jrcxz", "jecxz", "loop", "loope", "loopne"].map((name) => ({ asm: `${name} 1f; not %rax; 1:`, inputs: counts })),
  { asm: "addr32 loop 1f; not %rax; 1:", inputs: counts },
  {
    asm: "xlat",
    inputs: { rbx: MEMORY - 128n, rax: (random) => (random.bits(56) << 8n) | BigInt(128 + random.below(90)) },
  },
  {
    asm: "mov (%ebx,%ecx,2), %rax",
    inputs: { rbx: (random, { rcx }) => MEMORY - 2n * rcx + (random.bits(32) << 32n) },
  },
  { asm: "mov (%r13,%r12,8), %rax", inputs: { r13: (_, { r12 }) => MEMORY - 8n * r12 } },
]);

const largeTarget = longTarget([], "", "", 4800);
const PAGE_END = (largeTarget.layout.addressOf("memory") | 0xfff) + 1;

/** Mostly one byte, so that comparisons go a long way. */
function sparse(random) {
  const contents = Buffer.alloc(4800, 0x85);
  for (let count = random.pick([0, 20, 4000]); count > 0; count--) contents[3300 + random.below(1500)] = random.u32();
  return BigInt(`0x${contents.reverse().toString("hex")}`);
}

const strings = {
  rax: (random) => random.pick([0x8585858585858585n, 0x1111111185858585n, random.bits(64)]),
  rcx: [0, 1, 2, 24, 25, 26, 60],
  rsi: (random) => PAGE_END - 100 + random.below(160),
  rdi: (random, { rsi }) => random.pick([Number(rsi) + random.below(19) - 9, PAGE_END - 100 + random.below(160)]),
  flags: (random) => random.u32() & (STATUS | DF),
  memory: sparse,
};

differential("64-bit string instructions", largeTarget, [
  ...words("b q").flatMap((suffix) =>
    words("movs stos lods cmps scas").flatMap((name) =>
      ["", "repe", "repne", "addr32 repe"].map((prefix) => ({
        asm: `${prefix} ${name}${suffix}`,
        inputs: strings,
        samples: prefix.startsWith("rep") ? 30 : 6,
      })),
    ),
  ),
  { asm: "lodsl; rep stosl", inputs: strings },
  { asm: "cld; movb %al, 200(%rdi); mov $-1, %rcx; repne scasb", inputs: strings },
  {
    asm: "bts $40, %rsi; bts $50, %rdi; or $1, %ecx; bts $33, %rcx; cmp %eax, %eax; addr32 rep movsb",
    inputs: strings,
  },
]);
