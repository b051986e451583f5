import type { Abi } from "../abi.js";
import { type CloneOptions, checkAbi } from "../config.js";
import { type Memory, unsigned, type Word } from "../memory.js";
import type { BaseRegister } from "./arch-prctl.js";
import { ACCESSED, Descriptor } from "./descriptor.js";
import { dispatch, entryFault } from "./dispatch.js";
import * as lifecycle from "./lifecycle.js";
import * as tracing from "./ptrace.js";
import { accessFault, type Fault, REGISTER_NAMES, Register, type Segment } from "./segment.js";
import { readBack } from "./slots.js";
import { Slot, type Task } from "./task.js";
import type { UserDesc } from "./user-desc.js";

/** An x86 thread: its TLS slots, its segment registers, and its share in an LDT. */
export class X86Thread {
  readonly id: number;
  /** Live views of the six registers, indexed by Register. */
  readonly segments: readonly Segment[];
  readonly #task: Task;

  constructor(task: Task) {
    this.id = task.id;
    this.segments = task.registers;
    this.#task = task;
  }

  /** Changes whenever anything in `segments` does, so an emulator knows when to renew its own copy. */
  get revision(): number {
    return this.#task.revision;
  }

  /** The TLS slots, as get_thread_area would describe them. */
  get slots(): UserDesc[] {
    return this.#task.kernel.slots.map((index) => readBack(this.#task, index));
  }

  /** Serves a system call: the result register, with errors negated, or undefined if the number is not ours. */
  syscall(abi: Abi, number: Word, first: Word = 0, second: Word = 0, third: Word = 0): number | undefined {
    return dispatch(this.#task, abi, Number(number), first, second, third);
  }

  // The processor

  /** What the instruction that makes a system call of this ABI raises instead, if the kernel has closed that way in. */
  entryFault(abi: Abi): Fault | undefined {
    return entryFault(this.#task.kernel, checkAbi(this.#task.kernel, abi));
  }

  /** `mov`, `pop` and `lds` into a segment register; for CS, a far jump or call. */
  loadSegment(register: Register, selector: number): Fault | undefined {
    const task = this.#task;
    const value = (selector & 0xffff) | (checkRegister(register) === Register.CS ? 3 : 0);
    const fault = task.load(register, value);
    if (!task.kernel.observer) return fault;
    if (fault) task.report({ kind: "load", register: REGISTER_NAMES[register], selector: value, reason: fault.reason });
    else task.reportRegister("load", register);
    return fault;
  }

  /** The linear address of a data access of `size` bytes at segment:offset, or the fault it raises. */
  translate(register: Register, offset: number, size = 1, access: "read" | "write" = "read"): number | Fault {
    const segment = this.segments[checkRegister(register)];
    if (access !== "read" && access !== "write") throw new RangeError('the access must be "read" or "write"');
    if (this.segments[Register.CS].long) return register >= Register.FS ? segment.base + offset : offset;
    return accessFault(register, segment, offset >>> 0, size, access === "write") ?? (segment.base + offset) >>> 0;
  }

  /** What `lar`, `lsl`, `verr` and `verw` find behind a selector; undefined where they all fail. */
  descriptor(selector: number): Descriptor | undefined {
    const entry = this.#task.lookUp(selector & 0xffff);
    if (entry.system) return undefined;
    return new Descriptor(entry.low, entry.high | (entry instanceof Slot && entry.marked ? ACCESSED : 0));
  }

  /** `wrfsbase` and `wrgsbase`. An address in the upper half of the address space is a negative number. */
  writeBase(register: BaseRegister, base: number): void {
    this.#task.setBase(checkRegister(register, Register.FS), base);
  }

  // The kernel

  /** The child of clone, fork or vfork, or a negated errno if CLONE_SETTLS fails the call. */
  clone(options: CloneOptions = {}): X86Thread | number {
    const child = lifecycle.clone(this.#task, options);
    return typeof child === "number" ? child : new X86Thread(child);
  }

  exec(memory: Memory, abi: Abi = this.#task.abi): void {
    lifecycle.exec(this.#task, memory, abi);
  }

  /** A context switch to this thread. `previous` is the thread that had the CPU, or null if it was idle. */
  switchFrom(previous: X86Thread | null): void {
    lifecycle.switchTo(this.#task, previous ? previous.#task : null);
  }

  /** The end of a system call or an interrupt. It faults if CS or SS has lost its descriptor. */
  returnToUser(): Fault | undefined {
    return lifecycle.returnToUser(this.#task);
  }

  /** Call this once the selectors are saved in the frame. `abi` is that of the frame. */
  enterSignalHandler(abi: Abi = this.#task.abi): void {
    lifecycle.enterSignalHandler(this.#task, abi);
  }

  /** Restores the selectors of an i386 frame. It faults if CS or SS cannot be loaded. */
  sigreturn(frame: lifecycle.FrameSelectors): Fault | undefined {
    return lifecycle.sigreturn(this.#task, frame);
  }

  /** The same for an x86-64 frame, which restores only CS and SS. */
  longSigreturn(frame: lifecycle.LongFrameSelectors): Fault | undefined {
    return lifecycle.longSigreturn(this.#task, frame);
  }

  // Debuggers

  /** The ABI whose register sets PTRACE_GETREGSET finds in this thread. */
  get regsetView(): "i386" | "x86_64" {
    return tracing.has32BitView(this.#task) ? "i386" : "x86_64";
  }

  /** Serves this thread's ptrace request on a stopped tracee, or gives undefined if the request is not ours. */
  ptrace(request: Word, tracee: X86Thread, address: Word, data: Word, abi: Abi = this.#task.abi): number | undefined {
    return tracing.ptrace(this.#task, checkAbi(this.#task.kernel, abi), Number(request), tracee.#task, address, data);
  }

  /** A tracer's write to one of this thread's selectors: 0 or a negated errno. `abi` is the tracer's way in. */
  pokeSelector(register: Register, selector: number, abi: Abi = this.#task.abi): number {
    const task = this.#task;
    return tracing.pokeSelector(task, checkRegister(register), selector & 0xffff, checkAbi(task.kernel, abi));
  }

  /** A tracer's write to this thread's fs_base or gs_base: 0 or a negated errno. */
  pokeBase(register: BaseRegister, base: Word): number {
    return tracing.pokeBase(this.#task, checkRegister(register, Register.FS), unsigned(base, 64));
  }

  /** PTRACE_GETREGSET of NT_386_TLS into a buffer of `length` bytes: the bytes, or a negated errno. */
  readTlsRegset(length = 48): Uint8Array | number {
    return tracing.readRegset(this.#task, length);
  }

  /** PTRACE_SETREGSET of NT_386_TLS: the number of bytes used, or a negated errno. */
  writeTlsRegset(bytes: Uint8Array): number {
    return tracing.writeRegset(this.#task, bytes);
  }

  /** The contents of this thread's NT_386_TLS note, if its core dump would have one. */
  coreNote(): Uint8Array | undefined {
    return tracing.coreNote(this.#task);
  }
}

function checkRegister<R extends Register>(register: R, lowest: Register = Register.ES): R {
  if (Number.isInteger(register) && register >= lowest && register <= Register.GS) return register;
  const choices = REGISTER_NAMES.slice(lowest).map((name) => `Register.${name.toUpperCase()}`);
  throw new RangeError(`the segment register must be one of ${choices.join(", ")}, not ${JSON.stringify(register)}`);
}
