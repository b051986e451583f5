// The codes of arch_prctl that every x86 ABI has. They are answered for a processor with SSE, but with neither XSAVE nor
// CPUID faulting, so there is nothing for a thread to remember.

import { Errno } from "../errno.js";
import { writeInteger } from "../memory.js";
import type { Behaviours } from "../types.js";
import type { Task } from "./task.js";

const KIND = "arch_prctl";
const X87_AND_SSE = 3n;
const APX_STATE = 19;

interface Control {
  readonly operation: string;
  readonly needs: keyof Behaviours;
  readonly serve: (task: Task, argument: number) => number;
}

const CONTROLS = new Map<number, Control>([
  [0x1011, { operation: "ARCH_GET_CPUID", needs: "cpuidCodes", serve: () => 1 }],
  [0x1012, { operation: "ARCH_SET_CPUID", needs: "cpuidCodes", serve: setCpuid }],
  [0x1021, { operation: "ARCH_GET_XCOMP_SUPP", needs: "xstateCodes", serve: giving(X87_AND_SSE) }],
  [0x1022, { operation: "ARCH_GET_XCOMP_PERM", needs: "xstateCodes", serve: giving(0n) }],
  [0x1023, { operation: "ARCH_REQ_XCOMP_PERM", needs: "xstateCodes", serve: requestState }],
  [0x1024, { operation: "ARCH_GET_XCOMP_GUEST_PERM", needs: "xstateGuestCodes", serve: giving(0n) }],
  [0x1025, { operation: "ARCH_REQ_XCOMP_GUEST_PERM", needs: "xstateGuestCodes", serve: requestState }],
]);

/** Gives undefined if this kernel has no such code. */
export function processorControl(task: Task, code: number, argument: number): number | undefined {
  const control = CONTROLS.get(code);
  if (!control || !task.kernel.behaviours[control.needs]) return undefined;
  const result = control.serve(task, argument);
  if (result >= 0) task.report({ kind: KIND, operation: control.operation });
  return result;
}

function setCpuid(task: Task): number {
  return task.refuse(KIND, Errno.ENODEV, "the processor cannot make cpuid fault");
}

function giving(mask: bigint): Control["serve"] {
  return (task, address) =>
    writeInteger(task.memory, address, mask, 8, true)
      ? 0
      : task.refuse(KIND, Errno.EFAULT, "the result cannot be written");
}

function requestState(task: Task, component: number): number {
  const { bits, behaviours } = task.kernel;
  const isKnown = component < APX_STATE || (component === APX_STATE && behaviours.knowsApxState);
  if (bits === 64 && !isKnown) return task.refuse(KIND, Errno.EINVAL, "no state component has that number");
  return task.refuse(KIND, Errno.EOPNOTSUPP, "the processor has no state that needs permission");
}
