import type { Abi } from "../abi.js";
import type { KernelConfig } from "../config.js";
import type { AreaEvent } from "../events.js";
import type { Memory } from "../memory.js";
import { ACCESSED, Descriptor } from "./descriptor.js";
import { CODE_64_SELECTOR, code32Selector, dataSelector, fixedDescriptor, NO_DESCRIPTOR } from "./gdt.js";
import { type Fault, isNull, LDT_BIT, loadFault, REGISTER_NAMES, Register, SegmentRegister } from "./segment.js";

const { ES, CS, SS, DS, FS, GS } = Register;
export const DATA_REGISTERS = [DS, ES, FS, GS] as const;

export interface X86Config extends KernelConfig {
  readonly slots: readonly number[];
}

/** A descriptor whose words change in place, so that setting a slot allocates nothing. */
export class Slot extends Descriptor {
  declare low: number;
  declare high: number;
  /** The processor marks its own copy of the slot on a load. The kernel's next copying wipes the mark. */
  marked = false;

  get free(): boolean {
    return (this.low | this.high) === 0;
  }
}

/** The state of an x86 thread. The calls in the neighbouring files act on it, and X86Thread is its public face. */
export class Task {
  readonly slots: readonly Slot[];
  readonly registers = REGISTER_NAMES.map(() => new SegmentRegister(0, 0));
  /** One array for all the tasks of an address space. It is empty until modify_ldt writes. */
  ldt: (Descriptor | undefined)[] = [];
  /** FS and GS as the kernel last noted them, which is what arch_prctl went by before 4.7. */
  readonly notedSelectors = { [FS]: 0, [GS]: 0 };
  revision = 0;

  constructor(
    readonly kernel: X86Config,
    public memory: Memory,
    readonly id: number,
    public abi: Abi,
  ) {
    this.slots = kernel.slots.map(() => new Slot(0, 0));
  }

  /** The slot at a GDT index, if that is one. */
  slot(index: number): Slot | undefined {
    const position = index - this.kernel.slots[0];
    return position >= 0 && position < this.slots.length ? this.slots[position] : undefined;
  }

  /** What a selector names while the GDT holds the slots of `owner`; null is a kernel thread, whose slots are free. */
  lookUp(selector: number, owner: Task | null = this): Descriptor {
    const index = selector >>> 3;
    if (selector & LDT_BIT) return this.ldt[index] ?? NO_DESCRIPTOR;
    return owner?.slot(index) ?? fixedDescriptor(this.kernel, index);
  }

  /** Loads a register as the processor does. On a fault the register is left alone. */
  load(register: Register, selector: number, owner: Task | null = this): Fault | undefined {
    const descriptor = this.lookUp(selector, owner);
    const fault = loadFault(register, selector, descriptor);
    if (fault) return fault;
    const mark = isNull(selector) ? 0 : ACCESSED;
    if (mark & ~descriptor.high) this.#markAccessed(selector, descriptor);
    this.assign(register, selector, descriptor.low, descriptor.high | mark, descriptor.base);
    return undefined;
  }

  /** Loads a data register on the kernel's behalf: where that faults, the register quietly becomes null. */
  reload(register: Register, owner: Task | null = this, keepBase = false): void {
    const segment = this.registers[register];
    const { selector, low, high, base } = segment;
    const revision = this.revision;
    const fault = this.load(register, selector, owner);
    if (fault) this.load(register, 0);
    if (keepBase) segment.cachedBase = base;
    if (segment.selector === selector && segment.low === low && segment.high === high && segment.base === base) {
      this.revision = revision;
    } else if (this.kernel.observer) {
      this.reportRegister("reload", register, fault);
    }
  }

  assign(register: Register, selector: number, low: number, high: number, base: number): void {
    const segment = this.registers[register];
    if (segment.selector === selector && segment.low === low && segment.high === high && segment.base === base) return;
    segment.selector = selector;
    segment.low = low;
    segment.high = high;
    segment.cachedBase = base;
    this.revision = (this.revision + 1) | 0;
  }

  setBase(register: Register, base: number): void {
    const segment = this.registers[register];
    this.assign(register, segment.selector, segment.low, segment.high, base);
  }

  /** Gives CS and SS the values that a program or a signal handler starts with. */
  resetCodeAndStack(abi: Abi): void {
    this.load(CS, abi === "i386" ? code32Selector(this.kernel) : CODE_64_SELECTOR);
    this.load(SS, dataSelector(this.kernel));
  }

  resetRegisters(): void {
    const data = this.abi === "x86_64" ? 0 : dataSelector(this.kernel);
    this.resetCodeAndStack(this.abi);
    for (const register of DATA_REGISTERS) this.load(register, register < FS ? data : 0);
    this.noteSelectors();
  }

  noteSelectors(): void {
    this.notedSelectors[FS] = this.registers[FS].selector;
    this.notedSelectors[GS] = this.registers[GS].selector;
  }

  /** The kernel copies the slots to the processor's table. */
  publishSlots(): void {
    for (let i = 0; i < this.slots.length; i++) this.slots[i].marked = false;
  }

  /** Whether the kernel saves this data register on entry, and so loads it afresh on every return. */
  reloadsOnReturn(register: Register): boolean {
    const { bits, behaviours } = this.kernel;
    if (bits === 64) return false;
    return register === FS ? behaviours.reloadsFsOnReturn : register !== GS || behaviours.reloadsGsOnReturn;
  }

  report(event: Omit<AreaEvent, "thread">): void {
    this.kernel.observer?.({ thread: this.id, ...event });
  }

  reportRegister(kind: "load" | "reload", register: Register, fault?: Fault): void {
    const { selector, base } = this.registers[register];
    const slot = !(selector & LDT_BIT) && this.slot(selector >>> 3) ? { slot: selector >>> 3 } : {};
    const outcome = fault ? { reason: fault.reason } : { base };
    this.report({ kind, register: REGISTER_NAMES[register], ...slot, selector, ...outcome });
  }

  /** Gives a call's result for an error. */
  refuse(kind: AreaEvent["kind"], errno: number, reason: string): number {
    this.kernel.observer?.({ thread: this.id, kind, errno, reason });
    return -errno;
  }

  #markAccessed(selector: number, descriptor: Descriptor): void {
    if (descriptor instanceof Slot) descriptor.marked = true;
    else this.ldt[selector >>> 3] = new Descriptor(descriptor.low, descriptor.high | ACCESSED);
  }
}
