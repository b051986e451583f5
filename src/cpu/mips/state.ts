import { Context } from "../base/context.js";

/** Byte offsets in a thread's state. General register N is at GENERAL + 4N; the slot of $0 stays zero. */
export const GENERAL = 0x10;
export const CYCLE_COUNTER = 0x04;
/** See `setInlineSyscall`. */
export const INLINE_CALL_NUMBER = 0x08;
export const HI = 0x90;
export const LO = 0x94;
export const USER_LOCAL = 0x98;
/** One more than the address that `ll` last read, or zero once the link is broken. */
export const LINK = 0x9c;
/** FCSR is kept in three parts: its eight condition codes, its cause field, and the rest. */
export const FLOAT_STATUS = 0xa0;
export const CONDITIONS = 0xa4;
export const FLOAT_CAUSE = 0xbc;
/** A double, either infinity or zero. A result of WebAssembly's own arithmetic is used if it is smaller than this. */
export const FAST_LIMIT = 0xa8;
/** Where the exact arithmetic leaves its result. */
export const FLOAT_RESULT = 0xb0;
/** How many operations the exact arithmetic has found exact since the program last wrote FCSR. */
export const EXACT_COUNT = 0xb8;
/** 32 registers of 8 bytes. With FR=0 an odd register is the upper half of the even one before it. */
export const FLOAT = 0xc0;
export const STATE_SIZE = 0x1c0;

/** `Cpu.mode` bits. Zero is a CPU with a UserLocal register and paired 32-bit floating-point registers (FR=0). */
export const MODE_NO_USER_LOCAL = 1;
export const MODE_FR1 = 2;

// biome-ignore format: a table
export const REGISTER = {
  zero: 0, at: 1, v0: 2, v1: 3, a0: 4, a1: 5, a2: 6, a3: 7, t9: 25, gp: 28, sp: 29, fp: 30, ra: 31,
} as const;

export interface MipsOwner {
  /**
   * Asked about a hardware register that the CPU lacks, as it lacks $29 under MODE_NO_USER_LOCAL. Returns the value for
   * the destination, or undefined for an "illegal" trap. The CPU then completes the instruction, and its branch if any.
   */
  emulateRdhwr(instruction: number): number | undefined;
}

export type MipsContext = Context<MipsOwner>;

/**
 * The causes of an "exception" trap. `field` is bits 6 to 25 of a `break`, bits 6 to 15 of a trap that compares two
 * registers, and otherwise zero.
 *
 * After any trap but "syscall" the program counter is at the instruction, or at the branch whose delay slot it is in.
 * "alignment" is a misaligned `ll`, `sc` or program counter. "protection" is a use of coprocessor 0 or 2. The code of
 * "float" is the causes that are enabled, as FLOAT_EXCEPTION bits.
 */
export const EXCEPTION_CAUSES = ["overflow", "break", "trap"] as const;
export type ExceptionCause = (typeof EXCEPTION_CAUSES)[number];

export function exceptionCode(cause: ExceptionCause, field: number = 0): number {
  return (EXCEPTION_CAUSES.indexOf(cause) << 20) | field;
}

export function decodeException(code: number): { cause: ExceptionCause; field: number } {
  return { cause: EXCEPTION_CAUSES[code >>> 20], field: code & 0xfffff };
}

// biome-ignore format: a table
export const FLOAT_EXCEPTION = {
  inexact: 1, underflow: 2, overflow: 4, divideByZero: 8, invalid: 16, unimplemented: 32,
} as const;

/** Where FCSR keeps its three sets of FLOAT_EXCEPTION bits. */
export const FLAGS_SHIFT = 2;
export const ENABLES_SHIFT = 7;
export const CAUSE_SHIFT = 12;
export const ROUNDING_MASK = 3;
export const FLUSH_TO_ZERO = 1 << 24;
const STATUS_MASK = FLUSH_TO_ZERO | 0xfff;

/** FIR: a 64-bit unit with the single, double, word and long formats, and legacy NaNs. */
export const FLOAT_IMPLEMENTATION = 0x0073_9300;

export function createContext(owner: MipsOwner): MipsContext {
  return new Context(STATE_SIZE, owner);
}

/** Registers read as unsigned numbers. */
export function getRegister(context: Context, index: number): number {
  return context.words[GENERAL / 4 + index] >>> 0;
}

export function setRegister(context: Context, index: number, value: number): void {
  if (index !== 0) context.words[GENERAL / 4 + index] = value;
}

type SpecialRegister = typeof HI | typeof LO | typeof USER_LOCAL;

export function getSpecial(context: Context, offset: SpecialRegister): number {
  return context.words[offset / 4] >>> 0;
}

export function setSpecial(context: Context, offset: SpecialRegister, value: number): void {
  context.words[offset / 4] = value;
}

/** From now on `syscall` with `number` in v0 only copies a0 to UserLocal and clears v0 and a3. Number 0 ends that. */
export function setInlineSyscall({ words }: Context, number: number): void {
  words[INLINE_CALL_NUMBER / 4] = number;
}

/** Makes the next `sc` fail, as a return from an exception does. Call it whenever `Cpu.run` returns. */
export function clearLink(context: Context): void {
  context.words[LINK / 4] = 0;
}

/** The 64-bit image of a register, as signal frames and cores hold it. With FR=0 only the even ones count. */
export function getFloatRegister(context: Context, index: number): bigint {
  return context.data.getBigUint64(FLOAT + 8 * index, true);
}

export function setFloatRegister(context: Context, index: number, bits: bigint): void {
  context.data.setBigUint64(FLOAT + 8 * index, bits, true);
}

export function getFcsr({ words }: Context): number {
  const conditions = words[CONDITIONS / 4];
  const cause = words[FLOAT_CAUSE / 4] << CAUSE_SHIFT;
  return (words[FLOAT_STATUS / 4] | cause | ((conditions & 1) << 23) | ((conditions >> 1) << 25)) >>> 0;
}

/** The causes in an FCSR value that trap. "Unimplemented" cannot be masked. */
export function enabledCauses(fcsr: number): number {
  return (fcsr >>> CAUSE_SHIFT) & (((fcsr >>> ENABLES_SHIFT) & 0x1f) | FLOAT_EXCEPTION.unimplemented);
}

export function setFcsr(context: Context, value: number): void {
  const status = value & STATUS_MASK;
  context.words[FLOAT_STATUS / 4] = status;
  context.words[FLOAT_CAUSE / 4] = (value >>> CAUSE_SHIFT) & 0x3f;
  context.words[CONDITIONS / 4] = ((value >>> 23) & 1) | ((value >>> 25) << 1);
  // Rounding to nearest with no trap enabled, a result of ordinary size can raise only inexact, which is sticky.
  const inexact = FLOAT_EXCEPTION.inexact << FLAGS_SHIFT;
  const fast = (status & (ROUNDING_MASK | (0x1f << ENABLES_SHIFT) | FLUSH_TO_ZERO | inexact)) === inexact;
  context.data.setFloat64(FAST_LIMIT, fast ? Number.POSITIVE_INFINITY : 0, true);
}
