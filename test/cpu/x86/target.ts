import { x86 } from "../../../src/cpu/x86/index.js";
import { createContext } from "../../../src/cpu/x86/state.js";
import type { Target } from "../support/differential.js";
import { RecordLayout } from "../support/record.js";

export const [CF, PF, AF, ZF, SF, DF, OF] = [0x1, 0x4, 0x10, 0x40, 0x80, 0x400, 0x800];
export const STATUS = CF | PF | AF | ZF | SF | OF;

const GENERAL = ["eax", "ecx", "edx", "ebx", "ebp", "esi", "edi"];

const transfer = (call, descriptor) =>
  `mov $${call}, %eax; mov $${descriptor}, %ebx; mov $record, %ecx; mov $record_size, %edx; int $0x80`;

export const noSegments = {
  loadSegment() {
    throw new Error("differential cases cannot load segments");
  },
  describeSelector: () => undefined,
};

// Cases find `memory` at M, and start with the stack pointer in the middle of it.
function target(extraFields, load, store, memorySize = 96): Target {
  const layout = new RecordLayout(
    [
      ...GENERAL.map((name) => ({ name, size: 4 })),
      { name: "esp", size: 4, input: 0 },
      { name: "flags", size: 4, input: (random) => random.u32() & STATUS },
      ...extraFields,
      { name: "memory", size: memorySize },
    ],
    true,
  );
  const driver = `
    M = record_memory
  _start:
    ${transfer(3, 0)}
    ${load}
    mov record, %eax; mov cases(,%eax,4), %eax; mov %eax, stack_top
    mov $stack_top, %esp; pushl record_flags; popf
    ${GENERAL.map((name) => `mov record_${name}, %${name}`).join("\n")}
    mov $M + 48, %esp
    jmp *stack_top
  done:
    ${[...GENERAL, "esp"].map((name) => `mov %${name}, record_${name}`).join("\n")}
    mov $stack_top, %esp; pushf; popl record_flags; cld
    ${store}
    ${transfer(4, 1)}
    jmp _start
  finish:
    mov $1, %eax; xor %ebx, %ebx; int $0x80`;
  return {
    arch: "i386",
    layout,
    frontEnd: x86,
    createContext: () => createContext(noSegments),
    driver,
    leave: "jmp done",
    // Without BMI, so that `rep bsf` is not tzcnt.
    qemuFlags: ["-cpu", "qemu32,+sse2,+clflush"],
  };
}

export const integerTarget = target([], "", "");

/** Its `memory` crosses a page boundary. */
export const largeTarget = target([], "", "", 4400);

const VECTORS = { xmm0: 16, xmm1: 16, mm0: 8, mm1: 8 };
const vectorFields = Object.entries(VECTORS).map(([name, size]) => ({ name, size }));
const eachVector = (operands) =>
  Object.entries(VECTORS)
    .map(([name, size]) => `${size === 16 ? "movdqa" : "movq"} ${operands(name)}`)
    .join("\n");
const loadVectors = eachVector((name) => `record_${name}, %${name}`);
const storeVectors = eachVector((name) => `%${name}, record_${name}`);

export const vectorTarget = target(vectorFields, loadVectors, storeVectors, 32);

export const mxcsrTarget = target(
  [...vectorFields, { name: "mxcsr", size: 4, input: 0x1f80 }],
  `${loadVectors}; ldmxcsr record_mxcsr`,
  `${storeVectors}; stmxcsr record_mxcsr`,
  32,
);

export const SIZES = [
  { suffix: "b", bits: 8, a: "%al", c: "%cl", d: "%dh" },
  { suffix: "w", bits: 16, a: "%ax", c: "%cx", d: "%dx" },
  { suffix: "l", bits: 32, a: "%eax", c: "%ecx", d: "%edx" },
];
export const WIDE_SIZES = SIZES.slice(1);

export const CONDITIONS = "o no b ae e ne be a s ns p np l ge le g".split(" ");

export const words = (text: string) => text.trim().split(/\s+/);

export const undefinedFlags = (flags, cases) =>
  cases.map((entry) => ({ ...(typeof entry === "string" ? { asm: entry } : entry), ignore: { flags } }));

/** Inputs under which operands are often equal, or differ in one bit. */
export const ALIKE = {
  edx: (random, { ecx }) =>
    random.pick([ecx, ecx ^ (1n << BigInt(random.below(32))), random.integer(), random.integer()]),
};
