import type { Architecture } from "../abi/conventions.js";
import type { Errno } from "../abi/errno.js";
import { WaitQueue } from "../base/wait.js";
import type { Abi } from "./abi.js";

export type AbiLoader = (architecture: Architecture) => Promise<Abi>;
/** An `Error` if there never was such a kernel for the architecture; an `Errno` if the kernel cannot run its programs. */
type Outcome = Abi | Error | Errno;

/** The ABIs of one kernel. Each, with its CPU, is loaded when a program first needs it. */
export class AbiCatalogue {
  /** Woken whenever a `load` has ended. */
  readonly changed = new WaitQueue(true);
  private readonly outcomes = new Map<Architecture, Outcome>();

  constructor(private readonly loader: AbiLoader) {}

  /** Undefined before `load` has ended. */
  get(architecture: Architecture): Outcome | undefined {
    return this.outcomes.get(architecture);
  }

  async load(architecture: Architecture): Promise<Outcome> {
    const loaded = await this.loader(architecture).catch((error: Error | Errno) => error);
    const outcome = this.get(architecture) ?? loaded;
    this.outcomes.set(architecture, outcome);
    this.changed.wake();
    return outcome;
  }
}
