import type { Context } from "../../base/context.js";
import { Fault } from "../../base/trap.js";
import { type HostFunction, hostFunction, type Machine } from "../../ir/host-function.js";
import {
  CAUSE_SHIFT,
  EXACT_COUNT,
  enabledCauses,
  FLAGS_SHIFT,
  FLOAT_EXCEPTION,
  FLOAT_RESULT,
  FLUSH_TO_ZERO,
  getFcsr,
  ROUNDING_MASK,
  setFcsr,
} from "../state.js";
import { DOUBLE, LONG, offsetOf, SINGLE, WORD } from "./formats.js";
import { Ieee, ROUNDINGS } from "./ieee.js";

// The slow and exact version of each instruction in arithmetic.ts. It takes the instruction word and the codes of the
// source and destination formats, updates FCSR or traps, and leaves the result at FLOAT_RESULT.

/**
 * Only a set inexact flag lets the fast arithmetic take over. So that a program which computes with small integers is
 * not slow for ever, the flag sets itself after this many exact operations without a write to FCSR.
 */
export const MOST_EXACT_OPERATIONS = 2000;

const { inexact, invalid } = FLOAT_EXCEPTION;

/** Legacy MIPS NaNs are quiet when the first bit of the fraction is clear. */
const DEFAULT_SINGLE_NAN = 0x7fbf_ffff;
const DEFAULT_DOUBLE_NAN = 0x7ff7_ffff_ffff_ffffn;

/** One instruction's operands and exceptions. */
class Calculation extends Ieee {
  constructor(
    private readonly machine: Machine,
    readonly word: number,
    private readonly source: number,
    private readonly destination: number,
  ) {
    const fcsr = getFcsr(machine.context);
    const { precision } = destination === SINGLE.code ? SINGLE : DOUBLE;
    super(precision, ROUNDINGS[fcsr & ROUNDING_MASK], (fcsr & FLUSH_TO_ZERO) !== 0);
  }

  get fs(): number {
    return this.real(11);
  }
  get ft(): number {
    return this.real(16);
  }
  get fr(): number {
    return this.real(21);
  }

  /** Register `fs` in any format. */
  get operand(): number | bigint {
    const { data } = this.machine.context;
    if (this.source === WORD.code) return data.getInt32(this.locate(11, 32), true);
    return this.source === LONG.code ? data.getBigInt64(this.locate(11, 64), true) : this.fs;
  }

  finish(result: number | bigint, negate: boolean = false): void {
    const { context } = this.machine;
    const { data } = context;
    reportExceptions(context, this.raised);
    if (typeof result === "bigint") data.setBigInt64(FLOAT_RESULT, result, true);
    else if (this.destination === SINGLE.code) storeSingle(data, result);
    else storeDouble(data, result);
    // Negation is a change of one bit, even in a NaN.
    if (negate) context.words[FLOAT_RESULT / 4 + (this.destination === SINGLE.code ? 0 : 1)] ^= 1 << 31;
  }

  private locate(shift: number, bits: number): number {
    return offsetOf(this.machine.mode, (this.word >>> shift) & 31, bits);
  }

  private real(shift: number): number {
    const { data } = this.machine.context;
    const single = this.source === SINGLE.code;
    const offset = this.locate(shift, single ? 32 : 64);
    const value = single ? data.getFloat32(offset, true) : data.getFloat64(offset, true);
    const signalling = single ? data.getUint8(offset + 2) & 0x40 : data.getUint8(offset + 6) & 0x08;
    if (Number.isNaN(value) && signalling) this.raised |= invalid;
    return value;
  }
}

function storeSingle(data: DataView, value: number): void {
  if (Number.isNaN(value)) data.setUint32(FLOAT_RESULT, DEFAULT_SINGLE_NAN, true);
  else data.setFloat32(FLOAT_RESULT, value, true);
}

function storeDouble(data: DataView, value: number): void {
  if (Number.isNaN(value)) data.setBigUint64(FLOAT_RESULT, DEFAULT_DOUBLE_NAN, true);
  else data.setFloat64(FLOAT_RESULT, value, true);
}

/** Sets FCSR, and traps if it then has a cause that is enabled. */
export function setFcsrOrTrap(context: Context, fcsr: number): void {
  setFcsr(context, fcsr);
  const causes = enabledCauses(fcsr);
  if (causes) throw new Fault("float", causes);
}

/** Exceptions become the cause, and unless one traps they join the sticky flags. */
function reportExceptions(context: Context, raised: number): void {
  const fcsr = (getFcsr(context) & ~(0x3f << CAUSE_SHIFT)) | (raised << CAUSE_SHIFT);
  setFcsrOrTrap(context, fcsr);
  const tooMany = ++context.words[EXACT_COUNT / 4] > MOST_EXACT_OPERATIONS;
  setFcsr(context, fcsr | ((tooMany ? raised | inexact : raised) << FLAGS_SHIFT));
}

function exact(
  name: string,
  compute: (calculation: Calculation) => number | bigint,
  negate: boolean = false,
): HostFunction {
  return hostFunction(`mips.${name}`, (machine, word, source, destination) => {
    const calculation = new Calculation(machine, word, source, destination);
    calculation.finish(compute(calculation), negate);
    return 0;
  });
}

export const add = exact("add", (c) => c.add(c.fs, c.ft));
export const sub = exact("sub", (c) => c.add(c.fs, -c.ft));
export const mul = exact("mul", (c) => c.multiply(c.fs, c.ft));
export const div = exact("div", (c) => c.divide(c.fs, c.ft));
export const sqrt = exact("sqrt", (c) => c.squareRoot(c.fs));
export const recip = exact("recip", (c) => c.divide(1, c.fs));
export const rsqrt = exact("rsqrt", (c) => c.divide(1, c.squareRoot(c.fs)));

const productPlus = (c: Calculation): number => c.add(c.multiply(c.fs, c.ft), c.fr);
const productMinus = (c: Calculation): number => c.add(c.multiply(c.fs, c.ft), -c.fr);

export const madd = exact("madd", productPlus);
export const msub = exact("msub", productMinus);
export const nmadd = exact("nmadd", productPlus, true);
export const nmsub = exact("nmsub", productMinus, true);

export const toReal = exact("toReal", (c) => c.convert(c.operand));

/** Functions 8 to 15 name their rounding in the two low bits; `cvt` takes it from FCSR. */
function toInteger(bits: number): HostFunction {
  return exact(`toInt${bits}`, (c) => c.toInteger(c.fs, bits, c.word & 0x20 ? undefined : ROUNDINGS[c.word & 3]));
}

export const toWord = toInteger(32);
export const toLong = toInteger(64);

/** Only raises "invalid": for a signalling NaN, or for any NaN in the comparisons that have bit 3 set. */
export const compareUnordered = exact("compareUnordered", (c) => {
  const unordered = [c.fs, c.ft].some(Number.isNaN);
  if (unordered && c.word & 8) c.raised |= invalid;
  return 0;
});
