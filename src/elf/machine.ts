import { Machine } from "./constants.js";
import type { ElfHeader } from "./header.js";

const MIPS_N32_FLAG = 0x20;

type Identity = Pick<ElfHeader, "machine" | "wordSize" | "littleEndian"> & { readonly n32?: true };

/** How ELF headers tell the architectures that this project knows. They are spelled as qemu-user spells them. */
export const ELF_ARCHITECTURES = {
  i386: { machine: Machine.i386, wordSize: 4, littleEndian: true },
  x86_64: { machine: Machine.x86_64, wordSize: 8, littleEndian: true },
  m68k: { machine: Machine.m68k, wordSize: 4, littleEndian: false },
  mips: { machine: Machine.mips, wordSize: 4, littleEndian: false },
  mipsel: { machine: Machine.mips, wordSize: 4, littleEndian: true },
  mipsn32: { machine: Machine.mips, wordSize: 4, littleEndian: false, n32: true },
  mipsn32el: { machine: Machine.mips, wordSize: 4, littleEndian: true, n32: true },
  mips64: { machine: Machine.mips, wordSize: 8, littleEndian: false },
  mips64el: { machine: Machine.mips, wordSize: 8, littleEndian: true },
  arm: { machine: Machine.arm, wordSize: 4, littleEndian: true },
  aarch64: { machine: Machine.aarch64, wordSize: 8, littleEndian: true },
  riscv64: { machine: Machine.riscv, wordSize: 8, littleEndian: true },
} as const satisfies Record<string, Identity>;

export type ElfArchitecture = keyof typeof ELF_ARCHITECTURES;

const RUNNABLE = ["i386", "x86_64", "mips", "mipsel", "m68k"] as const;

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
  const isN32 = machine === Machine.mips && (flags & MIPS_N32_FLAG) !== 0;
  return (Object.keys(ELF_ARCHITECTURES) as ElfArchitecture[]).find((name) => {
    const known: Identity = ELF_ARCHITECTURES[name];
    const sameEncoding = known.wordSize === wordSize && known.littleEndian === littleEndian;
    return known.machine === machine && sameEncoding && (known.n32 ?? false) === isN32;
  });
}

/** The file's architecture, if it is one whose programs this project can also run. */
export function runnableArchitectureOf(header: ElfHeader): (typeof RUNNABLE)[number] | undefined {
  const architecture = architectureOf(header);
  return RUNNABLE.find((name) => name === architecture);
}

/** The file's machine as people call it, for messages. */
export function machineName({ machine, wordSize, littleEndian, flags }: ElfHeader): string {
  if (machine === Machine.x86_64) return wordSize === 8 ? "x86-64" : "x32";
  if (machine !== Machine.mips) return MACHINE_NAMES[machine] ?? `unknown machine ${machine}`;
  const abi = wordSize === 8 ? "MIPS64" : flags & MIPS_N32_FLAG ? "MIPS n32" : "MIPS";
  return `${littleEndian ? "little" : "big"}-endian ${abi}`;
}
