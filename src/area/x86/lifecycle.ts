import { checkAbi, checkMemory } from "../config.js";
import { unsigned } from "../memory.js";
import type { Abi, CloneOptions, Fault, FrameSelectors, LongFrameSelectors, Memory } from "../types.js";
import { setChildBase } from "./arch-prctl.js";
import { CODE_64_SELECTOR, code32Selector, dataSelector } from "./gdt.js";
import { isNull, loadFault, Register } from "./segment.js";
import { fetchUserDesc, reportSlot, setOtherTasksSlot } from "./slots.js";
import { DATA_REGISTERS, Task } from "./task.js";

const { ES, CS, SS, DS, FS, GS } = Register;

export function clone(
  parent: Task,
  { id = parent.id + 1, memory, tls, abi = parent.abi }: CloneOptions,
): Task | number {
  const { behaviours, observer } = parent.kernel;
  checkAbi(parent.kernel, abi);
  const child = new Task(parent.kernel, checkMemory(memory ?? parent.memory), id, parent.abi);
  child.ldt = child.memory === parent.memory ? parent.ldt : parent.ldt.slice();
  parent.slots.forEach(({ low, high }, i) => {
    child.slots[i].low = low;
    child.slots[i].high = high;
  });
  parent.registers.forEach(({ selector, low, high, base }, register) => {
    child.setDescriptor(register as Register, selector, low, high);
    child.setBase(register as Register, base);
  });
  child.noteSelectors();

  if (tls === undefined || !behaviours.setThreadArea || behaviours.earlyInterface) {
    child.report({ kind: "clone", parent: parent.id });
  } else if ((behaviours.cloneFollowsEntryPath ? abi : parent.abi) === "i386") {
    const desc = fetchUserDesc(parent.memory, unsigned(tls, 32));
    const index = desc?.entryNumber ?? -1;
    const result = setOtherTasksSlot(child, "clone", index, desc);
    if (result < 0) return result;
    if (observer) reportSlot(child, "clone", index, { parent: parent.id });
  } else {
    const result = setChildBase(child, unsigned(tls, 64), parent.id);
    if (result < 0) return result;
  }
  // A child cannot run without being switched to, so an embedder that models no switches loses nothing.
  switchTo(child, child);
  return child;
}

export function exec(task: Task, memory: Memory, abi: Abi): void {
  checkAbi(task.kernel, abi);
  task.memory = checkMemory(memory);
  task.abi = abi;
  task.ldt = [];
  const cleared = task.kernel.behaviours.execClearsSlots;
  if (cleared) for (const slot of task.slots) slot.low = slot.high = 0;
  task.publishSlots();
  task.resetRegisters();
  task.report({ kind: "exec", cleared });
}

export function switchTo(task: Task, previous: Task | null): void {
  const { bits, behaviours } = task.kernel;
  task.publishSlots();
  // The bug: DS and ES were loaded while the GDT still held the outgoing task's slots.
  const owner = behaviours.dsEsSwitchBug ? previous : task;
  task.reload(DS, owner);
  task.reload(ES, owner);
  for (let register: Register = FS; register <= GS; register++) {
    const keepBase = bits === 64 && (behaviours.fsgsbase || task.registers[register].selector === 0);
    task.reload(register as Register, task, keepBase);
  }
  task.noteSelectors();
}

export function returnToUser(task: Task): Fault | undefined {
  if (task.revision === task.settledRevision) return undefined;
  for (let i = 0; i < DATA_REGISTERS.length; i++) {
    if (task.reloadsOnReturn(DATA_REGISTERS[i])) task.reload(DATA_REGISTERS[i]);
  }
  return iret(task, task.registers[CS].selector, task.registers[SS].selector);
}

/** Besides loading CS and SS, the instruction turns the null selectors 1 to 3 into 0. */
function iret(task: Task, code: number, stack: number): Fault | undefined {
  const { behaviours } = task.kernel;
  for (let i = 0; i < DATA_REGISTERS.length; i++) {
    const register = DATA_REGISTERS[i];
    const cleared = register < FS ? behaviours.iretClearsNullDsEs : behaviours.iretClearsNullFsGs;
    if (cleared && isNull(task.registers[register].selector)) task.setDescriptor(register, 0, 0, 0);
  }
  // The usual descriptors never change, so a register that holds one needs no reloading.
  const usualCode = code === code32Selector(task.kernel) || (code === CODE_64_SELECTOR && task.kernel.bits === 64);
  const usual = usualCode && stack === dataSelector(task.kernel);
  if (!usual || task.registers[CS].selector !== code || task.registers[SS].selector !== stack) {
    return task.load(CS, code) ?? task.load(SS, stack);
  }
  if (!task.reloadsOnReturn(DS)) task.settledRevision = task.revision;
  return undefined;
}

export function enterSignalHandler(task: Task, abi: Abi): void {
  const stack = usableStack(task, task.registers[SS].selector);
  task.resetCodeAndStack(checkAbi(task.kernel, abi));
  if (abi === "x86_64") return void task.load(SS, stack);
  task.load(DS, dataSelector(task.kernel));
  task.load(ES, dataSelector(task.kernel));
}

/** 64-bit code ignores SS, so the kernel replaces one that would make the return fault, and keeps any other. */
function usableStack(task: Task, selector: number): number {
  return loadFault(SS, selector, task.lookUp(selector)) ? dataSelector(task.kernel) : selector;
}

export function longSigreturn(task: Task, { cs, ss, strict }: LongFrameSelectors): Fault | undefined {
  const [code, stack] = [(cs & 0xffff) | 3, (ss & 0xffff) | 3];
  return iret(task, code, strict || !task.lookUp(code).long ? stack : usableStack(task, stack));
}

export function sigreturn(task: Task, frame: FrameSelectors): Fault | undefined {
  const { bits, behaviours } = task.kernel;
  const restore = (register: Register, saved: number): void => {
    const forced = behaviours.sigreturnForcesPrivilege && !(isNull(saved) && behaviours.sigreturnKeepsNullSelectors);
    const selector = forced ? saved | 3 : saved;
    if (bits === 64 && selector === task.registers[register].selector) return;
    if (task.load(register, selector)) task.load(register, 0);
  };
  restore(GS, frame.gs & 0xffff);
  restore(FS, frame.fs & 0xffff);
  restore(DS, frame.ds & 0xffff);
  restore(ES, frame.es & 0xffff);
  return iret(task, (frame.cs & 0xffff) | 3, (frame.ss & 0xffff) | 3);
}
