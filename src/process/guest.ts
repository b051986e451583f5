import { ABIS, Fields } from "../elf/index.js";
import { Memory } from "./memory.js";
import { type FileMapping, parseAuxiliaryVector, type Selectors, type Target, type TargetThread } from "./target.js";

/** A process of the runner that is not executing. Any other emulator can describe its guests the same way. */
export interface PausedGuest {
  readonly architecture: "i386" | "x86_64" | "mips" | "mipsel" | "m68k";
  readonly pid: number;
  readonly threads: readonly {
    readonly tid: number;
    readonly name?: string;
    /** The kernel's value on MIPS and m68k; on i386, the base of gs; on x86-64, that of fs. */
    readonly threadPointer?: number;
    /** x86: three `struct user_desc`, as in NT_386_TLS. */
    readonly slots?: Uint8Array;
    readonly selectors?: Selectors;
    /** x86-64. */
    readonly segmentBases?: { readonly gs: number };
  }[];
  /** As in NT_AUXV. */
  readonly auxiliaryVector: Uint8Array;
  /** As in NT_FILE: the program, the dynamic linker and every other mapped file. */
  readonly mappings: readonly FileMapping[];
  readMemory(address: number, length: number): Uint8Array | undefined;
  readFile(path: string): Uint8Array | undefined;
}

export function guestTarget(guest: PausedGuest): Target {
  const abi = ABIS[guest.architecture];
  return {
    abi,
    pid: guest.pid,
    threads: guest.architecture === "x86_64" ? guest.threads.map(withBaseRegisters) : guest.threads,
    auxiliaryVector: parseAuxiliaryVector(new Fields(guest.auxiliaryVector, abi)),
    mappings: guest.mappings.toSorted((a, b) => a.start - b.start),
    memory: new Memory(abi, (address, length) =>
      address + length <= 2 ** (8 * abi.wordSize) ? guest.readMemory(address, length) : undefined,
    ),
    areaSource: "guest",
    warnings: [],
  };
}

/** An x86-64 thread keeps its pointer in a register. */
function withBaseRegisters({ segmentBases, ...thread }: PausedGuest["threads"][number]): TargetThread {
  return {
    ...thread,
    pointerRegister: { source: "fs_base", value: thread.threadPointer ?? 0 },
    gsBase: segmentBases?.gs,
  };
}
