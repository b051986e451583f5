import { decodeRdhwr, type PointerThread } from "../../../area/index.js";
import type { Context, Trap } from "../../../cpu/index.js";
import { READ } from "../../../cpu/index.js";
import {
  clearLink,
  createContext,
  getRegister,
  getSpecial,
  type MipsOwner,
  REGISTER,
  setFloatRegister,
  setInlineSyscall,
  setRegister,
  setSpecial,
  USER_LOCAL,
} from "../../../cpu/mips/index.js";
import { MIPS_ERRNOS } from "../../abi/mips-conventions.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import type { ArchThread, Delivery } from "../../tasks/abi.js";
import type { RegisterSet } from "../../tasks/register-set.js";
import type { Thread } from "../../tasks/thread.js";
import { PointerArchThread, type PointerKernel } from "../common/pointer-area.js";
import { signalFor } from "./faults.js";
import { accessRegisters, lowWord, registerSets } from "./registers.js";
import { enterHandler } from "./signal-frame.js";

const { v0, a0, a3, sp } = REGISTER;
/** syscall(2) as a system call: the real number comes first, and the arguments move up by one. */
const INDIRECT_CALL = 4000;
const REGISTER_ARGUMENTS = 4;

export class MipsArchThread extends PointerArchThread implements ArchThread, MipsOwner {
  readonly context: Context;
  /** The address of the latest failed access. */
  badAddress = 0;

  constructor(thread: Thread, kernel: PointerKernel, area: PointerThread, parent?: Context) {
    super(thread, kernel, area);
    this.context = parent ? parent.clone(this) : createContext(this);
    for (let index = 0; !parent && index < 32; index++) setFloatRegister(this.context, index, 0xffff_ffff_ffff_ffffn);
    this.cpuPointer = area.pointer;
    setInlineSyscall(this.context, this.inlineSetter);
  }

  get stackPointer(): number {
    return getRegister(this.context, sp);
  }

  set stackPointer(address: number) {
    setRegister(this.context, sp, address);
  }

  protected get cpuPointer(): number {
    return getSpecial(this.context, USER_LOCAL);
  }

  protected set cpuPointer(pointer: number) {
    setSpecial(this.context, USER_LOCAL, pointer);
  }

  emulateRdhwr(instruction: number): number | undefined {
    const result = this.area.emulateRdhwr(instruction);
    // Where the kernel skips the instruction, the register that it names keeps its value.
    if (result?.destination === 0) return getRegister(this.context, decodeRdhwr(instruction)?.destination ?? 0);
    return result && lowWord(result.value);
  }

  returnToUser(): boolean {
    clearLink(this.context);
    return true;
  }

  clone(child: Thread, tls: number | undefined): ArchThread {
    return new MipsArchThread(child, this.kernel, this.cloneArea(child, tls), this.context);
  }

  callNumber(): number {
    const number = getRegister(this.context, v0);
    return number === INDIRECT_CALL ? getRegister(this.context, a0) : number;
  }

  readArguments(words: Int32Array, count: number): void {
    const skipped = getRegister(this.context, v0) === INDIRECT_CALL ? 1 : 0;
    for (let index = 0; index < count; index++) {
      const position = index + skipped;
      words[index] =
        position < REGISTER_ARGUMENTS ? getRegister(this.context, a0 + position) : this.stackWord(position);
    }
  }

  setResult(result: number): void {
    setRegister(this.context, v0, result < 0 ? MIPS_ERRNOS.toGuest(-result) : result);
    setRegister(this.context, a3, result < 0 ? 1 : 0);
  }

  trapEveryCall(): void {
    setInlineSyscall(this.context, 0);
  }

  rewindCall(): void {
    this.context.pc -= 4;
  }

  signalFor(trap: Trap): SignalInfo {
    if (trap.kind === "page") this.badAddress = trap.address;
    return signalFor(this.thread, trap);
  }

  enterHandler(delivery: Delivery): void {
    enterHandler(this, delivery);
  }

  registerSets(): RegisterSet[] {
    return registerSets(this);
  }

  ptrace(tracer: Thread, request: number, address: number, data: number): number {
    return this.traceArea(tracer, request, address, data) ?? accessRegisters(tracer, this, request, address, data);
  }

  /** Linux takes an argument that cannot be read as zero. */
  private stackWord(position: number): number {
    const { memory } = this.thread;
    const address = this.stackPointer + 4 * position;
    return memory.accessible(address, 4, READ) === 4 ? memory.read32(address) : 0;
  }
}
