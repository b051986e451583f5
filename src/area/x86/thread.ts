import { checkAbi } from "../config.js";
import { unsigned } from "../memory.js";
import type * as api from "../thread-types.js";
import type { Abi, CloneOptions, Fault, FrameSelectors, LongFrameSelectors, Memory, UserDesc, Word } from "../types.js";
import { ACCESSED, Descriptor } from "./descriptor.js";
import { dispatch, entryFault } from "./dispatch.js";
import * as lifecycle from "./lifecycle.js";
import * as tracing from "./ptrace.js";
import type { BaseRegister } from "./segment.js";
import { accessFault, REGISTER_NAMES, Register, type Segment } from "./segment.js";
import { readBack } from "./slots.js";
import { Slot, type Task } from "./task.js";

/** The interface says what each member does. */
export class X86Thread implements api.X86Thread {
  readonly id: number;
  readonly segments: readonly Segment[];
  readonly #task: Task;

  constructor(task: Task) {
    this.id = task.id;
    this.segments = task.registers;
    this.#task = task;
  }

  get revision(): number {
    return this.#task.revision;
  }

  get slots(): UserDesc[] {
    return this.#task.kernel.slots.map((index) => readBack(this.#task, index));
  }

  syscall(abi: Abi, number: Word, first: Word = 0, second: Word = 0, third: Word = 0): number | undefined {
    return dispatch(this.#task, abi, Number(number), first, second, third);
  }

  // The processor

  entryFault(abi: Abi): Fault | undefined {
    return entryFault(this.#task.kernel, checkAbi(this.#task.kernel, abi));
  }

  loadSegment(register: Register, selector: number): Fault | undefined {
    const task = this.#task;
    const value = (selector & 0xffff) | (checkRegister(register) === Register.CS ? 3 : 0);
    const fault = task.load(register, value);
    if (!task.kernel.observer) return fault;
    if (fault) task.report({ kind: "load", register: REGISTER_NAMES[register], selector: value, reason: fault.reason });
    else task.reportRegister("load", register);
    return fault;
  }

  translate(register: Register, offset: number, size = 1, access: "read" | "write" = "read"): number | Fault {
    const segment = this.segments[checkRegister(register)];
    if (access !== "read" && access !== "write") throw new RangeError('the access must be "read" or "write"');
    if (this.segments[Register.CS].long) return register >= Register.FS ? segment.base + offset : offset;
    return accessFault(register, segment, offset >>> 0, size, access === "write") ?? (segment.base + offset) >>> 0;
  }

  descriptor(selector: number): Descriptor | undefined {
    const entry = this.#task.lookUp(selector & 0xffff);
    if (entry.system) return undefined;
    return new Descriptor(entry.low, entry.high | (entry instanceof Slot && entry.marked ? ACCESSED : 0));
  }

  writeBase(register: BaseRegister, base: number): void {
    this.#task.setBase(checkRegister(register, Register.FS), base);
  }

  // The kernel

  clone(options: CloneOptions = {}): X86Thread | number {
    const child = lifecycle.clone(this.#task, options);
    return typeof child === "number" ? child : new X86Thread(child);
  }

  exec(memory: Memory, abi: Abi = this.#task.abi): void {
    lifecycle.exec(this.#task, memory, abi);
  }

  switchFrom(previous: X86Thread | null): void {
    lifecycle.switchTo(this.#task, previous ? previous.#task : null);
  }

  returnToUser(): Fault | undefined {
    return lifecycle.returnToUser(this.#task);
  }

  enterSignalHandler(abi: Abi = this.#task.abi): void {
    lifecycle.enterSignalHandler(this.#task, abi);
  }

  sigreturn(frame: FrameSelectors): Fault | undefined {
    return lifecycle.sigreturn(this.#task, frame);
  }

  longSigreturn(frame: LongFrameSelectors): Fault | undefined {
    return lifecycle.longSigreturn(this.#task, frame);
  }

  // Debuggers

  get regsetView(): "i386" | "x86_64" {
    return tracing.has32BitView(this.#task) ? "i386" : "x86_64";
  }

  ptrace(request: Word, tracee: X86Thread, address: Word, data: Word, abi: Abi = this.#task.abi): number | undefined {
    return tracing.ptrace(this.#task, checkAbi(this.#task.kernel, abi), Number(request), tracee.#task, address, data);
  }

  pokeSelector(register: Register, selector: number, abi: Abi = this.#task.abi): number {
    const task = this.#task;
    return tracing.pokeSelector(task, checkRegister(register), selector & 0xffff, checkAbi(task.kernel, abi));
  }

  pokeBase(register: BaseRegister, base: Word): number {
    return tracing.pokeBase(this.#task, checkRegister(register, Register.FS), unsigned(base, 64));
  }

  readTlsRegset(length = 48): Uint8Array | number {
    return tracing.readRegset(this.#task, length);
  }

  writeTlsRegset(bytes: Uint8Array): number {
    return tracing.writeRegset(this.#task, bytes);
  }

  coreNote(): Uint8Array | undefined {
    return tracing.coreNote(this.#task);
  }
}

function checkRegister<R extends Register>(register: R, lowest: Register = Register.ES): R {
  if (Number.isInteger(register) && register >= lowest && register <= Register.GS) return register;
  const choices = REGISTER_NAMES.slice(lowest).map((name) => `Register.${name.toUpperCase()}`);
  throw new RangeError(`the segment register must be one of ${choices.join(", ")}, not ${JSON.stringify(register)}`);
}
