import {
  type Fault as AreaFault,
  type Kernel as AreaKernel,
  encodeUserDesc,
  type X86Thread,
} from "../../../area/index.js";
import type { Context, Cpu, Trap } from "../../../cpu/index.js";
import {
  CS,
  createContext,
  DS,
  EAX,
  EBP,
  EBX,
  ECX,
  EDI,
  EDX,
  ES,
  ESI,
  ESP,
  FS,
  GS,
  getRegister,
  requiredMode,
  setRegister,
} from "../../../cpu/x86/index.js";
import { fail } from "../../abi/errno.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import type { ArchThread, Delivery, ThreadAreaSnapshot } from "../../tasks/abi.js";
import type { RegisterSet } from "../../tasks/register-set.js";
import { forceSignal } from "../../tasks/send-signals.js";
import type { Thread } from "../../tasks/thread.js";
import { accessRegisters } from "../common/register-sets.js";
import { exceptionFor, failedReturnSignal } from "./faults.js";
import { GENERAL_SIZE, registerSets } from "./registers.js";
import { Segments } from "./segments.js";
import { enterHandler } from "./signal-frame.js";

/** The length of `int $0x80`. */
const CALL_LENGTH = 2;

export class X86ArchThread implements ArchThread {
  readonly context: Context;
  readonly segments: Segments;
  /** The trapno, err and cr2 of signal frames, which are those of the latest fault. */
  lastFault = { vector: 0, errorCode: 0, address: 0 };

  constructor(
    readonly thread: Thread,
    private readonly kernel: AreaKernel<"x86">,
    area: X86Thread,
    parent?: Context,
  ) {
    this.segments = new Segments(area, kernel.observer !== undefined || thread.kernel.callTracer !== undefined);
    this.context = parent ? parent.clone(this.segments) : createContext(this.segments);
    this.segments.context = this.context;
  }

  get stackPointer(): number {
    return getRegister(this.context, ESP);
  }

  set stackPointer(address: number) {
    setRegister(this.context, ESP, address);
  }

  get eip(): number {
    return (this.context.pc - this.segments.area.segments[CS].base) >>> 0;
  }

  set eip(offset: number) {
    this.context.pc = offset + this.segments.area.segments[CS].base;
  }

  switchFrom(previous: Thread | undefined): void {
    const other = previous?.arch;
    this.segments.switchFrom(other instanceof X86ArchThread ? other.segments : undefined);
  }

  returnToUser(cpu: Cpu): boolean {
    const fault = this.segments.returnToUser();
    const missingMode = requiredMode(this.context) & ~cpu.mode;
    if (missingMode) cpu.mode |= missingMode;
    if (fault) this.failReturn(fault);
    return !fault;
  }

  /** CS or SS could not be reloaded. */
  failReturn(fault: AreaFault): void {
    this.lastFault = { ...this.lastFault, vector: fault.vector, errorCode: fault.errorCode };
    forceSignal(this.thread, failedReturnSignal(this.kernel.bits, fault.vector));
  }

  clone(child: Thread, tls: number | undefined): ArchThread {
    const area = this.segments.area.clone({ id: child.tid, memory: child.process.space.areaMemory, tls });
    if (typeof area === "number") fail(-area);
    return new X86ArchThread(child, this.kernel, area, this.context);
  }

  callNumber(): number {
    return getRegister(this.context, EAX);
  }

  readArguments(words: Int32Array): void {
    const { context } = this;
    words[0] = getRegister(context, EBX);
    words[1] = getRegister(context, ECX);
    words[2] = getRegister(context, EDX);
    words[3] = getRegister(context, ESI);
    words[4] = getRegister(context, EDI);
    words[5] = getRegister(context, EBP);
  }

  setResult(result: number): void {
    setRegister(this.context, EAX, result);
  }

  rewindCall(): void {
    this.context.pc -= CALL_LENGTH;
  }

  signalFor(trap: Trap): SignalInfo {
    const { info, vector, errorCode } = exceptionFor(this.thread, trap, this.eip);
    this.lastFault = { vector, errorCode, address: trap.kind === "page" ? trap.address : this.lastFault.address };
    return info;
  }

  enterHandler(delivery: Delivery): void {
    enterHandler(this, delivery);
  }

  registerSets(): RegisterSet[] {
    return registerSets(this);
  }

  ptrace(tracer: Thread, request: number, address: number, data: number): number {
    const answer = (tracer.arch as X86ArchThread).segments.area.ptrace(request, this.segments.area, address, data);
    return answer ?? accessRegisters(tracer, this.registerSets(), GENERAL_SIZE, request, address, data);
  }

  describeArea(): ThreadAreaSnapshot {
    const { area } = this.segments;
    const [ds, es, fs, gs] = [DS, ES, FS, GS].map((register) => area.segments[register]);
    return {
      threadPointer: gs.selector > 3 ? gs.base : undefined,
      slots: Uint8Array.from(area.slots.flatMap((slot) => [...encodeUserDesc(slot)])),
      selectors: { ds: ds.selector, es: es.selector, fs: fs.selector, gs: gs.selector },
      segmentBases: { ds: ds.base, es: es.base, fs: fs.base, gs: gs.base },
    };
  }
}
