import { DOWNWARD, NEAREST, TOWARD_ZERO, UPWARD } from "../../float80/environment.js";
import { DOUBLE, MOTOROLA_EXTENDED, SINGLE } from "../../float80/formats.js";
import type { Range } from "../../float80/rounding.js";
import { SLOT_SIZE } from "../../float80/slot.js";

const REGISTERS = 0x100;
export const FPCR = REGISTERS + 8 * SLOT_SIZE;
export const FPSR = FPCR + 4;
export const FPIAR = FPSR + 4;
/** The vector of an enabled exception that the next instruction is to raise, or 0. */
export const PENDING = FPIAR + 4;
/** Where an operand too wide for arguments passes between translated code and a host function. */
export const OPERAND = PENDING + 4;

export const FPU_END = OPERAND + SLOT_SIZE;

export function slotOf(register: number): number {
  return REGISTERS + register * SLOT_SIZE;
}

/** The size in memory of extended and packed decimal numbers. */
export const EXTENDED_SIZE = 12;

/** In the order in which they lie in memory, with the bits that exist. */
export const CONTROL_REGISTERS: readonly { offset: number; mask: number }[] = [
  { offset: FPCR, mask: 0xfff0 },
  { offset: FPSR, mask: 0x0fff_fff8 },
  { offset: FPIAR, mask: -1 },
];

/** Exceptions, as FPSR reports them for the last instruction and FPCR enables them. */
export const EXCEPTIONS = 0xff00;
export const BSUN = 0x8000;
export const SNAN = 0x4000;
export const OPERR = 0x2000;
export const OVFL = 0x1000;
export const UNFL = 0x800;
export const DZ = 0x400;
export const INEX2 = 0x200;
export const INEX1 = 0x100;

/** The sticky flags in FPSR. */
export const ACCRUED = { invalid: 0x80, overflow: 0x40, underflow: 0x20, divideByZero: 0x10, inexact: 0x08 } as const;

export const QUOTIENT_SHIFT = 16;

/** The condition codes in FPSR. */
export const CONDITION_SHIFT = 24;
export const CONDITIONS = 15 << CONDITION_SHIFT;
export const NEGATIVE = 8 << CONDITION_SHIFT;
export const ZERO = 4 << CONDITION_SHIFT;
export const INFINITE = 2 << CONDITION_SHIFT;
export const NAN = 1 << CONDITION_SHIFT;

/** The two fields of FPCR, and what each of their values means. */
export const MODE_SHIFT = 4;
export const MODES: readonly number[] = [NEAREST, TOWARD_ZERO, DOWNWARD, UPWARD];
export const RANGE_SHIFT = 6;
export const RANGES: readonly Range[] = [MOTOROLA_EXTENDED, SINGLE, DOUBLE, DOUBLE];
