import { Errno } from "../errno.js";
import { writeInteger } from "../memory.js";
import type { AreaEvent, Memory } from "../types.js";
import type { BaseRegister } from "./segment.js";
import { gdtSelector, Register } from "./segment.js";
import { store } from "./slots.js";
import type { Task } from "./task.js";
import { Flag, MAX_LIMIT } from "./user-desc.js";

const KIND = "arch_prctl";
const OUTSIDE = "the base is outside user space";
export const ARCH_SET_FS = 0x1002;
export const ARCH_SET_GS = 0x1001;

const CODES = new Map<number, { operation: string; register: BaseRegister; set: boolean }>([
  [ARCH_SET_GS, { operation: "ARCH_SET_GS", register: Register.GS, set: true }],
  [ARCH_SET_FS, { operation: "ARCH_SET_FS", register: Register.FS, set: true }],
  [0x1003, { operation: "ARCH_GET_FS", register: Register.FS, set: false }],
  [0x1004, { operation: "ARCH_GET_GS", register: Register.GS, set: false }],
]);

/** Acts on `task`. Results go to `memory`, which under ptrace is the tracer's. */
export function archPrctl(task: Task, code: number, argument: number, memory: Memory): number {
  const request = CODES.get(code);
  if (!request) return task.refuse(KIND, Errno.EINVAL, "the code is not one for the FS or GS base");
  const { operation, register, set } = request;
  if (set) {
    if (argument >= addressLimit(task)) return task.refuse(KIND, Errno.EPERM, OUTSIDE);
    setBase(task, register, argument);
  }
  if (!set && !writeInteger(memory, argument, BigInt(getBase(task, register)), 8, true)) {
    return task.refuse(KIND, Errno.EFAULT, "the result cannot be written");
  }
  if (task.kernel.observer) task.report({ kind: KIND, operation, ...describeBase(task, register) });
  return 0;
}

/** CLONE_SETTLS by the 64-bit entry, which does to the child what ARCH_SET_FS would. */
export function setChildBase(child: Task, base: number, parent: number): number {
  if (base >= addressLimit(child)) return child.refuse("clone", Errno.EPERM, OUTSIDE);
  setBase(child, Register.FS, base);
  child.report({ kind: "clone", operation: "CLONE_SETTLS", parent, ...describeBase(child, Register.FS) });
  return 0;
}

function describeBase(task: Task, register: BaseRegister): Pick<AreaEvent, "slot" | "selector" | "base"> {
  const { selector } = task.registers[register];
  return { ...(usesSlot(task, register) && { slot: selector >> 3 }), selector, base: getBase(task, register) };
}

export function addressLimit(task: Task): number {
  return task.abi !== "x86_64" && task.kernel.behaviours.archPrctlUsesTaskLimit ? 0xffff_e000 : 2 ** 47 - 4096;
}

/** Old kernels lent FS the first slot and GS the second, because loading a selector was quicker than an MSR. */
function borrowedIndex(task: Task, register: BaseRegister): number {
  return task.kernel.slots[register - Register.FS];
}

function usesSlot(task: Task, register: BaseRegister): boolean {
  const borrowed = gdtSelector(borrowedIndex(task, register));
  return task.kernel.behaviours.archPrctlBorrowsSlots && task.notedSelectors[register] === borrowed;
}

function setBase(task: Task, register: BaseRegister, base: number): void {
  if (task.kernel.behaviours.archPrctlBorrowsSlots && base <= 0xffff_ffff) {
    const entryNumber = borrowedIndex(task, register);
    const flags = Flag.SEG_32BIT | Flag.LIMIT_IN_PAGES | Flag.USEABLE;
    store(task, task.slots[register - Register.FS], { entryNumber, base, limit: MAX_LIMIT, flags });
    task.load(register, gdtSelector(entryNumber));
  } else {
    task.setDescriptor(register, 0, 0, 0);
    task.setBase(register, base);
  }
  task.notedSelectors[register] = task.registers[register].selector;
}

function getBase(task: Task, register: BaseRegister): number {
  return (usesSlot(task, register) ? task.slots[register - Register.FS] : task.registers[register]).base;
}
