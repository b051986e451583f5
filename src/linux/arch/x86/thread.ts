import {
  type Fault as AreaFault,
  type Kernel as AreaKernel,
  encodeUserDesc,
  type X86Thread,
} from "../../../area/index.js";
import type { Cpu, Trap } from "../../../cpu/index.js";
import {
  CS,
  canonicalFault,
  createContext,
  DF,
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
  getEflags,
  getRegister,
  getRegisterHigh,
  needs64BitCpu,
  R8,
  R9,
  R10,
  READ_TIME_STAMP,
  RF,
  requiredMode,
  resetFpu,
  SYSCALL_INSTRUCTION,
  setEflags,
  setRegister,
  setRegister64,
  TF,
  to64BitContext,
  VEX_ENCODED,
  type X86Context,
  x86_64,
} from "../../../cpu/x86/index.js";
import { fail } from "../../abi/errno.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import type { Abi, ArchThread, Delivery, ThreadAreaSnapshot } from "../../tasks/abi.js";
import { opaqueArgument } from "../../tasks/dispatch.js";
import type { RegisterSet } from "../../tasks/register-set.js";
import { forceSignal } from "../../tasks/send-signals.js";
import type { Thread } from "../../tasks/thread.js";
import { exceptionFor, failedReturnSignal, isBaseInstruction, isFault } from "./faults.js";
import { pushLongFrame } from "./long-signal-frame.js";
import { registerSets } from "./registers.js";
import { Segments, setCallResult, type X86Architecture } from "./segments.js";
import { pushFrame } from "./signal-frame.js";
import { accessUserArea } from "./user-area.js";
import { emulateVsyscall, isVsyscall } from "./vsyscall.js";

/** The length of `int $0x80`, and of `syscall`. */
const CALL_LENGTH = 2;
const LONG_ARGUMENTS = [EDI, ESI, EDX, R10, R8, R9];

/** One kernel, and the two ABIs that any of its threads can reach. */
export interface X86Machine {
  readonly kernel: AreaKernel<"x86">;
  abi(name: X86Architecture): Abi;
}

export class X86ArchThread implements ArchThread {
  /** Replaced when an i386 program moves to the 64-bit CPU. */
  context: X86Context;
  readonly segments: Segments;
  /** The trapno, err and cr2 of signal frames, which are those of the latest fault. */
  lastFault = { vector: 0, errorCode: 0, address: 0 };
  /** RF, from a fault until the thread next runs its own code. */
  private resumeFlag = 0;

  constructor(
    readonly thread: Thread,
    readonly machine: X86Machine,
    area: X86Thread,
    parent?: X86Context,
  ) {
    const { observer, behaviours } = machine.kernel;
    const isWatched = observer !== undefined || thread.kernel.trapsEveryCall;
    this.segments = new Segments(area, isWatched, behaviours.fsgsbase);
    this.context = parent ? parent.clone(this.segments) : createContext(this.segments, thread.abi.wordSize === 8);
    this.segments.context = this.context;
  }

  get stackPointer(): number {
    const high = this.runsLongCode ? getRegisterHigh(this.context, ESP) | 0 : 0;
    return high * 2 ** 32 + getRegister(this.context, ESP);
  }

  set stackPointer(address: number) {
    setRegister64(this.context, ESP, address);
  }

  get runsLongCode(): boolean {
    return this.segments.area.segments[CS].long;
  }

  /** EIP or RIP. */
  get ip(): number {
    return this.runsLongCode ? this.context.pc : (this.context.pc - this.segments.area.segments[CS].base) >>> 0;
  }

  set ip(offset: number) {
    this.context.pc = this.runsLongCode ? offset : (offset + this.segments.area.segments[CS].base) >>> 0;
  }

  /** As the kernel has saved them. */
  get flags(): number {
    return getEflags(this.context) | this.resumeFlag;
  }

  /** Changes the flags that a program could, but for those in `kept`. */
  setFlags(flags: number, kept: number): void {
    setEflags(this.context, (flags & ~kept) | (this.flags & kept));
    this.resumeFlag = flags & RF;
  }

  switchFrom(previous: Thread | undefined): void {
    const other = previous?.arch;
    this.segments.switchFrom(other instanceof X86ArchThread ? other.segments : undefined);
  }

  returnToUser(cpu: Cpu): boolean {
    const fault = this.segments.returnToUser();
    if (!this.context.is64Bit && (this.has64BitCpu || needs64BitCpu(this.context))) return this.switchTo64Bit(fault);
    const missingMode = requiredMode(this.context) & ~cpu.mode;
    if (missingMode) cpu.mode |= missingMode;
    if (fault) this.failReturn(fault);
    else this.resumeFlag = 0;
    return !fault;
  }

  private get has64BitCpu(): boolean {
    return this.thread.process.space.abi.frontEnd.is64Bit === true;
  }

  /** The first thread to enter 64-bit code moves its address space to the 64-bit CPU, and the others follow as they run. */
  private switchTo64Bit(fault: AreaFault | undefined): false {
    if (!this.has64BitCpu) this.thread.process.space.switchTo64Bit(x86_64);
    this.context = this.segments.context = to64BitContext(this.context);
    if (fault) this.failReturn(fault);
    return false;
  }

