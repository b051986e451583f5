import { type Fault as AreaFault, callNumbers, type Register, type X86Thread } from "../../../area/index.js";
import type { Context } from "../../../cpu/index.js";
import { Fault, joinAddress, READ, WRITE } from "../../../cpu/index.js";
import {
  CS,
  EAX,
  EBX,
  ECX,
  EDI,
  EDX,
  ESI,
  exceptionCode,
  FS,
  getRegister,
  getRegisterHigh,
  requiredMode,
  type SelectorDescription,
  setBase,
  setRegister,
  setRegister64,
  setSegment,
  threadMode,
  type X86Owner,
} from "../../../cpu/x86/index.js";
import { ENOSYS } from "../../abi/errno.js";
import { GENERAL_PROTECTION } from "./faults.js";

const { set_thread_area: SET_THREAD_AREA, get_thread_area: GET_THREAD_AREA } = callNumbers("i386");
const { arch_prctl: ARCH_PRCTL } = callNumbers("x86_64");

export type X86Architecture = "i386" | "x86_64";

/** A 64-bit kernel fills all of RAX, by whichever way the call came in. */
export function setCallResult(context: Context, result: number): void {
  if (context.is64Bit) setRegister64(context, EAX, result);
  else setRegister(context, EAX, result);
}

/** Signed, so that engines need not box it. */
function word(context: Context, register: number): number {
  return getRegister(context, register) | 0;
}

/** Joins the CPU to the thread-area library, which has every rule about selectors and descriptors. */
export class Segments implements X86Owner {
  context!: Context;
  /** The descriptor tables may have changed since the thread last ran its own code. */
  private tablesChanged = false;
  private copiedRevision: number | undefined;
  /** Each register as the CPU has it. */
  private readonly copies = Array.from({ length: 6 }, () => ({ selector: -1, low: 0, high: 0 }));

  /** `isWatched` means that listeners must see each call, and be able to pause at it. */
  constructor(
    readonly area: X86Thread,
    public isWatched: boolean,
    readonly allowsFsgsbase: boolean,
  ) {}

  selector(register: number): number {
    return this.area.segments[register].selector;
  }

  loadSegment(segment: number, selector: number): void {
    const fault = this.area.loadSegment(segment as Register, selector);
    if (fault?.vector === GENERAL_PROTECTION) throw new Fault("protection", fault.errorCode);
    if (fault) throw new Fault("exception", exceptionCode(fault.vector, fault.errorCode));
    this.copyToCpu();
  }

  writeBase(segment: number, base: number): void {
    this.area.writeBase(segment as typeof Register.FS | typeof Register.GS, base);
    this.copyToCpu();
  }

  describeSelector(selector: number): SelectorDescription | undefined {
    return this.area.descriptor(selector);
  }

  syscall(abi: X86Architecture, number: number, first: number, second: number, third: number): number {
    this.tablesChanged = true;
    return this.area.syscall(abi, number, first, second, third) ?? -ENOSYS;
  }

  serveInPlace(number: number, next: number, isLong: boolean): boolean {
    const refusal = isLong ? undefined : this.area.entryFault("i386");
    if (refusal) throw new Fault("protection", refusal.errorCode);
    const isOwn = isLong ? number === ARCH_PRCTL : number === SET_THREAD_AREA || number === GET_THREAD_AREA;
    if (!isOwn || this.isWatched) return false;
    const { context } = this;
    const mode = requiredMode(context) | threadMode(context);
    setCallResult(context, isLong ? this.serveLong(number) : this.serveNarrow(number));
    if (!this.returnToUser() && (requiredMode(context) | threadMode(context)) === mode) return true;
    // The scheduler returns to user mode again, and sees to the fault or the new mode.
    this.tablesChanged = true;
    context.pc = next;
    throw new Fault("budget");
  }

  switchFrom(previous: Segments | undefined): void {
    this.tablesChanged = true;
    this.area.switchFrom(previous ? previous.area : null);
  }

  /** Returns the fault if CS or SS has lost its descriptor. */
  returnToUser(): AreaFault | undefined {
    const fault = this.tablesChanged ? this.area.returnToUser() : undefined;
    this.tablesChanged = false;
    this.copyToCpu();
    return fault;
  }

  copyToCpu(): void {
    const { revision, segments } = this.area;
    if (revision === this.copiedRevision) return;
    this.copiedRevision = revision;
    for (let register = 0; register < segments.length; register++) {
      const { selector, low, high } = segments[register];
      const copy = this.copies[register];
      if (copy.selector === selector && copy.low === low && copy.high === high) {
        // Only FS and GS can have a base that is not their descriptor's.
        if (register >= FS) setBase(this.context, register, segments[register].base);
        continue;
      }
      copy.selector = selector;
      copy.low = low;
      copy.high = high;
      const { base, firstOffset, lastOffset, readable, writable, big, long } = segments[register];
      setSegment(
        this.context,
        register,
        selector,
        base,
        firstOffset,
        lastOffset,
        (readable ? READ : 0) | (writable ? WRITE : 0),
        long && register === CS ? 64 : big ? 32 : 16,
      );
    }
  }

  private serveNarrow(number: number): number {
    const { context } = this;
    return this.syscall("i386", number, word(context, EBX), word(context, ECX), word(context, EDX));
  }

  private serveLong(number: number): number {
    const { context } = this;
    const argument = joinAddress(word(context, ESI), getRegisterHigh(context, ESI));
    return this.syscall("x86_64", number, word(context, EDI), argument, 0);
  }
}
