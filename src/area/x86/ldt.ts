import { Errno } from "../errno.js";
import { Descriptor } from "./descriptor.js";
import { gdtSelector, LDT_BIT, Register } from "./segment.js";
import { fetchUserDesc } from "./slots.js";
import { DATA_REGISTERS, type Task } from "./task.js";
import { Flag, isEmpty, USER_DESC_SIZE } from "./user-desc.js";

const KIND = "modify_ldt";
const ENTRIES = 8192;
const ENTRY_SIZE = 8;
const [READ, WRITE_OLD, READ_DEFAULT, WRITE] = [0, 1, 2, 0x11];

export function modifyLdt(task: Task, func: number, address: number, count: number): number {
  switch (func) {
    case READ:
      return copyOut(task, address, task.ldt.length === 0 ? 0 : Math.min(count, ENTRIES * ENTRY_SIZE), task.ldt);
    case READ_DEFAULT:
      return copyOut(task, address, Math.min(count, task.kernel.bits === 64 ? 128 : 40), []);
    case WRITE_OLD:
    case WRITE:
      if (count !== USER_DESC_SIZE) return task.refuse(KIND, Errno.EINVAL, "the size is not that of a user_desc");
      return writeEntry(task, address, func === WRITE_OLD);
    default:
      return task.refuse(KIND, Errno.ENOSYS, "the function is not 0, 1, 2 or 0x11");
  }
}

function copyOut(task: Task, address: number, count: number, table: Task["ldt"]): number {
  const view = new DataView(new ArrayBuffer(Math.max(count, table.length * ENTRY_SIZE)));
  table.forEach((entry, index) => {
    view.setInt32(index * ENTRY_SIZE, entry?.low ?? 0, true);
    view.setInt32(index * ENTRY_SIZE + 4, entry?.high ?? 0, true);
  });
  if (count > 0 && !task.memory.write(address, new Uint8Array(view.buffer, 0, count))) {
    return task.refuse(KIND, Errno.EFAULT, "the buffer cannot be written");
  }
  task.report({ kind: KIND, operation: "read" });
  return count;
}

function writeEntry(task: Task, address: number, oldStyle: boolean): number {
  const { behaviours } = task.kernel;
  const desc = fetchUserDesc(task.memory, address);
  if (!desc) return task.refuse(KIND, Errno.EFAULT, "the user_desc cannot be read");
  const { entryNumber: index, base, limit } = desc;
  const flags = oldStyle ? desc.flags & ~Flag.USEABLE : desc.flags;
  if (index >>> 0 >= ENTRIES) return task.refuse(KIND, Errno.EINVAL, "the entry number is past the end of the LDT");
  const conforming = flags & Flag.CODE && flags & Flag.EXPAND_DOWN;
  if (conforming && (oldStyle || !(flags & Flag.SEG_NOT_PRESENT))) {
    return task.refuse(KIND, Errno.EINVAL, "conforming code is only allowed absent, by function 0x11");
  }
  const cleared = (oldStyle && base === 0 && limit === 0) || isEmpty(desc, behaviours);
  if (!cleared && !(flags & Flag.SEG_32BIT) && !behaviours.ldtAllows16Bit) {
    return task.refuse(KIND, Errno.EINVAL, "this kernel has no 16-bit segments");
  }

  task.ldt[index] = cleared ? undefined : Descriptor.fromUserDesc({ ...desc, flags }, behaviours.presetsAccessedBit);
  const contents = cleared ? { cleared } : { base, limit, flags };
  task.report({ kind: KIND, operation: "write", slot: index, selector: gdtSelector(index) | LDT_BIT, ...contents });
  for (const register of DATA_REGISTERS) {
    const refreshed = task.reloadsOnReturn(register) || (behaviours.ldtWriteRefreshesDsEs && register < Register.FS);
    if (refreshed && task.registers[register].selector & LDT_BIT) task.reload(register);
  }
  return 0;
}
