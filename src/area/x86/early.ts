import { Errno } from "../errno.js";
import { gdtSelector } from "./segment.js";
import { refreshRegisters, reportSlot, store } from "./slots.js";
import type { Task } from "./task.js";
import { EMPTY_FLAGS, Flag, MAX_LIMIT } from "./user-desc.js";

const KIND = "set_thread_area";
const [IN_PAGES, WRITABLE, CLEAR] = [1, 2, 4];

/**
 * Before 2.5.32 there was one slot and no struct, and the result was the selector.
 * 2.5.29 took (base, limit, options); the next two took (base, writable) and always gave 4 GiB.
 */
export function setEarlyThreadArea(task: Task, base: number, second: number, third: number): number {
  if (task.kernel.behaviours.earlyInterfaceTakesLimit) return setSlot(task, base, second, third);
  if (second > 1) return task.refuse(KIND, Errno.EINVAL, "a flag is unknown");
  return setSlot(task, base, MAX_LIMIT, IN_PAGES | (second ? WRITABLE : 0));
}

function setSlot(task: Task, base: number, limit: number, options: number): number {
  if (options > (IN_PAGES | WRITABLE | CLEAR)) return task.refuse(KIND, Errno.EINVAL, "a flag is unknown");
  if (limit > MAX_LIMIT) return task.refuse(KIND, Errno.EINVAL, "the limit has more than 20 bits");

  const [entryNumber] = task.kernel.slots;
  const granularity = options & IN_PAGES ? Flag.LIMIT_IN_PAGES : 0;
  const flags = Flag.SEG_32BIT | granularity | (options & WRITABLE ? 0 : Flag.READ_EXEC_ONLY);
  const contents = options & CLEAR ? { base: 0, limit: 0, flags: EMPTY_FLAGS } : { base, limit, flags };
  store(task, task.slots[0], { entryNumber, ...contents });
  reportSlot(task, KIND, entryNumber);
  refreshRegisters(task, entryNumber);
  return options & CLEAR ? 0 : gdtSelector(entryNumber);
}
