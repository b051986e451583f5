import type { Trap } from "../../cpu/index.js";
import { UID } from "./identity.js";

/** The members of a siginfo's union. The signal and its code say which of them count. */
export interface SignalDetails {
  readonly pid?: number;
  readonly uid?: number;
  /** A sigval. */
  readonly value?: bigint;
  readonly timer?: number;
  readonly overrun?: number;
  /** With the guest's signal numbers. */
  readonly status?: number;
  /** In clock ticks. */
  readonly userTime?: number;
  readonly systemTime?: number;
  readonly address?: number;
}

/** A siginfo. */
export interface SignalInfo extends SignalDetails {
  readonly signal: number;
  readonly code: number;
  readonly errno?: number;
  /** The trap that raised the signal, if one did. */
  readonly cause?: Trap;
  /** A POSIX timer's signal has this. It is called as the signal stops being pending. */
  taken?(): void;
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
  return { signal, code, pid, uid: UID };
}

export function sentByKernel(signal: number): SignalInfo {
  return { signal, code: SI_KERNEL };
}

export function faultAt(address: number, signal: number, code: number): SignalInfo {
  return { signal, code, address };
}
