import { Machine } from "./constants.js";
import type { ElfHeader } from "./header.js";

/** The architectures this project knows, spelled as qemu-user spells them. MIPS means the o32 ABI. */
export type ElfArchitecture = "i386" | "x86_64" | "mips" | "mipsel" | "m68k";

const MIPS_N32_FLAG = 0x20;

const MACHINE_NAMES: Readonly<Record<number, string>> = {
  2: "SPARC",
  3: "i386",
  4: "m68k",
  15: "PA-RISC",
  18: "SPARC",
  20: "PowerPC",
  21: "PowerPC64",
  22: "s390",
  40: "ARM",
  42: "SuperH",
  43: "SPARC64",
  50: "IA-64",
  94: "Xtensa",
  183: "AArch64",
  243: "RISC-V",
  247: "BPF",
  252: "C-SKY",
  258: "LoongArch",
  36902: "Alpha",
};

export function architectureOf({ machine, wordSize, littleEndian, flags }: ElfHeader): ElfArchitecture | undefined {
  if (wordSize === 8) return machine === Machine.x86_64 && littleEndian ? "x86_64" : undefined;
  if (machine === Machine.i386 && littleEndian) return "i386";
  if (machine === Machine.m68k && !littleEndian) return "m68k";
  if (machine === Machine.mips && !(flags & MIPS_N32_FLAG)) return littleEndian ? "mipsel" : "mips";
  return undefined;
}

/** The file's machine as people call it, for messages. */
export function machineName({ machine, wordSize, littleEndian, flags }: ElfHeader): string {
  if (machine === Machine.x86_64) return wordSize === 8 ? "x86-64" : "x32";
  if (machine !== Machine.mips) return MACHINE_NAMES[machine] ?? `unknown machine ${machine}`;
  const abi = wordSize === 8 ? "MIPS64" : flags & MIPS_N32_FLAG ? "MIPS n32" : "MIPS";
  return `${littleEndian ? "little" : "big"}-endian ${abi}`;
}
