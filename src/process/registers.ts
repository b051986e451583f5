import type { Abi } from "../elf/index.js";
import { Fields } from "../elf/index.js";
import type { Selectors, TargetThread } from "./target.js";

type Registers = Pick<TargetThread, "stackPointer" | "goroutineRegister" | "pointerRegister" | "selectors" | "gsBase">;

/** Picks what matters here from the general register set. */
export function parseRegisters(abi: Abi, set: Fields): Registers {
  const { size = abi.wordSize, stackPointer, threadPointer, goroutine, selectors, bases } = abi.registers;
  const registers = new Fields(set.bytes, { wordSize: size, littleEndian: abi.littleEndian });
  return {
    stackPointer: registers.wordAt(stackPointer),
    ...(threadPointer !== undefined && { pointerRegister: { source: "tp", value: registers.wordAt(threadPointer) } }),
    ...(goroutine !== undefined && { goroutineRegister: registers.wordAt(goroutine) }),
    ...(selectors !== undefined && { selectors: selectorsFrom(registers, selectors) }),
    ...(bases !== undefined && {
      pointerRegister: { source: "fs_base", value: registers.wordAt(bases) },
      gsBase: registers.wordAt(bases + 1),
    }),
  };
}

export const NT_ARM_TLS = 0x401;

/** The register set of that name. Its first word is the thread pointer. */
export function parseArmTls(set: Fields): Registers {
  return { pointerRegister: { source: "NT_ARM_TLS", value: set.address(0) } };
}

function selectorsFrom(set: Fields, first: number): Selectors {
  const [ds, es, fs, gs] = [0, 1, 2, 3].map((index) => set.u16((first + index) * set.encoding.wordSize));
  return { ds, es, fs, gs };
}
