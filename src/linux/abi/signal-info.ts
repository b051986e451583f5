import type { Trap } from "../../cpu/index.js";
import { UID } from "./identity.js";

/** A siginfo. */
export interface SignalInfo {
  readonly signal: number;
  readonly code: number;
  readonly errno?: number;
  /** The words of the union that follows, as the guest will see them. */
  readonly fields: number[];
  /** The trap that raised the signal, if one did. */
  readonly cause?: Trap;
}

export const SI_USER = 0;
export const SI_KERNEL = 0x80;
export const SI_TIMER = -2;
export const SI_TKILL = -6;

// si_code values of the signals that traps raise.
export const ILL = { opcode: 1, operand: 2, trap: 4, privileged: 5 } as const;
export const FPE = {
  intDivide: 1,
  intOverflow: 2,
  divide: 3,
  overflow: 4,
  underflow: 5,
  inexact: 6,
  invalid: 7,
} as const;
export const SEGV = { unmapped: 1, forbidden: 2 } as const;
export const BUS = { misaligned: 1, nonexistent: 2 } as const;
export const TRAP = { breakpoint: 1, trace: 2 } as const;

export function sentBy(pid: number, signal: number, code: number = SI_USER): SignalInfo {
  return { signal, code, fields: [pid, UID] };
}

export function sentByKernel(signal: number): SignalInfo {
  return { signal, code: SI_KERNEL, fields: [] };
}

export function faultAt(address: number, signal: number, code: number): SignalInfo {
  return { signal, code, fields: [address] };
}
