import type { Abi, Arch, Behaviours, Memory, Observer } from "./types.js";

/** What a thread knows of its kernel. */
export interface KernelConfig {
  readonly arch: Arch;
  readonly release: string;
  readonly bits: 32 | 64;
  readonly abis: readonly Abi[];
  readonly behaviours: Behaviours;
  readonly observer: Observer | undefined;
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
