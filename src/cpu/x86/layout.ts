import { register } from "../translator/front-end.js";
import { I32, V128 } from "../translator/values.js";
import { X87_END } from "./x87/state.js";

/** General registers, numbered as instructions encode them. */
export const EAX = 0;
export const ECX = 1;
export const EDX = 2;
export const EBX = 3;
export const ESP = 4;
export const EBP = 5;
export const ESI = 6;
export const EDI = 7;

/** Segment registers, likewise. */
export const ES = 0;
export const CS = 1;
export const SS = 2;
export const DS = 3;
export const FS = 4;
export const GS = 5;

/** ZF, SF and PF follow from the last result, sign-extended. */
export const RESULT = register(I32, 0x04, true);
/** CF, as 0 or 1. It stands alone because many instructions change only it, or all but it. */
export const CARRY = register(I32, 0x08, true);
/** OF is bit 31 xor bit 30 and AF is bit 3, as in the carries out of each bit of a sum. */
export const DETAIL = register(I32, 0x0c, true);
/** Bits of DETAIL that invert SF and PF, for the combinations that no result has. */
export const INVERT_SIGN = 1;
export const INVERT_PARITY = 2;

/** DF, as the step of a string instruction: 1 or -1. */
export const DIRECTION = 0x10;
/** The other bits of EFLAGS that a program can change. */
export const SYSTEM_FLAGS = 0x14;
export const MXCSR = 0x18;
/** One bit for each of ES, CS, SS and DS that is not flat. */
export const UNFLAT_SEGMENTS = 0x1c;

export const GENERAL = Array.from({ length: 8 }, (_, index) => register(I32, 0x20 + 4 * index));

export const XMM_AREA = 0x40;
export const XMM = Array.from({ length: 8 }, (_, index) => register(V128, XMM_AREA + 16 * index));

/** Offsets within a segment's record. A span is a 64-bit count of the bytes from FIRST on that allow the access. */
export const SELECTOR = 0;
export const BASE = 4;
export const FIRST = 8;
export const LAST = 12;
export const READ_SPAN = 16;
export const WRITE_SPAN = 24;

export function segmentRecord(segment: number): number {
  return 0xc0 + 32 * segment;
}

/** Not zero if the last instruction began with TF set, so that a trap is due. */
export const STEPPED = register(I32, 0x180);
/** Not zero once the program has shown that it cares about MXCSR. */
export const MXCSR_WRITTEN = 0x184;
/** Three vectors on their way to and from a host function. */
export const SIMD_SCRATCH = 0x190;

/** The x87's registers come last. */
export const STATE_SIZE = X87_END;

/** The bit of `Machine.mode` that makes accesses through ES, CS, SS and DS add a base and check a limit. */
export const SEGMENTED = 1;
/** The bit that makes instructions heed TF. */
export const STEPPING = 2;
/** The bit that makes SSE arithmetic heed MXCSR. */
export const EXACT_FLOATS = 4;
