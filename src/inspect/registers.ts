import type { ElfArchitecture, Fields } from "../elf/index.js";
import type { Selectors, TargetThread } from "./target.js";

type Registers = Pick<TargetThread, "stackPointer" | "selectors" | "fsBase" | "gsBase">;

/** Picks what matters here from the general register set, which cores and ptrace lay out alike. */
export function parseRegisters(architecture: ElfArchitecture, set: Fields): Registers {
  switch (architecture) {
    case "i386":
      return { stackPointer: set.wordAt(15), selectors: selectorsFrom(set, 7) };
    case "x86_64":
      return {
        stackPointer: set.wordAt(19),
        fsBase: set.wordAt(21),
        gsBase: set.wordAt(22),
        selectors: selectorsFrom(set, 23),
      };
    case "m68k":
      return { stackPointer: set.wordAt(15) };
    default:
      return { stackPointer: set.wordAt(35) };
  }
}

function selectorsFrom(set: Fields, first: number): Selectors {
  const [ds, es, fs, gs] = [0, 1, 2, 3].map((index) => set.u16((first + index) * set.encoding.wordSize));
  return { ds, es, fs, gs };
}
