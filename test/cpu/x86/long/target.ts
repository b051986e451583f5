import { createContext, x86_64 } from "../../../../src/cpu/x86/index.js";
import type { Target } from "../../support/differential.js";
import { RecordLayout } from "../../support/record.js";
import { noSegments, STATUS } from "../target.js";

const GENERAL = "rax rcx rdx rbx rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15".split(" ");

const transfer = (call, descriptor) =>
  `mov $${call}, %eax; mov $${descriptor}, %edi; mov $record, %esi; mov $record_size, %edx; syscall`;

/** 64-bit code, judged by this machine. Cases find `memory` at M, and start with the stack pointer at M + 48. */
export function longTarget(extraFields = [], load = "", store = "", memorySize = 96): Target {
  const layout = new RecordLayout(
    [
      ...GENERAL.map((name) => ({ name, size: 8 })),
      { name: "rsp", size: 8, input: 0 },
      { name: "flags", size: 8, input: (random) => random.u32() & STATUS },
      ...extraFields,
      { name: "memory", size: memorySize },
    ],
    true,
  );
  const driver = `
    M = record_memory
  _start:
    ${transfer(0, 0)}
    ${load}
    mov record, %eax; mov cases(,%rax,4), %eax; mov %rax, stack_top
    mov $stack_top, %esp; pushq record_flags; popf
    ${GENERAL.map((name) => `mov record_${name}, %${name}`).join("\n")}
    mov $M + 48, %esp
    jmp *stack_top
  done:
    ${[...GENERAL, "rsp"].map((name) => `mov %${name}, record_${name}`).join("\n")}
    mov $stack_top, %esp; pushf; popq record_flags; cld
    ${store}
    ${transfer(1, 1)}
    jmp _start
  finish:
    mov $60, %eax; xor %edi, %edi; syscall`;
  return {
    arch: "x86_64",
    native: true,
    layout,
    frontEnd: x86_64,
    createContext: () => createContext(noSegments, true),
    driver,
    leave: "jmp done",
  };
}

export const integerTarget = longTarget();

/** `c` is part of RCX, `d` of R10, and `s` of RSI. */
export const SIZES = [
  { suffix: "b", bits: 8, a: "%al", c: "%cl", d: "%r10b", s: "%sil" },
  { suffix: "w", bits: 16, a: "%ax", c: "%cx", d: "%r10w", s: "%si" },
  { suffix: "l", bits: 32, a: "%eax", c: "%ecx", d: "%r10d", s: "%esi" },
  { suffix: "q", bits: 64, a: "%rax", c: "%rcx", d: "%r10", s: "%rsi" },
];
export const WIDE_SIZES = SIZES.slice(1);

/** The memory operand, relative to the instruction. */
export const M = "M(%rip)";

const nearly = (random, value) =>
  random.pick([value, value ^ (1n << BigInt(random.below(64))), random.integer(64), random.integer(64)]);

/** Inputs under which operands are often equal, or differ in one bit. */
export const ALIKE = {
  r10: (random, { rcx }) => nearly(random, rcx),
  memory: (random, { rcx }) => nearly(random, rcx),
};
