import type { Architecture } from "../abi/conventions.js";
import { WaitQueue } from "../base/wait.js";
import type { Abi } from "./abi.js";

export type AbiLoader = (architecture: Architecture) => Promise<Abi>;

/** The ABIs of one kernel. Each, with its CPU, is loaded when a program first needs it. */
export class AbiCatalogue {
  /** Woken whenever a `load` has ended. */
  readonly changed = new WaitQueue(true);
  private readonly outcomes = new Map<Architecture, Abi | Error>();

  constructor(private readonly loader: AbiLoader) {}

  /** Undefined before `load` has ended; an error if this kernel cannot exist on that architecture. */
  get(architecture: Architecture): Abi | Error | undefined {
    return this.outcomes.get(architecture);
  }

  async load(architecture: Architecture): Promise<Abi | Error> {
    const loaded = await this.loader(architecture).catch((error: Error) => error);
    const outcome = this.get(architecture) ?? loaded;
    this.outcomes.set(architecture, outcome);
    this.changed.wake();
    return outcome;
  }
}
