import { Errno } from "../errno.js";
import { unsigned } from "../memory.js";
import type { AreaEvent, Memory, UserDesc, Word } from "../types.js";
import { highWord, lowWord, unpack } from "./descriptor.js";
import { gdtSelector, Register } from "./segment.js";
import { DATA_REGISTERS, type Slot, type Task } from "./task.js";
import { clearsSlot, Flag, isEmpty, objection, readFields, USER_DESC_SIZE, writeFields } from "./user-desc.js";

type Kind = AreaEvent["kind"];

const UNREADABLE = "the user_desc cannot be read";
export const UNWRITABLE = "the user_desc cannot be written";
export const NOT_A_SLOT = "the entry number is not that of a TLS slot";

// The calls allocate nothing. They reuse this one user_desc, and hand an address straight to the memory,
// because one above 2 GiB is boxed each time it is passed on.
const bytes = new Uint8Array(USER_DESC_SIZE);
const entryBytes = bytes.subarray(0, 4);
const view = new DataView(bytes.buffer);
const scratch: UserDesc = { entryNumber: 0, base: 0, limit: 0, flags: 0 };

/** The result is only good until the next call. */
export function fetchUserDesc(memory: Memory, address: number): UserDesc | undefined {
  return memory.read(address, bytes) ? readFields(view, scratch) : undefined;
}

export function setThreadArea(task: Task, pointer: Word, bits: 32 | 64): number {
  const kind = "set_thread_area";
  const address = unsigned(pointer, bits);
  if (!task.memory.read(address, bytes)) return task.refuse(kind, Errno.EFAULT, UNREADABLE);
  const desc = readFields(view, scratch);
  const reason = objection(desc, task.kernel.behaviours);
  if (reason) return task.refuse(kind, Errno.EINVAL, reason);

  let index = desc.entryNumber;
  if (index === -1) {
    index = firstFreeSlot(task);
    if (index === -1) return task.refuse(kind, Errno.ESRCH, "all three slots are taken");
    view.setInt32(0, index, true);
    if (!task.memory.write(address, entryBytes)) return task.refuse(kind, Errno.EFAULT, UNWRITABLE);
  }
  const slot = task.slot(index);
  if (!slot) return task.refuse(kind, Errno.EINVAL, NOT_A_SLOT);

  store(task, slot, desc);
  if (task.kernel.observer) reportSlot(task, kind, index);
  refreshRegisters(task, index);
  return 0;
}

export function getThreadArea(task: Task, pointer: Word, bits: 32 | 64): number {
  const kind = "get_thread_area";
  const address = unsigned(pointer, bits);
  if (!task.memory.read(address, entryBytes)) return task.refuse(kind, Errno.EFAULT, UNREADABLE);
  const index = view.getInt32(0, true);
  if (!task.slot(index)) return task.refuse(kind, Errno.EINVAL, NOT_A_SLOT);
  writeFields(view, readBack(task, index, scratch));
  if (!task.memory.write(address, bytes)) return task.refuse(kind, Errno.EFAULT, UNWRITABLE);
  if (task.kernel.observer) reportSlot(task, kind, index);
  return 0;
}

/** Sets a slot of a task that is not running, for clone and ptrace. No slot is chosen, and the caller reports. */
export function setOtherTasksSlot(task: Task, kind: Kind, index: number, desc: UserDesc | undefined): number {
  const { behaviours } = task.kernel;
  if (!desc) return task.refuse(kind, Errno.EFAULT, UNREADABLE);
  const emptyRefused = kind === "clone" && behaviours.cloneRefusesEmpty && isEmpty(desc, behaviours);
  const reason = emptyRefused ? "clone cannot clear a slot" : objection(desc, behaviours);
  if (reason) return task.refuse(kind, Errno.EINVAL, reason);
  const slot = task.slot(index);
  if (!slot) return task.refuse(kind, Errno.EINVAL, NOT_A_SLOT);

  store(task, slot, desc);
  if (behaviours.refreshesRegisters || behaviours.fsgsbase) {
    for (const register of [Register.FS, Register.GS]) {
      if (task.registers[register].selector === gdtSelector(index)) task.setBase(register, desc.base);
    }
  }
  return 0;
}

export function store(task: Task, slot: Slot, desc: UserDesc): void {
  const { behaviours } = task.kernel;
  const clear = clearsSlot(desc, behaviours);
  slot.low = clear ? 0 : lowWord(desc);
  slot.high = clear ? 0 : highWord(desc, behaviours.presetsAccessedBit);
  task.publishSlots();
}

/** A slot as the kernel describes it to user space. */
export function readBack(task: Task, index: number, into: UserDesc = { ...scratch }): UserDesc {
  const { low, high } = task.slots[index - task.kernel.slots[0]];
  into.entryNumber = index;
  unpack(low, high, into);
  if (task.kernel.behaviours.misreadsSeg32Bit) {
    into.flags = (into.flags & ~Flag.SEG_32BIT) | (into.flags & Flag.LIMIT_IN_PAGES ? Flag.SEG_32BIT : 0);
  }
  return into;
}

export function reportSlot(task: Task, kind: Kind, index: number, details: Partial<AreaEvent> = {}): void {
  const slot = task.slots[index - task.kernel.slots[0]];
  const { base, limit, flags } = slot.toUserDesc();
  const contents = slot.free ? { cleared: true } : { base, limit, flags };
  task.report({ kind, slot: index, selector: gdtSelector(index), ...contents, ...details });
}

function firstFreeSlot(task: Task): number {
  for (let i = 0; i < task.slots.length; i++) if (task.slots[i].free) return task.kernel.slots[i];
  return -1;
}

/** Brings up to date the registers that would be by the time the call has returned. The rest stay stale. */
export function refreshRegisters(task: Task, index: number): void {
  const changed = gdtSelector(index);
  for (let i = 0; i < DATA_REGISTERS.length; i++) {
    const register = DATA_REGISTERS[i];
    const { selector } = task.registers[register];
    if ((selector | 3) !== changed) continue;
    // The call's own test is for the exact selector, so it misses one with other privilege bits.
    const byCall = selector === changed && task.kernel.behaviours.refreshesRegisters;
    if (byCall || task.reloadsOnReturn(register)) task.reload(register);
  }
}
