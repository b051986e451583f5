import type { Abi } from "../elf/index.js";
import { type Fields, parseTags } from "../elf/index.js";
import type { Memory } from "./memory.js";

/** Where a thread's pointer was learnt from. */
export type PointerSource =
  "fs_base" | "tp" | "NT_386_TLS" | "NT_ARM_TLS" | "PTRACE_GET_THREAD_AREA" | "guest" | "inferred" | "unknown";

/** A stopped process, whether it comes from a core, from ptrace or from the runner. */
export interface Target {
  readonly abi: Abi;
  readonly pid?: number;
  readonly signal?: number;
  readonly threads: readonly TargetThread[];
  readonly auxiliaryVector: ReadonlyMap<number, number>;
  readonly mappings: readonly FileMapping[];
  readonly memory: Memory;
  /** How this kind of target comes by x86 slots and by MIPS and m68k pointers. */
  readonly areaSource: PointerSource;
  readonly warnings: readonly string[];
}

export interface Selectors {
  readonly ds: number;
  readonly es: number;
  readonly fs: number;
  readonly gs: number;
}

export interface TargetThread {
  readonly tid: number;
  readonly name?: string;
  readonly stackPointer?: number;
  /** What the register holds that Go code keeps its goroutine in. */
  readonly goroutineRegister?: number;
  /** Where the target states it outright. */
  readonly threadPointer?: number;
  /** On machines that keep the pointer in a register, where the target records that. */
  readonly pointerRegister?: { readonly source: "fs_base" | "tp" | "NT_ARM_TLS"; readonly value: number };
  /** x86. */
  readonly selectors?: Selectors;
  /** x86: three `struct user_desc`. */
  readonly slots?: Uint8Array;
  /** x86-64. */
  readonly gsBase?: number;
}

export interface FileMapping {
  readonly start: number;
  readonly end: number;
  /** Into the file, in bytes. */
  readonly offset: number;
  readonly path: string;
}

export const Auxiliary = {
  programHeaders: 3,
  programHeaderCount: 5,
  interpreterBase: 7,
  entry: 9,
  programPath: 31,
  vdso: 33,
} as const;

export function parseAuxiliaryVector(vector: Fields): Map<number, number> {
  return new Map(Array.from(parseTags(vector), ([tag, { value }]) => [tag, value]));
}
