import { Ptrace } from "../abi.js";
import { Errno } from "../errno.js";
import { int32, unsigned } from "../memory.js";
import type { Abi, Memory, Word } from "../types.js";
import { ARCH_SET_FS, ARCH_SET_GS, addressLimit, archPrctl } from "./arch-prctl.js";
import type { BaseRegister } from "./segment.js";
import { Register } from "./segment.js";
import { fetchUserDesc, NOT_A_SLOT, readBack, reportSlot, setOtherTasksSlot, store, UNWRITABLE } from "./slots.js";
import type { Task } from "./task.js";
import { decodeUserDesc, encodeUserDesc, objection, USER_DESC_SIZE } from "./user-desc.js";

const KIND = "ptrace";

export function ptrace(
  tracer: Task,
  abi: Abi,
  request: number,
  tracee: Task,
  addr: Word,
  data: Word,
): number | undefined {
  const { bits, behaviours } = tracer.kernel;
  if (request === Ptrace.ARCH_PRCTL && abi === "x86_64") {
    return archPrctl(tracee, int32(data), unsigned(addr, 64), tracer.memory);
  }
  if (request !== Ptrace.GET_THREAD_AREA && request !== Ptrace.SET_THREAD_AREA) return undefined;
  if (!behaviours.ptraceThreadArea || abi === "x32" || (bits === 64 && !behaviours.ia32Emulation)) {
    return tracee.refuse(KIND, Errno.EIO, "this kernel lacks the request");
  }
  const index = int32(addr);
  if (index < 0) return tracee.refuse(KIND, Errno.EIO, "the entry number is negative");
  const address = unsigned(data, abi === "i386" ? 32 : 64);
  const get = request === Ptrace.GET_THREAD_AREA;
  const result = get
    ? copySlotOut(tracee, index, tracer.memory, address)
    : setOtherTasksSlot(tracee, KIND, index, fetchUserDesc(tracer.memory, address));
  if (result === 0) reportSlot(tracee, KIND, index, { operation: `PTRACE_${get ? "GET" : "SET"}_THREAD_AREA` });
  return result;
}

function copySlotOut(task: Task, index: number, memory: Memory, address: number): number {
  if (!task.slot(index)) return task.refuse(KIND, Errno.EINVAL, NOT_A_SLOT);
  return memory.write(address, encodeUserDesc(readBack(task, index))) ? 0 : task.refuse(KIND, Errno.EFAULT, UNWRITABLE);
}

/** The selector is only loaded when the tracee runs again, so one that names nothing is accepted here. */
export function pokeSelector(task: Task, register: Register, selector: number, abi: Abi): number {
  const mayBeNull = register !== Register.CS && register !== Register.SS;
  if (selector === 0 ? !mayBeNull : (selector & 3) !== 3) {
    return task.refuse(KIND, Errno.EIO, "the selector does not have privilege 3");
  }
  const { low, high, base } = task.lookUp(selector);
  task.setDescriptor(register, selector, low, high);
  // A 64-bit tracer writes the base separately. A 32-bit one cannot, so for it the base follows the selector.
  if (register < Register.FS || abi === "i386") task.setBase(register, base);
  task.noteSelectors();
  return 0;
}

export function pokeBase(task: Task, register: BaseRegister, base: number): number {
  if (base >= addressLimit(task)) return task.refuse(KIND, Errno.EIO, "the base is outside user space");
  if (!task.kernel.behaviours.pokeBaseActsAsArchPrctl) task.setBase(register, base);
  else if (base !== task.registers[register].base) {
    archPrctl(task, register === Register.FS ? ARCH_SET_FS : ARCH_SET_GS, base, task.memory);
  }
  return 0;
}

/** Only 32-bit tasks have NT_386_TLS. */
export function has32BitView(task: Task): boolean {
  const { bits, behaviours } = task.kernel;
  if (bits === 64 && !behaviours.ia32Emulation) return false;
  return behaviours.regsetViewFollowsCs ? !task.registers[Register.CS].long : task.abi === "i386";
}

function checkRegset(task: Task, length: number): number {
  if (!task.kernel.behaviours.tlsRegset) return task.refuse(KIND, Errno.EIO, "this kernel has no register sets");
  if (!has32BitView(task)) return task.refuse(KIND, Errno.EINVAL, "a 64-bit tracee has no NT_386_TLS");
  if (length % USER_DESC_SIZE !== 0) return task.refuse(KIND, Errno.EINVAL, "the length is not a multiple of 16");
  return 0;
}

function allSlots(task: Task): Uint8Array {
  return Uint8Array.from(task.kernel.slots.flatMap((index) => [...encodeUserDesc(readBack(task, index))]));
}

export function readRegset(task: Task, length: number): Uint8Array | number {
  return checkRegset(task, length) || allSlots(task).slice(0, length);
}

export function writeRegset(task: Task, bytes: Uint8Array): number {
  const error = checkRegset(task, bytes.length);
  if (error) return error;
  const count = Math.min(bytes.length / USER_DESC_SIZE, task.slots.length);
  const records = Array.from({ length: count }, (_, i) => decodeUserDesc(bytes.subarray(i * USER_DESC_SIZE)));
  const reason = records.map((desc) => objection(desc, task.kernel.behaviours)).find(Boolean);
  if (reason) return task.refuse(KIND, Errno.EINVAL, reason);
  records.forEach((desc, i) => {
    store(task, task.slots[i], desc);
    reportSlot(task, KIND, task.kernel.slots[i], { operation: "PTRACE_SETREGSET" });
  });
  return count * USER_DESC_SIZE;
}

export function coreNote(task: Task): Uint8Array | undefined {
  const written = task.kernel.behaviours.tlsCoreNote && has32BitView(task) && task.slots.some((slot) => !slot.free);
  return written ? allSlots(task) : undefined;
}
