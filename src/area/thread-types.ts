// What an emulator can ask of a thread. x86/thread.ts and pointer-thread.ts implement it.

import type {
  Abi,
  Arch,
  CloneOptions,
  Fault,
  FrameSelectors,
  LongFrameSelectors,
  Memory,
  RdhwrOptions,
  RdhwrResult,
  UserDesc,
  Word,
} from "./types.js";
import type { Descriptor } from "./x86/descriptor.js";
import type { BaseRegister, Register, Segment } from "./x86/segment.js";

export type Thread<A extends Arch = Arch> = A extends "x86" ? X86Thread : PointerThread;

/** An x86 thread: its TLS slots, its segment registers, and its share in an LDT. */
export interface X86Thread {
  readonly id: number;
  /** Live views of the six registers, indexed by Register. */
  readonly segments: readonly Segment[];
  /** Changes whenever anything in `segments` does, so an emulator knows when to renew its own copy. */
  readonly revision: number;
  /** The TLS slots, as get_thread_area would describe them. */
  readonly slots: UserDesc[];
  /** Serves a system call: the result register, with errors negated, or undefined if the number is not ours. */
  syscall(abi: Abi, number: Word, first?: Word, second?: Word, third?: Word): number | undefined;

  // The processor

  /** What the instruction that makes a system call of this ABI raises instead, if the kernel has closed that way in. */
  entryFault(abi: Abi): Fault | undefined;
  /** `mov`, `pop` and `lds` into a segment register; for CS, a far jump or call. */
  loadSegment(register: Register, selector: number): Fault | undefined;
  /** The linear address of a data access of `size` bytes at segment:offset, or the fault it raises. */
  translate(register: Register, offset: number, size?: number, access?: "read" | "write"): number | Fault;
  /** What `lar`, `lsl`, `verr` and `verw` find behind a selector; undefined where they all fail. */
  descriptor(selector: number): Descriptor | undefined;
  /** `wrfsbase` and `wrgsbase`. An address in the upper half of the address space is a negative number. */
  writeBase(register: BaseRegister, base: number): void;

  // The kernel

  /** The child of clone, fork or vfork, or a negated errno if CLONE_SETTLS fails the call. */
  clone(options?: CloneOptions): X86Thread | number;
  exec(memory: Memory, abi?: Abi): void;
  /** A context switch to this thread. `previous` is the thread that had the CPU, or null if it was idle. */
  switchFrom(previous: X86Thread | null): void;
  /** The end of a system call or an interrupt. It faults if CS or SS has lost its descriptor. */
  returnToUser(): Fault | undefined;
  /** Call this once the selectors are saved in the frame. `abi` is that of the frame. */
  enterSignalHandler(abi?: Abi): void;
  /** Restores the selectors of an i386 frame. It faults if CS or SS cannot be loaded. */
  sigreturn(frame: FrameSelectors): Fault | undefined;
  /** The same for an x86-64 frame, which restores only CS and SS. */
  longSigreturn(frame: LongFrameSelectors): Fault | undefined;

  // Debuggers

  /** The ABI whose register sets PTRACE_GETREGSET finds in this thread. */
  readonly regsetView: "i386" | "x86_64";
  /** Serves this thread's ptrace request on a stopped tracee, or gives undefined if the request is not ours. */
  ptrace(request: Word, tracee: X86Thread, address: Word, data: Word, abi?: Abi): number | undefined;
  /** A tracer's write to one of this thread's selectors: 0 or a negated errno. `abi` is the tracer's way in. */
  pokeSelector(register: Register, selector: number, abi?: Abi): number;
  /** A tracer's write to this thread's fs_base or gs_base: 0 or a negated errno. */
  pokeBase(register: BaseRegister, base: Word): number;
  /** PTRACE_GETREGSET of NT_386_TLS into a buffer of `length` bytes: the bytes, or a negated errno. */
  readTlsRegset(length?: number): Uint8Array | number;
  /** PTRACE_SETREGSET of NT_386_TLS: the number of bytes used, or a negated errno. */
  writeTlsRegset(bytes: Uint8Array): number;
  /** The contents of this thread's NT_386_TLS note, if its core dump would have one. */
  coreNote(): Uint8Array | undefined;
}

/** A MIPS or m68k thread. Its thread area is one word, which the kernel stores and never looks at. */
export interface PointerThread {
  readonly id: number;
  /** The low 32 bits of the thread pointer, unsigned. */
  readonly pointer: number;
  /** The thread pointer as a 64-bit kernel holds it, unsigned. */
  readonly pointer64: bigint;
  /** Serves a system call: the result register, with errors negated, or undefined if the number is not ours. */
  syscall(abi: Abi, number: Word, first?: Word, second?: Word, third?: Word): number | undefined;
  clone(options?: CloneOptions): PointerThread;
  /** The pointer survives: nothing in exec touches it. */
  exec(memory: Memory, abi?: Abi): void;
  /** Serves this thread's ptrace request on a stopped tracee, or gives undefined if the request is not ours. */
  ptrace(request: Word, tracee: PointerThread, address: Word, data: Word, abi?: Abi): number | undefined;
  /** What the kernel does when `word` raises a reserved-instruction exception on MIPS; undefined means SIGILL. */
  emulateRdhwr(word: number, options?: RdhwrOptions): RdhwrResult | undefined;
}
