import {
  DIVIDE_BY_ZERO,
  type Dialect,
  Environment,
  INEXACT,
  INVALID,
  OVERFLOW,
  ROUNDED_UP,
  TINY,
  UNDERFLOW,
} from "../../float80/environment.js";
import { INTEL_EXTENDED } from "../../float80/formats.js";
import {
  infinity,
  isSignalling,
  magnitude,
  quieten,
  type Real,
  special,
  timesPowerOfTwo,
  zero,
} from "../../float80/real.js";
import { type Range, round } from "../../float80/rounding.js";
import { readSlot, writeSlot } from "../../float80/slot.js";
import {
  C1,
  CONTROL,
  DENORMAL,
  EXCEPTIONS,
  PRECISION_SHIFT,
  PRECISIONS,
  ROUNDING_SHIFT,
  STACK_FAULT,
  STATUS,
  TOP,
  VALID,
} from "./layout.js";
import { stackSlot } from "./state.js";

export const INDEFINITE = special("nan", true, 3n << 62n);
export const INDEFINITE_BITS = INTEL_EXTENDED.encode(INDEFINITE);

const X87: Dialect = { defaultNaN: INDEFINITE, tinyBeforeRounding: false };

/** Exceptions that are found in the operands. If one is unmasked, the instruction changes nothing but flags. */
const OPERAND_EXCEPTIONS = INVALID | DENORMAL | DIVIDE_BY_ZERO;

/** An unmasked overflow or underflow leaves the result scaled by this power of two, for the handler to undo. */
const WRAP = 24_576;

/** The x87 during one instruction. Registers are numbered from the top of the stack. */
export class Fpu extends Environment {
  private readonly control: number;

  constructor(readonly state: DataView) {
    const control = state.getUint32(CONTROL, true);
    super(X87, (control >> ROUNDING_SHIFT) & 3);
    this.control = control;
  }

  /** The range that the control word gives to sums, products, quotients and roots. */
  get controlledRange(): Range {
    const { minimum, maximum } = INTEL_EXTENDED;
    return { precision: PRECISIONS[(this.control >> PRECISION_SHIFT) & 3], minimum, maximum };
  }

  isUnmasked(exceptions: number): boolean {
    return (exceptions & ~this.control) !== 0;
  }

  isEmpty(index: number): boolean {
    return (this.state.getUint32(VALID, true) & this.tagBit(index)) === 0;
  }

  /** A register's contents, whether or not it is empty. */
  peek(index: number): bigint {
    return readSlot(this.state, stackSlot(this.state, index));
  }

  /** An empty register is a stack fault, and reads as the indefinite NaN. */
  readBits(index: number): bigint {
    if (!this.isEmpty(index)) return this.peek(index);
    this.flags |= INVALID | STACK_FAULT;
    return INDEFINITE_BITS;
  }

  read(index: number): Real {
    return INTEL_EXTENDED.decode(this.readBits(index));
  }

  /** Whether a push can succeed. If not, that is a stack fault. */
  hasRoom(): boolean {
    if (this.isEmpty(7)) return true;
    if (!(this.flags & STACK_FAULT)) this.flags = INVALID | STACK_FAULT | C1;
    return false;
  }

  /** The NaN that results if the operands are not all numbers. */
  screen(x: Real, y: Real = x): Real | undefined {
    if (this.flags & STACK_FAULT || x.kind === "unsupported" || y.kind === "unsupported") return this.invalid();
    if (x.kind !== "nan" && y.kind !== "nan") return undefined;
    if (isSignalling(x) || isSignalling(y)) this.flags |= INVALID;
    if (x.kind !== y.kind) return quieten(x.kind === "nan" ? x : y);
    if (x.significand === y.significand) return quieten(x.negative ? y : x);
    return quieten(x.significand > y.significand ? x : y);
  }

  /** Reports denormal operands, unless the operation has met something graver. */
  noteDenormals(x: Real, y: Real = x): void {
    if ((x.denormal || y.denormal) && !(this.flags & OPERAND_EXCEPTIONS)) this.flags |= DENORMAL;
  }

  /** An operation's result for a register, from operands of any kind. */
  compute(x: Real, y: Real, operation: (x: Real, y: Real, fpu: Fpu) => Real, range: Range = INTEL_EXTENDED): Real {
    const nan = this.screen(x, y);
    if (nan) return nan;
    const exact = operation(x, y, this);
    this.noteDenormals(x, y);
    const before = this.flags;
    const result = round(exact, range, this);
    const exception = this.flags & TINY ? UNDERFLOW : this.flags & OVERFLOW;
    if (!this.isUnmasked(exception)) return result;
    this.flags = before | exception;
    const wrapped = round(timesPowerOfTwo(exact, exception === OVERFLOW ? -WRAP : WRAP), range, this);
    if (exception === OVERFLOW ? magnitude(exact) - WRAP <= range.maximum : !(this.flags & TINY)) return wrapped;
    // Only scaling can take a result so far that wrapping does not bring it back.
    this.flags = before | exception | INEXACT | (exception === OVERFLOW ? ROUNDED_UP : 0);
    return exception === OVERFLOW ? infinity(exact.negative) : zero(exact.negative);
  }

  /** Moves the flags to the status word, and says whether the instruction goes on to deliver its result. */
  settle(cleared: number = C1): boolean {
    const abandoned = this.isUnmasked(this.flags & OPERAND_EXCEPTIONS);
    if (abandoned && !(this.flags & STACK_FAULT)) this.flags &= OPERAND_EXCEPTIONS;
    this.updateStatus(cleared, this.flags & (EXCEPTIONS | STACK_FAULT | C1));
    return !abandoned;
  }

  updateStatus(cleared: number, set: number): void {
    this.state.setUint32(STATUS, (this.state.getUint32(STATUS, true) & ~cleared) | set, true);
  }

  writeBits(index: number, bits: bigint): void {
    writeSlot(this.state, stackSlot(this.state, index), bits);
    this.state.setUint32(VALID, this.state.getUint32(VALID, true) | this.tagBit(index), true);
  }

  write(index: number, x: Real): void {
    this.writeBits(index, INTEL_EXTENDED.encode(x));
  }

  /** Ends an instruction that has one result. */
  deliver(index: number, x: Real, pops: number = 0): void {
    if (!this.settle()) return;
    this.write(index, x);
    this.pop(pops);
  }

  pushBits(bits: bigint): void {
    this.turn(-1);
    this.writeBits(0, bits);
  }

  pop(count: number): void {
    for (let popped = 0; popped < count; popped++) {
      this.state.setUint32(VALID, this.state.getUint32(VALID, true) & ~this.tagBit(0), true);
      this.turn(1);
    }
  }

  private turn(step: number): void {
    this.state.setUint32(TOP, (this.state.getUint32(TOP, true) + step) & 7, true);
  }

  private tagBit(index: number): number {
    return 1 << ((this.state.getUint32(TOP, true) + index) & 7);
  }
}
