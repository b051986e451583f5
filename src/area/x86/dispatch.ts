import { callNumbers } from "../abi.js";
import { checkAbi, type KernelConfig } from "../config.js";
import { Errno } from "../errno.js";
import { int32, unsigned } from "../memory.js";
import type { Abi, CallName, Fault, Word } from "../types.js";
import { archPrctl } from "./arch-prctl.js";
import { setEarlyThreadArea } from "./early.js";
import { modifyLdt } from "./ldt.js";
import { processorControl } from "./processor-controls.js";
import { GENERAL_PROTECTION } from "./segment.js";
import { getThreadArea, setThreadArea } from "./slots.js";
import type { Task } from "./task.js";

const [I386, X86_64, X32] = [callNumbers("i386"), callNumbers("x86_64"), callNumbers("x32")];

/** The error code names the gate: its vector times 8, plus 2 for the table of interrupts. */
const NO_GATE: Fault = Object.freeze({
  vector: GENERAL_PROTECTION,
  errorCode: 0x80 * 8 + 2,
  reason: "IA32 emulation is off, so int $0x80 has no gate",
});

/** `syscall` always reaches a 64-bit kernel, even one without x32. */
export function entryFault({ bits, behaviours }: KernelConfig, abi: Abi): Fault | undefined {
  const closed = abi === "i386" && bits === 64 && (!behaviours.ia32Emulation || behaviours.ia32DisabledAtBoot);
  return closed ? NO_GATE : undefined;
}

/** Decides whether a call exists on this kernel by this entry path, and cuts its arguments to size. */
export function dispatch(task: Task, abi: Abi, number: number, a: Word, b: Word, c: Word): number | undefined {
  const { behaviours } = task.kernel;
  const compat = abi === "i386";
  const numbers = compat ? I386 : checkAbi(task.kernel, abi) === "x32" ? X32 : X86_64;
  const bits = compat ? 32 : 64;
  const open = abi === "x32" ? behaviours.x32 : !entryFault(task.kernel, abi);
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
    case numbers.arch_prctl: {
      if (!open || (compat && !behaviours.archPrctlOnI386)) return missing(task, "arch_prctl", abi);
      const result = processorControl(task, int32(a), unsigned(b, bits));
      if (result !== undefined) return result;
      if (compat)
        return task.refuse(
          "arch_prctl",
          Errno.EINVAL,
          "the 32-bit call has no such code, and none for the FS and GS bases",
        );
      return archPrctl(task, int32(a), unsigned(b, 64), task.memory);
    }
    default:
      return undefined;
  }
}

function missing(task: Task, call: CallName, abi: Abi): number {
  return task.refuse(call, Errno.ENOSYS, `this kernel has no such call for the ${abi} ABI`);
}
