import {
  type Fault as AreaFault,
  type Kernel as AreaKernel,
  callNumbers,
  type Register,
  type X86Thread,
} from "../../../area/index.js";
import type { Context } from "../../../cpu/context.js";
import { READ, WRITE } from "../../../cpu/memory.js";
import { Fault } from "../../../cpu/trap.js";
import {
  CS,
  endBaseShortcut,
  exceptionCode,
  FS,
  type SelectorDescription,
  setSegment,
  startBaseShortcut,
  type X86Owner,
} from "../../../cpu/x86/state.js";
import { ENOSYS } from "../../errno.js";
import type { AreaMemory } from "../area-memory.js";
import { GENERAL_PROTECTION } from "./faults.js";

const SET_THREAD_AREA = callNumbers("i386").set_thread_area as number;

/** Joins the CPU to the thread-area library, which has every rule about selectors and descriptors. */
export class Segments implements X86Owner {
  context!: Context;
  /** The descriptor tables may have changed since the thread last ran its own code. */
  private tablesChanged = false;
  private copiedRevision: number | undefined;
  /** Whether the CPU may serve repeats of the last set_thread_area. That lasts until it next stops. */
  private shortcut: "off" | "granted" | "running" = "off";

  constructor(
    private readonly libraryThread: X86Thread,
    private readonly kernel: AreaKernel<"x86">,
    private readonly memory: AreaMemory,
  ) {}

  /** The library's thread, told of any call that the CPU has served. */
  get area(): X86Thread {
    if (this.shortcut !== "off") this.endShortcut();
    return this.libraryThread;
  }

  selector(register: number): number {
    return this.area.segments[register].selector;
  }

  loadSegment(segment: number, selector: number): void {
    const target = segment === CS ? this.area.descriptor(selector) : undefined;
    if (target?.present && !target.big) throw new Fault("protection", selector & 0xfffc);
    const fault = this.area.loadSegment(segment as Register, selector);
    if (fault?.vector === GENERAL_PROTECTION) throw new Fault("protection", fault.errorCode);
    if (fault) throw new Fault("exception", exceptionCode(fault.vector, fault.errorCode));
    this.copyToCpu();
  }

  describeSelector(selector: number): SelectorDescription | undefined {
    return this.area.descriptor(selector);
  }

  syscall(number: number, first: number, second: number, third: number): number {
    this.tablesChanged = true;
    return this.area.syscall("i386", number, first, second, third) ?? -ENOSYS;
  }

  /** `isWatched` means that every call must be seen. */
  setThreadArea(address: number, second: number, third: number, isWatched: boolean): number {
    const result = this.syscall(SET_THREAD_AREA, address, second, third);
    if (result === 0 && !isWatched && !this.kernel.observer && !this.kernel.behaviours.earlyInterface)
      this.grantShortcut(address);
    return result;
  }

  switchFrom(previous: Segments | undefined): void {
    this.tablesChanged = true;
    this.area.switchFrom(previous ? previous.area : null);
  }

  /** Returns the fault if CS or SS has lost its descriptor. */
  returnToUser(): AreaFault | undefined {
    if (this.shortcut === "running") this.endShortcut();
    else if (this.shortcut === "granted") this.shortcut = "running";
    const fault = this.tablesChanged ? this.libraryThread.returnToUser() : undefined;
    this.tablesChanged = false;
    this.copyToCpu();
    return fault;
  }

  /** Only where another base can change nothing but the slot, and FS or GS if they name it. */
  private grantShortcut(address: number): void {
    const { memory } = this.memory;
    const { segments } = this.libraryThread;
    // With a limit of zero, the base decides whether a descriptor counts as empty.
    if (memory.read32(address + 8) === 0) return;
    const selector = memory.read32(address) * 8 + 3;
    let followers = 0;
    for (let register = 0; register < segments.length; register++) {
      if ((segments[register].selector | 3) !== selector) continue;
      const isRefreshed = segments[register].selector === selector && this.kernel.behaviours.refreshesRegisters;
      if (register < FS || !isRefreshed) return;
      followers |= 1 << register;
    }
    startBaseShortcut(this.context, memory, SET_THREAD_AREA, address, followers);
    this.shortcut = "granted";
  }

  private endShortcut(): void {
    this.shortcut = "off";
    this.memory.replay(endBaseShortcut(this.context), () => this.libraryThread.syscall("i386", SET_THREAD_AREA));
  }

  private copyToCpu(): void {
    const { revision, segments } = this.libraryThread;
    if (revision === this.copiedRevision) return;
    this.copiedRevision = revision;
    for (let register = 0; register < segments.length; register++) {
      const { selector, base, firstOffset, lastOffset, readable, writable } = segments[register];
      setSegment(
        this.context,
        register,
        selector,
        base,
        firstOffset,
        lastOffset,
        (readable ? READ : 0) | (writable ? WRITE : 0),
      );
    }
  }
}
