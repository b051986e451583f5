/** Where things are in a thread's state. A 64-bit CPU has the same layout, and uses the upper halves too. */

import type { Table } from "../base/layout.js";
import { register } from "../ir/register.js";
import { I32, I64, V128 } from "../ir/values.js";
import { OUTPUT, X87_END, X87_START } from "./x87/layout.js";

/** General registers, numbered as instructions encode them. */
export const EAX = 0;
export const ECX = 1;
export const EDX = 2;
export const EBX = 3;
export const ESP = 4;
export const EBP = 5;
export const ESI = 6;
export const EDI = 7;
export const R8 = 8;
export const R9 = 9;
export const R10 = 10;
export const R11 = 11;
export const R12 = 12;
export const R13 = 13;
export const R14 = 14;
export const R15 = 15;

/** Segment registers, likewise. */
export const ES = 0;
export const CS = 1;
export const SS = 2;
export const DS = 3;
export const FS = 4;
export const GS = 5;

/** ZF, SF and PF follow from the last result, sign-extended. */
export const RESULT = register(I32, 0x08, true);
export const RESULT_64 = register(I64, RESULT.offset, true);
/** CF, as 0 or 1. It stands alone because many instructions change only it, or all but it. */
export const CARRY = register(I32, 0x10, true);
/** OF is bit 31 xor bit 30 and AF is bit 3, as in the carries out of each bit of a sum. */
export const DETAIL = register(I32, 0x14, true);
/** Bits of DETAIL that invert SF and PF, for the combinations that no result has. */
export const INVERT_SIGN = 1;
export const INVERT_PARITY = 2;

/** DF, as the step of a string instruction: 1 or -1. */
export const DIRECTION = 0x18;
/** The other bits of EFLAGS that a program can change. */
export const SYSTEM_FLAGS = 0x1c;

export function generalOffset(index: number): number {
  return 0x20 + 8 * index;
}

export const GENERAL = Array.from({ length: 8 }, (_, index) => register(I32, generalOffset(index)));
export const GENERAL_64 = Array.from({ length: 16 }, (_, index) => register(I64, generalOffset(index)));

export const MXCSR = 0xa0;
/** Not zero once the program has shown that it cares about MXCSR. */
export const MXCSR_WRITTEN = 0xa4;
/** Not zero if the last instruction began with TF set, so that a trap is due. */
export const STEPPED = register(I32, 0xa8);
/** One bit for each of ES, CS, SS and DS that is not flat. */
export const UNFLAT_SEGMENTS = 0xac;
/** The bits of the mode that follow from this thread's CS and SS. */
export const THREAD_MODE = 0xb0;

/** Offsets within a segment register's descriptor cache. The base has 64 bits. */
export const SELECTOR = 0;
/** 16, 32 or 64. It matters for CS and SS. */
export const BITS = 4;
export const BASE = 8;
export const FIRST = 16;
export const LAST = 20;
/** A span is a 64-bit count of the bytes from FIRST on that allow the access. */
export const READ_SPAN = 24;
export const WRITE_SPAN = 32;

export function descriptorCacheOf(segment: number): number {
  return 0xc0 + 40 * segment;
}

/** Up to five vectors on their way to and from a host function. The x87's registers follow. */
export const SIMD_SCRATCH = 0x1b0;

export const XMM_AREA = X87_END;
export const XMM = Array.from({ length: 16 }, (_, index) => register(V128, XMM_AREA + 16 * index));

export const STATE_SIZE = XMM_AREA + 16 * XMM.length;

/** See `FrontEnd`. */
export const SCRATCH: readonly Table[] = [
  { start: RESULT.offset, size: DIRECTION - RESULT.offset },
  { start: SIMD_SCRATCH, size: X87_START - SIMD_SCRATCH },
  { start: OUTPUT, size: X87_END - OUTPUT },
];

/** The bit of `Machine.mode` that makes accesses through ES, CS, SS and DS add a base and check a limit. */
export const SEGMENTED = 1;
/** The bit that makes instructions heed TF. */
export const STEPPING = 2;
/** The bit that makes SSE arithmetic heed MXCSR. */
export const EXACT_FLOATS = 4;

/** The bits of THREAD_MODE. With none set, code and stack are as wide as the CPU. */
export const CODE_16 = 0x10;
export const STACK_16 = 0x20;
/** A 64-bit CPU runs 32-bit or 16-bit code. */
export const LEGACY_CODE = 0x40;
/** A 32-bit CPU has come to 64-bit code, and can go no further. */
export const NEEDS_64_BIT_CPU = 0x80;
/** AC is set. Programs set it for a moment to identify the processor, so it must not slow their code down for good. */
export const ALIGNMENT_CHECKED = 8;
