import {
  DIVIDE_BY_ZERO,
  type Dialect,
  Environment,
  INEXACT,
  INVALID,
  OVERFLOW,
  TINY,
} from "../../float80/environment.js";
import { MOTOROLA_EXTENDED } from "../../float80/formats.js";
import { isSignalling, quieten, type Real } from "../../float80/real.js";
import { type Range, round } from "../../float80/rounding.js";
import { readSlot, writeSlot } from "../../float80/slot.js";
import {
  ACCRUED,
  BSUN,
  CONDITIONS,
  DZ,
  EXCEPTIONS,
  FPCR,
  FPSR,
  INEX1,
  INEX2,
  INFINITE,
  MODE_SHIFT,
  MODES,
  NAN,
  NEGATIVE,
  OPERR,
  OVFL,
  PENDING,
  QUOTIENT_SHIFT,
  RANGE_SHIFT,
  RANGES,
  SNAN,
  UNFL,
  ZERO,
} from "./layout.js";
import { DEFAULT_NAN } from "./state.js";

const MOTOROLA: Dialect = { defaultNaN: DEFAULT_NAN, tinyBeforeRounding: true };

/** Highest priority first: its bit, the `Environment` flag that means it, its sticky flag and its vector. */
const EXCEPTION_TABLE = [
  { bit: BSUN, flag: 0, accrued: ACCRUED.invalid, vector: 48 },
  { bit: SNAN, flag: 0, accrued: ACCRUED.invalid, vector: 54 },
  { bit: OPERR, flag: INVALID, accrued: ACCRUED.invalid, vector: 52 },
  { bit: OVFL, flag: OVERFLOW, accrued: ACCRUED.overflow, vector: 53 },
  { bit: UNFL, flag: TINY, accrued: 0, vector: 51 },
  { bit: DZ, flag: DIVIDE_BY_ZERO, accrued: ACCRUED.divideByZero, vector: 50 },
  { bit: INEX2, flag: INEXACT, accrued: ACCRUED.inexact, vector: 49 },
  { bit: INEX1, flag: 0, accrued: ACCRUED.inexact, vector: 49 },
] as const;

export const UNORDERED_VECTOR = EXCEPTION_TABLE[0].vector;

const CLASS_CONDITIONS = { zero: ZERO, finite: 0, infinite: INFINITE, nan: NAN, unsupported: NAN };

export function conditionsOf(x: Real): number {
  return CLASS_CONDITIONS[x.kind] | (x.negative ? NEGATIVE : 0);
}

/** The FPU during one instruction. Registers are named by the offsets of their slots. */
export class Fpu extends Environment {
  /** Exceptions that `Environment` has no flag for. */
  exceptions = 0;
  private readonly control: number;

  constructor(readonly state: DataView) {
    const control = state.getUint32(FPCR, true);
    super(MOTOROLA, MODES[(control >> MODE_SHIFT) & 3]);
    this.control = control;
  }

  read(slot: number): Real {
    return MOTOROLA_EXTENDED.decode(readSlot(this.state, slot));
  }

  /** The NaN that results if the operands are not both numbers. */
  screen(source: Real, destination: Real = source): Real | undefined {
    if (isSignalling(source) || isSignalling(destination)) this.exceptions |= SNAN;
    if (destination.kind === "nan") return quieten(destination);
    return source.kind === "nan" ? quieten(source) : undefined;
  }

  /** Ends an instruction whose result goes to a register, rounded as FPCR says unless `range` is given. */
  deliver(slot: number, exact: Real, range: Range = RANGES[(this.control >> RANGE_SHIFT) & 3]): void {
    const result = round(exact, range, this);
    const enabled = this.settle(conditionsOf(result));
    if (!(enabled & (SNAN | OPERR | DZ))) writeSlot(this.state, slot, MOTOROLA_EXTENDED.encode(result));
  }

  /** Moves the exceptions and any new condition codes to FPSR, and returns the exceptions that are enabled. */
  settle(conditions?: number): number {
    const raised = EXCEPTION_TABLE.filter(({ bit, flag }) => this.exceptions & bit || this.flags & flag);
    let status = 0;
    for (const { bit, accrued } of raised) status |= bit | accrued;
    if (status & UNFL && status & INEX2) status |= ACCRUED.underflow;
    this.updateStatus(conditions === undefined ? EXCEPTIONS : EXCEPTIONS | CONDITIONS, status | (conditions ?? 0));
    this.state.setUint32(PENDING, raised.find(({ bit }) => this.control & bit)?.vector ?? 0, true);
    return status & this.control & EXCEPTIONS;
  }

  setQuotient(negative: boolean, lowBits: number): void {
    this.updateStatus(0xff << QUOTIENT_SHIFT, (negative ? 0x80 | lowBits : lowBits) << QUOTIENT_SHIFT);
  }

  private updateStatus(cleared: number, set: number): void {
    this.state.setUint32(FPSR, (this.state.getUint32(FPSR, true) & ~cleared) | set, true);
  }
}
