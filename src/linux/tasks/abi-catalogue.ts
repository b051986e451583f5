import { WaitQueue } from "../base/wait.js";
import type { Abi, AbiOptions, Architecture } from "./abi.js";

async function importAbi(architecture: Architecture, options: AbiOptions): Promise<Abi> {
  if (architecture === "i386") return (await import("../arch/x86/index.js")).x86Abi(options);
  if (architecture === "m68k") return (await import("../arch/m68k/index.js")).m68kAbi(options);
  return (await import("../arch/mips/index.js")).mipsAbi(architecture, options);
}

/** The ABIs of one kernel. Each, with its CPU, is loaded when a program first needs it. */
export class AbiCatalogue {
  /** Woken whenever a `load` has ended. */
  readonly changed = new WaitQueue(true);
  private readonly outcomes = new Map<Architecture, Abi | Error>();

  constructor(private readonly options: AbiOptions) {}

  /** Undefined before `load` has ended; an error if this kernel cannot exist on that architecture. */
  get(architecture: Architecture): Abi | Error | undefined {
    return this.outcomes.get(architecture);
  }

  async load(architecture: Architecture): Promise<Abi | Error> {
    const loaded = await importAbi(architecture, this.options).catch((error: Error) => error);
    const outcome = this.get(architecture) ?? loaded;
    this.outcomes.set(architecture, outcome);
    this.changed.wake();
    return outcome;
  }
}