  /** CS or SS could not be reloaded. */
  failReturn(fault: AreaFault): void {
    this.lastFault = { ...this.lastFault, vector: fault.vector, errorCode: fault.errorCode };
    forceSignal(this.thread, failedReturnSignal(this.machine.kernel.bits, fault.vector));
  }

  clone(child: Thread, tls: number | undefined): ArchThread {
    const area = this.segments.area.clone({
      id: child.tid,
      memory: child.process.space.areaMemory,
      tls,
      abi: widthOf(this.thread.abi),
    });
    if (typeof area === "number") fail(-area);
    const copy = new X86ArchThread(child, this.machine, area, this.context);
    copy.lastFault = this.lastFault;
    return copy;
  }

  abiOfCall({ code }: Trap): Abi {
    const { abi } = this.thread;
    const name = code === SYSCALL_INSTRUCTION ? "x86_64" : "i386";
    return abi.name === name ? abi : this.machine.abi(name);
  }

  callNumber(): number {
    return getRegister(this.context, EAX);
  }

  readArguments(words: Int32Array): void {
    const { context } = this;
    if (this.thread.abi.wordSize === 8) {
      for (let index = 0; index < LONG_ARGUMENTS.length; index++) {
        words[2 * index] = getRegister(context, LONG_ARGUMENTS[index]);
        words[2 * index + 1] = getRegisterHigh(context, LONG_ARGUMENTS[index]);
      }
      return;
    }
    words[0] = getRegister(context, EBX);
    words[1] = getRegister(context, ECX);
    words[2] = getRegister(context, EDX);
    words[3] = getRegister(context, ESI);
    words[4] = getRegister(context, EDI);
    words[5] = getRegister(context, EBP);
  }

  setResult(result: number): void {
    setCallResult(this.context, result);
  }

  trapEveryCall(): void {
    this.segments.isWatched = true;
  }

  rewindCall(): void {
    this.context.pc -= CALL_LENGTH;
  }

  emulate(trap: Trap): boolean {
    if (isVsyscall(this, trap)) {
      this.resumeFlag = RF;
      emulateVsyscall(this);
      return true;
    }
    if (trap.kind !== "exception" || trap.code !== READ_TIME_STAMP) return false;
    const cycles = this.thread.kernel.clock.readCycles();
    setRegister(this.context, EAX, cycles);
    setRegister(this.context, EDX, cycles / 2 ** 32);
    return true;
  }

  signalFor(raised: Trap): SignalInfo {
    const trap = canonicalFault(this.context, this.thread.memory, raised);
    const { info, vector, errorCode } = exceptionFor(this.thread, trap, this.ip);
    this.lastFault = { vector, errorCode, address: trap.kind === "page" ? trap.address : this.lastFault.address };
    this.resumeFlag = isFault(vector) ? RF : 0;
    return { ...info, cause: trap };
  }

  explain({ kind, code }: Trap): string | undefined {
    if (kind !== "illegal") return undefined;
    if (code === VEX_ENCODED)
      return "the program needs AVX or BMI, which the runner lacks; build it for x86-64-v2 or less";
    if (this.segments.allowsFsgsbase || !this.runsLongCode || !isBaseInstruction(this.thread)) return undefined;
    return `Linux ${this.machine.kernel.release} does not allow rdfsbase, wrfsbase, rdgsbase or wrgsbase`;
  }

  enterHandler(delivery: Delivery): void {
    const { thread, context } = this;
    const isLong = delivery.action.wordSize === 8;
    thread.abi = this.machine.abi(isLong ? "x86_64" : "i386");
    const frame = (isLong ? pushLongFrame : pushFrame)(this, delivery);
    this.segments.area.enterSignalHandler(widthOf(thread.abi));
    this.ip = delivery.action.handler;
    this.stackPointer = frame;
    this.setFlags(this.flags & ~(DF | TF | RF), 0);
    resetFpu(context);
  }

  registerSets(reader: "core" | "tracer"): RegisterSet[] {
    return registerSets(this, reader === "core" ? widthOf(this.thread.process.abi) : this.segments.area.regsetView);
  }

  ptrace(tracer: Thread, request: number, address: number, data: number): number {
    const abi = widthOf(tracer.abi);
    const { area } = (tracer.arch as X86ArchThread).segments;
    // The library narrows these itself, so it needs every bit.
    const answer = area.ptrace(request, this.segments.area, opaqueArgument(tracer, 2), opaqueArgument(tracer, 3), abi);
    if (answer !== undefined) return answer;
    // The older requests show registers as the tracer's own ABI has them.
    const sets = registerSets(this, abi);
    return accessUserArea(tracer, sets, request, address, data);
  }

  describeArea(): ThreadAreaSnapshot {
    const { area } = this.segments;
    const [ds, es, fs, gs] = [DS, ES, FS, GS].map((register) => area.segments[register]);
    return {
      threadPointer: this.thread.process.abi.wordSize === 8 ? fs.base : gs.selector > 3 ? gs.base : undefined,
      slots: Uint8Array.from(area.slots.flatMap((slot) => [...encodeUserDesc(slot)])),
      selectors: { ds: ds.selector, es: es.selector, fs: fs.selector, gs: gs.selector },
      segmentBases: { ds: ds.base, es: es.base, fs: fs.base, gs: gs.base },
    };
  }
}

function widthOf({ name }: Abi): X86Architecture {
  return name as X86Architecture;
}
