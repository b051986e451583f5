/**
 * How x86 exceptions appear as traps. #DE is "divide", #UD "illegal", #GP "protection" (with its error code), #PF
 * "page", #AC "alignment", #MF and #XM "float", and `int $0x80` and `syscall` are "syscall". The others are
 * "exception", with a code made by `exceptionCode`.
 */

/** The code of a "syscall" trap that comes from the `syscall` instruction. That of `int $0x80` is 0. */
export const SYSCALL_INSTRUCTION = 1;
/** The code of an "illegal" trap at an instruction with a VEX or EVEX prefix: AVX, AVX-512, FMA or BMI. */
export const VEX_ENCODED = 1;
/** The code of a "float" trap that SSE raised. That of the x87 is 0. */
export const SIMD_EXCEPTION = 1;

/** After one instruction run with TF set. */
export const DEBUG = 1;
/** After `int1`, which has the same vector and no error code. */
export const INT1 = 0x101;
/** The program counter is past the `int3`. */
export const BREAKPOINT = 3;
/** The program counter is past the `into`. */
export const OVERFLOW = 4;
export const BOUND_RANGE = 5;
export const SEGMENT_NOT_PRESENT = 11;
export const STACK_FAULT = 12;
/** No exception of the hardware's: the program counter is past an `rdtsc`, and the owner is to set EAX and EDX. */
export const READ_TIME_STAMP = 0xff;

/** The vector is `code & 0xff` and the error code `code >>> 8`. */
export function exceptionCode(vector: number, errorCode: number = 0): number {
  return vector | (errorCode << 8);
}
