import { mipsFrontEnd } from "../../../src/cpu/mips/index.js";
import { createContext, MODE_FR1 } from "../../../src/cpu/mips/state.js";
import type { Target } from "../support/differential.js";
import { RecordLayout } from "../support/record.js";

const GENERAL = ["a0", "a1", "a2", "ra"];
const FLOAT = ["f0", "f2", "f4", "f6"];

const each = (names: string[], instruction: string) =>
  names.map((name) => `${instruction} $${name}, %lo(record_${name})($s0)`).join("\n");

const transfer = (call: number, descriptor: number) =>
  `li $v0, ${call}; li $a0, ${descriptor}; la $a1, record; li $a2, record_size; syscall`;

// Cases find the middle of `memory` in $s1, and may use $t0 to $t9 as they like.
const driver = `
  .set noreorder
_start:
  ${transfer(4003, 0)}
  la $s0, record
  la $s1, record_memory + 16
  ${each(GENERAL, "lw")}
  ${each(FLOAT, "ldc1")}
  lw $t0, %lo(record_hi)($s0); mthi $t0
  lw $t0, %lo(record_lo)($s0); mtlo $t0
  lw $t0, %lo(record_fcsr)($s0); ctc1 $t0, $31
  lw $t0, 0($s0); sll $t0, 2; lw $t0, cases($t0)
  jr $t0; nop
done:
  ${each(GENERAL, "sw")}
  ${each(FLOAT, "sdc1")}
  mfhi $t0; sw $t0, %lo(record_hi)($s0)
  mflo $t0; sw $t0, %lo(record_lo)($s0)
  cfc1 $t0, $31; sw $t0, %lo(record_fcsr)($s0)
  ${transfer(4004, 1)}
  j _start; nop
finish:
  li $v0, 4001; li $a0, 0; syscall`;

export function mipsTarget(arch: "mips" | "mipsel", { fr1 = false } = {}): Target {
  const fields = [
    ...[...GENERAL, "hi", "lo"].map((name) => ({ name, size: 4 })),
    { name: "fcsr", size: 4, input: (random) => random.u32() & 0xfe80_0000 },
    ...FLOAT.map((name) => ({ name, size: 8 })),
    { name: "memory", size: 32 },
  ];
  return {
    arch,
    layout: new RecordLayout(fields, arch === "mipsel"),
    frontEnd: mipsFrontEnd(arch === "mipsel"),
    createContext: () => createContext({ emulateRdhwr: () => undefined }),
    driver,
    leave: "j done; nop",
    mode: fr1 ? MODE_FR1 : 0,
    compilerFlags: ["-march=mips32r2", fr1 ? "-mfp64" : "-mfp32", "-modd-spreg"],
  };
}
