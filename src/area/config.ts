import type { Abi, Arch } from "./abi.js";
import type { Behaviours } from "./behaviours.js";
import type { Observer } from "./events.js";
import type { Memory, Word } from "./memory.js";

/** What a thread knows of its kernel. */
export interface KernelConfig {
  readonly arch: Arch;
  readonly release: string;
  readonly bits: 32 | 64;
  readonly abis: readonly Abi[];
  readonly behaviours: Behaviours;
  readonly observer: Observer | undefined;
}

export interface CloneOptions {
  /** Names the child in events. */
  id?: number;
  /** The child's own address space, as after fork. Leave it out for CLONE_VM. */
  memory?: Memory;
  /** clone's tls argument. Leave it out unless CLONE_SETTLS is set. */
  tls?: Word;
  /** The way the call came in, if that is not the program's own ABI. */
  abi?: Abi;
}

export function checkAbi(kernel: KernelConfig, abi: Abi): Abi {
  if (kernel.abis.includes(abi)) return abi;
  const { bits, arch, abis } = kernel;
  throw new RangeError(`a ${bits}-bit ${arch} kernel has no ABI ${JSON.stringify(abi)}; it has ${abis.join(", ")}`);
}

export function checkMemory(memory: Memory): Memory {
  if (typeof memory?.read === "function" && typeof memory.write === "function") return memory;
  throw new TypeError("memory needs read() and write() methods; flatMemory() makes one from a Uint8Array");
}
