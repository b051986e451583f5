import { ABIS, type Abi, type ElfArchitecture } from "./abi.js";
import { Machine } from "./constants.js";
import type { ElfHeader } from "./header.js";

const MIPS_N32_FLAG = 0x20;

const RUNNABLE = ["i386", "x86_64", "mips", "mipsel", "m68k"] as const;

/** The names of machines that have no row, by e_machine. */
const OTHER_MACHINES: Readonly<Record<number, string>> = {
  2: "SPARC",
  15: "PA-RISC",
  18: "SPARC",
  20: "PowerPC",
  21: "PowerPC64",
  22: "s390",
  42: "SuperH",
  43: "SPARC64",
  50: "IA-64",
  94: "Xtensa",
  247: "BPF",
  252: "C-SKY",
  258: "LoongArch",
  36902: "Alpha",
};

/** The row that describes a file's machine, if there is one. */
export function abiOf({ machine, wordSize, littleEndian, flags }: ElfHeader): Abi | undefined {
  const isN32 = machine === Machine.mips && (flags & MIPS_N32_FLAG) !== 0;
  return Object.values(ABIS).find((abi) => {
    const sameEncoding = abi.wordSize === wordSize && abi.littleEndian === littleEndian;
    return abi.machine === machine && sameEncoding && (abi.isN32 ?? false) === isN32;
  });
}

export function architectureOf(header: ElfHeader): ElfArchitecture | undefined {
  return abiOf(header)?.architecture;
}

/** The file's architecture, if it is one whose programs this project can also run. */
export function runnableArchitectureOf(header: ElfHeader): (typeof RUNNABLE)[number] | undefined {
  const architecture = architectureOf(header);
  return RUNNABLE.find((name) => name === architecture);
}

/** The file's machine as people call it, for messages. */
export function machineName(header: ElfHeader): string {
  const { machine, wordSize, littleEndian } = header;
  if (machine === Machine.x86_64 && wordSize === 4) return "x32";
  // A file may be of a known machine and yet have no row, as big-endian ARM does.
  const sameMachine = Object.values(ABIS).filter((abi) => abi.machine === machine);
  const sameEncoding = sameMachine.find((abi) => abi.wordSize === wordSize && abi.littleEndian === littleEndian);
  return (
    (abiOf(header) ?? sameEncoding ?? sameMachine[0])?.name ?? OTHER_MACHINES[machine] ?? `unknown machine ${machine}`
  );
}
