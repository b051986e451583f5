import { SLOT_SIZE } from "../../float80/slot.js";

export const X87_START = 0x200;

/** The eight registers in physical order. The significand of each is also an MMX register. */
export const REGISTERS = X87_START;
export const CONTROL = REGISTERS + 8 * SLOT_SIZE;
/** The status word without TOP and the two summary bits, which are derived when it is read. */
export const STATUS = CONTROL + 4;
export const TOP = STATUS + 4;
/** One bit for each physical register that is not empty. */
export const VALID = TOP + 4;
export const LAST_ADDRESS = VALID + 4;
export const LAST_OPCODE = LAST_ADDRESS + 4;
export const LAST_OPERAND = LAST_OPCODE + 4;
/** The upper halves of those addresses, on a 64-bit CPU. */
export const LAST_OPERAND_HIGH = LAST_OPERAND + 4;
export const LAST_ADDRESS_HIGH = LAST_OPERAND_HIGH + 4;
/** Where a host function leaves what translated code then stores to memory. */
export const OUTPUT = X87_START + 0xb0;

export const X87_END = OUTPUT + SLOT_SIZE;

/** Bits of the status word, beside those that `Environment` gathers. */
export const EXCEPTIONS = 0x3f;
export const DENORMAL = 0x02;
export const STACK_FAULT = 0x40;
export const SUMMARY = 0x8080;
export const C0 = 0x100;
export const C1 = 0x200;
export const C2 = 0x400;
export const C3 = 0x4000;
export const CONDITIONS = C0 | C1 | C2 | C3;
export const TOP_SHIFT = 11;
/** The bits that STATUS holds. */
export const STATUS_KEPT = EXCEPTIONS | STACK_FAULT | CONDITIONS;

/** Parts of a saved environment. */
export const TAG = { valid: 0, zero: 1, special: 2, empty: 3 } as const;
export const OPCODE_BITS = 0x7ff;
export const RESERVED_HALF = 0xffff0000;

/** Fields of the control word. */
export const PRECISION_SHIFT = 8;
export const ROUNDING_SHIFT = 10;
export const CONTROL_WRITABLE = 0x1f3f;
export const CONTROL_ALWAYS_SET = 0x40;
/** Significant bits for each value of the precision field. */
export const PRECISIONS: readonly number[] = [24, 64, 53, 64];
