import { callNumbers, type PointerThread } from "../../../area/index.js";
import type { Context, Trap } from "../../../cpu/index.js";
import { A0, createContext, D0, INLINE_CALL_RESULT, SP, setInlineSyscall } from "../../../cpu/m68k/index.js";
import { ENOSYS } from "../../abi/errno.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import type { ArchThread, Delivery } from "../../tasks/abi.js";
import type { RegisterSet } from "../../tasks/register-set.js";
import type { Thread } from "../../tasks/thread.js";
import { PointerArchThread, type PointerKernel } from "../common/pointer-area.js";
import { accessRegisters } from "../common/register-sets.js";
import { signalFor } from "./faults.js";
import { PTRACE_REGISTERS_SIZE, registerSets } from "./registers.js";
import { enterHandler } from "./signal-frame.js";

const GET_THREAD_AREA = callNumbers("m68k").get_thread_area as number;

export class M68kArchThread extends PointerArchThread implements ArchThread {
  readonly context: Context;

  constructor(thread: Thread, kernel: PointerKernel, area: PointerThread, parent?: Context) {
    super(thread, kernel, area);
    this.context = parent ? parent.clone(this) : createContext(this);
    this.cpuPointer = area.pointer;
  }

  get stackPointer(): number {
    return this.context.words[SP] >>> 0;
  }

  set stackPointer(address: number) {
    this.context.words[SP] = address;
  }

  protected get cpuPointer(): number {
    return this.context.words[INLINE_CALL_RESULT] >>> 0;
  }

  protected set cpuPointer(pointer: number) {
    const getter = this.inlineNumber(GET_THREAD_AREA, this.kernel.behaviours.getThreadArea);
    setInlineSyscall(this.context, getter, pointer, this.inlineSetter);
  }

  getThreadArea(): number {
    return (this.area.syscall("m68k", GET_THREAD_AREA) ?? -ENOSYS) >>> 0;
  }

  returnToUser(): boolean {
    return true;
  }

  clone(child: Thread, tls: number | undefined): ArchThread {
    return new M68kArchThread(child, this.kernel, this.cloneArea(child, tls), this.context);
  }

  callNumber(): number {
    return this.context.words[D0] >>> 0;
  }

  readArguments(words: Int32Array): void {
    const registers = this.context.words;
    for (let index = 0; index < 5; index++) words[index] = registers[D0 + 1 + index];
    words[5] = registers[A0];
  }

  setResult(result: number): void {
    this.context.words[D0] = result;
  }

  trapEveryCall(): void {
    setInlineSyscall(this.context, 0, this.cpuPointer, 0);
  }

  rewindCall(): void {
    this.context.pc -= 2;
  }

  signalFor(trap: Trap): SignalInfo {
    return signalFor(this.thread, trap);
  }

  enterHandler(delivery: Delivery): void {
    enterHandler(this, delivery);
  }

  registerSets(): RegisterSet[] {
    return registerSets(this);
  }

  ptrace(tracer: Thread, request: number, address: number, data: number): number {
    const answer = this.traceArea(tracer, request, address, data);
    return answer ?? accessRegisters(tracer, this.registerSets(), PTRACE_REGISTERS_SIZE, request, address, data);
  }
}
