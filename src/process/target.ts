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
  /** The source to report for a thread pointer that comes from an x86 slot or from `threadPointer`. */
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
  /** The value of the register in which Go code keeps its goroutine. */
  readonly goroutineRegister?: number;
  /** Present if the target states the thread pointer directly, as the runner does. */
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
  /** The offset into the file, in bytes. */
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
