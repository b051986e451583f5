import { type Abi, type CallName, callNumbers } from "../abi.js";
import { checkAbi } from "../config.js";
import { Errno } from "../errno.js";
import { int32, unsigned, type Word } from "../memory.js";
import { archPrctl } from "./arch-prctl.js";
import { setEarlyThreadArea } from "./early.js";
import { modifyLdt } from "./ldt.js";
import { getThreadArea, setThreadArea } from "./slots.js";
import type { Task } from "./task.js";

const I386 = callNumbers("i386");

/** Decides whether a call exists on this kernel by this entry path, and cuts its arguments to size. */
export function dispatch(task: Task, abi: Abi, number: number, a: Word, b: Word, c: Word): number | undefined {
  const { behaviours } = task.kernel;
  const compat = abi === "i386";
  const numbers = compat ? I386 : callNumbers(checkAbi(task.kernel, abi));
  const bits = compat ? 32 : 64;
  const open = compat ? task.kernel.bits === 32 || behaviours.ia32Emulation : abi === "x86_64" || behaviours.x32;
  const reachesSlots = open && (compat || (abi === "x86_64" && behaviours.callsBy64BitEntry));

  switch (number) {
    case numbers.set_thread_area:
      if (!reachesSlots || !behaviours.setThreadArea) return missing(task, "set_thread_area", abi);
      if (!behaviours.earlyInterface) return setThreadArea(task, a, bits);
      return setEarlyThreadArea(task, unsigned(a, 32), unsigned(b, 32), unsigned(c, 32));
    case numbers.get_thread_area:
      if (!reachesSlots || !behaviours.getThreadArea) return missing(task, "get_thread_area", abi);
      return getThreadArea(task, a, bits);
    case numbers.modify_ldt: {
      if (!open || !behaviours.modifyLdt) return missing(task, "modify_ldt", abi);
      const result = modifyLdt(task, int32(a), unsigned(b, bits), unsigned(c, bits));
      // The kernel returns an int without extending its sign, so a 64-bit caller sees errors as large numbers.
      return compat ? result : result >>> 0;
    }
    case numbers.arch_prctl:
      if (!open || (compat && !behaviours.archPrctlOnI386)) return missing(task, "arch_prctl", abi);
      if (compat) return task.refuse("arch_prctl", Errno.EINVAL, "the 32-bit call cannot reach the FS and GS bases");
      return archPrctl(task, int32(a), unsigned(b, 64), task.memory);
    default:
      return undefined;
  }
}

function missing(task: Task, call: CallName, abi: Abi): number {
  return task.refuse(call, Errno.ENOSYS, `this kernel has no such call for the ${abi} ABI`);
}
