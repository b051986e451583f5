import { Context } from "../base/context.js";
import type { Table } from "../base/layout.js";
import { type Register, register } from "../ir/register.js";
import { I32 } from "../ir/values.js";
import { OPERAND } from "./fpu/layout.js";
import { FPU_END, resetFpu } from "./fpu/state.js";

/** Indices into `Context.words`: Dn is at `D0 + n` and An at `A0 + n`. */
export const D0 = 1;
export const A0 = 9;
export const SP = A0 + 7;

/**
 * The condition codes, in a form that is cheap to write. RESULT is the last result, sign-extended: zero means Z and
 * negative means N. OVERFLOW_CARRY holds the three bits below, and EXTEND is X as 0 or 1.
 */
const RESULT = 17;
const OVERFLOW_CARRY = 18;
const EXTEND = 19;

export const OVERFLOW_BIT = 1 << 31;
/** N is the opposite of the result's sign. This is how N and Z can both be set. */
export const INVERT_SIGN_BIT = 1 << 30;
export const CARRY_BIT = 1;

/** See `setInlineSyscall`. */
export const INLINE_CALL_NUMBER = 20;
export const INLINE_CALL_RESULT = 21;
export const INLINE_CALL_SETTER = 23;

/** See `trappingInstruction`. */
export const TRAPPING_INSTRUCTION = 22;

/** The last part is laid out by `fpu/`. */
export const STATE_SIZE = FPU_END;

/** See `FrontEnd`. */
export const SCRATCH: readonly Table[] = [
  { start: 4 * RESULT, size: 4 * (EXTEND + 1 - RESULT) },
  { start: OPERAND, size: FPU_END - OPERAND },
];

/** D0 to D7, then A0 to A7, as instructions number them. */
export const REGISTERS: readonly Register<I32>[] = Array.from({ length: 16 }, (_, n) => register(I32, 4 * (D0 + n)));
export const RESULT_REGISTER = register(I32, 4 * RESULT, true);
export const OVERFLOW_CARRY_REGISTER = register(I32, 4 * OVERFLOW_CARRY, true);
export const EXTEND_REGISTER = register(I32, 4 * EXTEND, true);

/**
 * Exception vectors, which are the `code` of every trap but "page" and "budget". The comments give the trap's kind and
 * where it leaves the program counter, which is where the hardware does.
 */
export const VECTOR = {
  /** "alignment", at the odd address that was jumped to. */
  addressError: 3,
  /** "illegal", at the instruction. */
  illegal: 4,
  /** "divide", after the instruction. */
  zeroDivide: 5,
  /** "exception", after CHK or CHK2. */
  check: 6,
  /** "exception", after TRAPV, TRAPcc or FTRAPcc. */
  conditionalTrap: 7,
  /** "protection", at the instruction. */
  privilege: 8,
  /** "illegal", at the instruction. */
  lineA: 10,
  lineF: 11,
  /** Plus n, after TRAP #n: "syscall" for 0, otherwise "exception". */
  trap: 32,
} as const;

/** The CPU asks its owner nothing, so any owner will do. */
export function createContext<Owner>(owner: Owner): Context<Owner> {
  const context = new Context(STATE_SIZE, owner);
  setCcr(context, 0);
  resetFpu(context.data);
  return context;
}

/** The condition code register: X, N, Z, V and C in bits 4 to 0. */
export function getCcr({ words }: Context): number {
  const result = words[RESULT];
  const bits = words[OVERFLOW_CARRY];
  const negative = (result ^ (bits << 1)) >>> 31;
  return (words[EXTEND] << 4) | (negative << 3) | (result ? 0 : 4) | (bits & OVERFLOW_BIT ? 2 : 0) | (bits & CARRY_BIT);
}

export function setCcr({ words }: Context, ccr: number): void {
  words[EXTEND] = (ccr >> 4) & 1;
  words[RESULT] = ccr & 4 ? 0 : 1;
  words[OVERFLOW_CARRY] = (ccr & 8 ? INVERT_SIGN_BIT : 0) | (ccr & 2 ? OVERFLOW_BIT : 0) | (ccr & CARRY_BIT);
}

/**
 * From now on TRAP #0 with `number` in D0 only puts `result` in D0, and does not stop the CPU. With `setter` in D0 it
 * only makes D1 that result, and clears D0. Either number can be 0 for none.
 */
export function setInlineSyscall({ words }: Context, number: number, result: number, setter: number = 0): void {
  words[INLINE_CALL_NUMBER] = number;
  words[INLINE_CALL_RESULT] = result;
  words[INLINE_CALL_SETTER] = setter;
}

/** After a zeroDivide, check or conditionalTrap exception, the address of the instruction that raised it. */
export function trappingInstruction({ words }: Context): number {
  return words[TRAPPING_INSTRUCTION] >>> 0;
}
