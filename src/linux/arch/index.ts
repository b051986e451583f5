import type { Architecture } from "../abi/conventions.js";
import type { Abi, AbiOptions } from "../tasks/abi.js";

/** Loads an architecture, with its CPU. Rejects if the options describe a kernel that never existed for it. */
export async function importAbi(architecture: Architecture, options: AbiOptions): Promise<Abi> {
  if (architecture === "i386" || architecture === "x86_64")
    return (await import("./x86/index.js")).x86Abi(architecture, options);
  if (architecture === "m68k") return (await import("./m68k/index.js")).m68kAbi(options);
  return (await import("./mips/index.js")).mipsAbi(architecture, options);
}
