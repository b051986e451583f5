import type { Routine } from "../../codegen/fast-path.js";
import { INEXACT } from "../../float80/environment.js";
import { loadParts, type Parts, requireOrdinary, storeParts } from "../../float80/fast/parts.js";
import { type FastRange, lookUp, type Rounded, round, type Unrounded } from "../../float80/fast/rounding.js";
import { SPECIAL_EXPONENT } from "../../float80/formats.js";
import { I32, type I64, type Int, select } from "../../ir/values.js";
import {
  ACCRUED,
  CONDITIONS,
  EXCEPTIONS,
  FPCR,
  FPSR,
  INEX2,
  INFINITE,
  MODE_SHIFT,
  MODES,
  NEGATIVE,
  QUOTIENT_SHIFT,
  RANGE_SHIFT,
  RANGES,
  ZERO,
} from "./layout.js";

/** The bit that `Parts` sets in an infinity and this FPU leaves clear. */
function infinityBit(x: Parts): I64 {
  return x.exponent.eq(SPECIAL_EXPONENT).toI64U().shl(63n);
}

export function fastConditionsOf(x: Parts): I32 {
  return x.sign.mul(NEGATIVE).or(select(x.exponent, x.exponent.eq(SPECIAL_EXPONENT).mul(INFINITE), ZERO));
}

/** The counterpart of `Fpu` for fast paths, which run only while no exception is enabled. */
export class FastFpu {
  readonly mode: I32;
  readonly range: FastRange;

  constructor(readonly routine: Routine) {
    const control = routine.load(I32, FPCR);
    routine.require(control.and(EXCEPTIONS).eqz());
    this.mode = lookUp(MODES, control.shrU(MODE_SHIFT));
    const field = control.shrU(RANGE_SHIFT);
    this.range = {
      precision: lookUp(
        RANGES.map(({ precision }) => precision),
        field,
      ),
      maximum: lookUp(
        RANGES.map(({ maximum }) => maximum),
        field,
      ),
    };
  }

  read(slot: Int): Parts {
    const x = loadParts(this.routine, slot);
    return requireOrdinary(this.routine, { ...x, significand: x.significand.or(infinityBit(x)) });
  }

  round(x: Unrounded, range: FastRange = this.range): Rounded {
    return round(this.routine, x, range, this.mode);
  }

  write(slot: Int, x: Parts): void {
    storeParts(this.routine, slot, { ...x, significand: x.significand.xor(infinityBit(x)) });
  }

  deliver(slot: Int, x: Rounded): void {
    this.settle(x.flags, fastConditionsOf(x));
    this.write(slot, x);
  }

  setQuotient(sign: I32, lowBits: I32): void {
    const kept = this.routine.load(I32, FPSR).and(~(0xff << QUOTIENT_SHIFT));
    this.routine.store(FPSR, kept.or(sign.shl(7).or(lowBits).shl(QUOTIENT_SHIFT)));
  }

  settle(flags: I32, conditions?: I32): void {
    const kept = this.routine.load(I32, FPSR).and(~(conditions ? EXCEPTIONS | CONDITIONS : EXCEPTIONS));
    this.routine.store(FPSR, kept.or(select(flags.and(INEXACT), INEX2 | ACCRUED.inexact, 0)).or(conditions ?? 0));
  }
}
