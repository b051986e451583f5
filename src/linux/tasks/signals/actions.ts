import { HARMLESS, has, type SignalSet } from "../../abi/signals.js";

export const SIG_DFL = 0;
export const SIG_IGN = 1;

// The flags that all architectures agree on. `Conventions.actionFlags` has the others.
export const SA_NOCLDSTOP = 1;
export const SA_RESTORER = 0x04000000;
export const SA_ONSTACK = 0x08000000;
export const SA_RESTART = 0x10000000;
export const SA_NODEFER = 0x40000000;
export const SA_RESETHAND = 0x80000000;

export interface SignalAction {
  readonly handler: number;
  readonly flags: number;
  readonly restorer: number;
  readonly mask: SignalSet;
  /** The word size of the ABI that set the action, which decides the layout of its signal frames. */
  readonly wordSize?: 4 | 8;
}

export const DEFAULT_ACTION: SignalAction = { handler: SIG_DFL, flags: 0, restorer: 0, mask: 0n };

/** What a process does with each signal. */
export class SignalActions {
  constructor(private readonly actions: Map<number, SignalAction> = new Map()) {}

  get(signal: number): SignalAction {
    return this.actions.get(signal) ?? DEFAULT_ACTION;
  }

  set(signal: number, action: SignalAction): void {
    this.actions.set(signal, action);
  }

  handles(signal: number): boolean {
    return this.get(signal).handler > SIG_IGN;
  }

  ignores(signal: number): boolean {
    const { handler } = this.get(signal);
    return handler === SIG_IGN || (handler === SIG_DFL && has(HARMLESS, signal));
  }

  clone(): SignalActions {
    return new SignalActions(new Map(this.actions));
  }

  /** As after `execve`: ignored signals stay ignored, and all others get their default. */
  withoutHandlers(): SignalActions {
    const ignored = [...this.actions].filter(([, { handler }]) => handler === SIG_IGN);
    return new SignalActions(new Map(ignored.map(([signal]) => [signal, { ...DEFAULT_ACTION, handler: SIG_IGN }])));
  }
}
