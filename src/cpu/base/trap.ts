/** Why a CPU stopped. What each kind means to a program (a signal, a system call) is the owner's business. */
export const TRAP_KINDS = [
  /** The budget ran out, or an instruction said that the thread is spinning, or the code is PAUSE. */
  "budget",
  /** A system-call instruction; the program counter is already past it. */
  "syscall",
  /** A memory access that the page rights forbid, or to a page that could not be brought in. */
  "page",
  /** An unknown or reserved instruction. */
  "illegal",
  /** A privileged instruction or failed segment check; on x86 `code` is the error code. */
  "protection",
  /** Integer division by zero, or a quotient too large. */
  "divide",
  /** A misaligned access or jump that the hardware refuses. */
  "alignment",
  /** An unmasked floating-point exception. */
  "float",
  /** Any other exception; each CPU documents its `code` values. */
  "exception",
] as const;

/**
 * The code of a "budget" trap that only returns control to the host. To keep runs repeatable, resume the same thread.
 */
export const PAUSE = 1;

export type TrapKind = (typeof TRAP_KINDS)[number];

export interface Trap {
  readonly kind: TrapKind;
  /** Up to 24 bits of detail. For "page" it is the right that was lacking: READ, WRITE or EXECUTE. */
  readonly code: number;
  /** For "page", the first byte that could not be reached. */
  readonly address: number;
}

/**
 * A trap raised from JavaScript: by `GuestMemory`, or by a host function. `Cpu.run` returns it.
 * It is no `Error`, because guests fault routinely and a stack trace is slow to capture.
 */
export class Fault implements Trap {
  constructor(
    readonly kind: TrapKind,
    readonly code: number = 0,
    readonly address: number = 0,
  ) {}
}

/** Packed traps that the runtime serves itself. LEAVE goes on from the top level; STEP does so in the interpreter. */
export const LEAVE = 0xfe;
export const STEP = 0xff;

/** The packed trap which says that the budget is too small for the next block. */
export const SPENT = 0xfd;

/** A trap as one number, which is how WebAssembly returns it. Zero means no trap. */
export function packTrap(kind: TrapKind, code: number): number {
  return (TRAP_KINDS.indexOf(kind) + 1) | (code << 8);
}

export function unpackTrap(packed: number): Trap {
  return new Fault(TRAP_KINDS[(packed & 0xff) - 1], packed >>> 8);
}
