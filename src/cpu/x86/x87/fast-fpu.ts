import type { Routine } from "../../codegen/fast-path.js";
import { loadParts, type Parts, requireOrdinary, storeParts } from "../../float80/fast/parts.js";
import { lookUp, type Rounded, round, type Unrounded } from "../../float80/fast/rounding.js";
import { BIAS } from "../../float80/formats.js";
import { SLOT_SIZE } from "../../float80/slot.js";
import { I32, type Int, i32 } from "../../ir/values.js";
import { C1, CONTROL, PRECISION_SHIFT, PRECISIONS, REGISTERS, ROUNDING_SHIFT, STATUS, TOP, VALID } from "./layout.js";

/**
 * The counterpart of `Fpu` for fast paths. Every read must come before the first write, and registers keep the numbers
 * that they had when the instruction began.
 */
export class FastFpu {
  readonly mode: I32;
  private readonly control: I32;
  private readonly top: I32;
  private readonly valid: I32;

  constructor(readonly routine: Routine) {
    this.control = routine.load(I32, CONTROL);
    this.mode = this.control.shrU(ROUNDING_SHIFT).and(3);
    this.top = routine.load(I32, TOP);
    this.valid = routine.load(I32, VALID);
  }

  /** The fields of a register that is not empty, whatever they hold. */
  readBits(index: Int): Parts {
    this.routine.require(this.valid.shrU(this.physical(index)).and(1));
    return loadParts(this.routine, this.slot(index));
  }

  read(index: Int): Parts {
    return requireOrdinary(this.routine, this.readBits(index));
  }

  /** The precision that the control word gives to sums, products, quotients and roots. */
  get controlledPrecision(): I32 {
    return lookUp(PRECISIONS, this.control.shrU(PRECISION_SHIFT));
  }

  round(x: Unrounded, precision: Int = 64): Rounded {
    return round(this.routine, x, { precision, maximum: BIAS }, this.mode);
  }

  /** Sets bits of the status word, having cleared others. */
  report(set: Int = 0, cleared: number = C1): void {
    this.routine.store(STATUS, this.routine.load(I32, STATUS).and(~cleared).or(set));
  }

  /** Overwrites a register that has been read. */
  replace(index: Int, x: Parts): void {
    storeParts(this.routine, this.slot(index), x);
  }

  deliver(index: Int, x: Rounded, pops: number = 0, cleared: number = C1): void {
    this.report(x.flags, cleared);
    this.replace(index, x);
    this.pop(pops);
  }

  /** Writes a register that may be empty, then pops. */
  fill(index: Int, x: Parts, pops: number): void {
    this.replace(index, x);
    this.retag(this.valid.or(this.tagBit(index)), pops);
  }

  push(x: Parts): void {
    this.routine.require(this.valid.and(this.tagBit(7)).eqz());
    this.report();
    this.fill(7, x, 0);
    this.routine.store(TOP, this.physical(7));
  }

  pop(count: number): void {
    if (count > 0) this.retag(this.valid, count);
  }

  private retag(valid: I32, pops: number): void {
    let remaining = valid;
    for (let index = 0; index < pops; index++) remaining = remaining.and(this.tagBit(index).not());
    this.routine.store(VALID, remaining);
    if (pops > 0) this.routine.store(TOP, this.physical(pops));
  }

  private physical(index: Int): I32 {
    return this.top.add(index).and(7);
  }

  private slot(index: Int): I32 {
    return this.physical(index).mul(SLOT_SIZE).add(REGISTERS);
  }

  private tagBit(index: Int): I32 {
    return i32(1).shl(this.physical(index));
  }
}
