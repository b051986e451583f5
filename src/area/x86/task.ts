import type { KernelConfig } from "../config.js";
import type { Abi, AreaEvent, Fault, Memory } from "../types.js";
import { ACCESSED, baseOf, Descriptor } from "./descriptor.js";
import { CODE_64_SELECTOR, code32Selector, dataSelector, fixedDescriptor, NO_DESCRIPTOR } from "./gdt.js";
import { isNull, LDT_BIT, loadFault, REGISTER_NAMES, Register, SegmentRegister } from "./segment.js";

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
  /** A revision at which returning to user mode is known to change nothing. */
  settledRevision = -1;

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

  /** Loads a register as the processor does, which on a fault leaves it alone. `owner` is as for lookUp(). */
  load(register: Register, selector: number, owner: Task | null = this, keepBase = false): Fault | undefined {
    const descriptor = this.lookUp(selector, owner);
    const fault = loadFault(register, selector, descriptor);
    if (fault) return fault;
    const { low, high } = descriptor;
    const mark = isNull(selector) ? 0 : ACCESSED;
    if (mark & ~high) this.#markAccessed(selector, descriptor);
    this.setDescriptor(register, selector, low, high | mark);
    if (!keepBase) this.#setBaseHalves(register, baseOf(low, high), 0);
    return undefined;
  }

  /** Loads a data register on the kernel's behalf: where that faults, the register quietly becomes null. */
  reload(register: Register, owner: Task | null = this, keepBase = false): void {
    const { revision } = this;
    const fault = this.load(register, this.registers[register].selector, owner, keepBase);
    if (fault) this.load(register, 0, owner, keepBase);
    if (this.kernel.observer && this.revision !== revision) this.reportRegister("reload", register, fault);
  }

  /** Everything in a register but its base. */
  setDescriptor(register: Register, selector: number, low: number, high: number): void {
    const segment = this.registers[register];
    if (segment.selector === selector && segment.low === low && segment.high === high) return;
    segment.selector = selector;
    segment.low = low;
    segment.high = high;
    this.revision++;
  }

  setBase(register: Register, base: number): void {
    this.#setBaseHalves(register, base | 0, Math.floor(base / 2 ** 32) | 0);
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

  #setBaseHalves(register: Register, low: number, high: number): void {
    const segment = this.registers[register];
    if (segment.baseLow === low && segment.baseHigh === high) return;
    segment.baseLow = low;
    segment.baseHigh = high;
    this.revision++;
  }

  #markAccessed(selector: number, descriptor: Descriptor): void {
    if (descriptor instanceof Slot) descriptor.marked = true;
    else this.ldt[selector >>> 3] = new Descriptor(descriptor.low, descriptor.high | ACCESSED);
  }
}
