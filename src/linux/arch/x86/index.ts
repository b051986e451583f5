import { Kernel as AreaKernel, type CallName, callNumbers } from "../../../area/index.js";
import { ADDRESS_LIMIT } from "../../../cpu/index.js";
import { CPU_FEATURES, x86, x86_64 } from "../../../cpu/x86/index.js";
import { I386_CALLS } from "../../abi/calls/i386.js";
import { SyscallTable } from "../../abi/calls/table.js";
import { X86_64_CALLS } from "../../abi/calls/x86-64.js";
import { I386_CONVENTIONS, X86_64_CONVENTIONS } from "../../abi/conventions.js";
import { I386_FILES } from "../../abi/files/i386.js";
import { X86_64_FILES } from "../../abi/files/x86-64.js";
import type { DataModel } from "../../abi/user-memory.js";
import { commonCalls, earlyCalls } from "../../syscalls/index.js";
import { cloneCall } from "../../syscalls/processes.js";
import type { Abi, AbiOptions, ArchThread } from "../../tasks/abi.js";
import { Unrunnable } from "../../tasks/loader/executable.js";
import { type Syscall, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { signalReturn } from "../common/signal-frames.js";
import { describeProcessors } from "./cpuinfo.js";
import { LONG_TASK_SIZE } from "./faults.js";
import { restoreLongFrame } from "./long-signal-frame.js";
import type { X86Architecture } from "./segments.js";
import { RETURN_CODE, restoreFrame, restoreInfoFrame } from "./signal-frame.js";
import { X86ArchThread, type X86Machine } from "./thread.js";
import { VSYSCALL_PAGE } from "./vsyscall.js";

const HWCAP2_FSGSBASE = 2;

const own = (thread: Thread): X86ArchThread => thread.arch as X86ArchThread;

export function x86Abi(name: X86Architecture, options: AbiOptions): Abi {
  const kernel = new AreaKernel({ ...options, arch: "x86" });
  if (!kernel.abis.includes(name)) {
    throw new Unrunnable("a 32-bit kernel cannot run x86-64 programs; leave out --kernel-bits 32");
  }
  const abis: Partial<Record<X86Architecture, Abi>> = {};
  const machine: X86Machine = {
    kernel,
    abi: (wanted) => (abis[wanted] ??= wanted === "i386" ? i386Abi(machine) : x86_64Abi(machine)),
  };
  return machine.abi(name);
}

function i386Abi(machine: X86Machine): Abi {
  const has64BitKernel = machine.kernel.bits === 64;
  const model: DataModel = { littleEndian: true, wordSize: 4, maxAlignment: 4 };
  return {
    ...eitherWidth(machine, "i386"),
    ...model,
    frontEnd: x86,
    conventions: I386_CONVENTIONS,
    files: I386_FILES,
    calls: new SyscallTable(model, I386_CALLS, {
      ...callsOf("i386"),
      ...earlyCalls,
      sigreturn: signalReturn((thread) => restoreFrame(own(thread))),
      rt_sigreturn: signalReturn((thread) => restoreInfoFrame(own(thread))),
    }),
    taskSize: has64BitKernel ? ADDRESS_LIMIT : 0xc0000000,
    programBase: has64BitKernel ? 0x56555000 : 0x400000,
    platform: "i686",
    signalReturnCode: RETURN_CODE,
  };
}

function x86_64Abi(machine: X86Machine): Abi {
  const model: DataModel = { littleEndian: true, wordSize: 8, maxAlignment: 8 };
  return {
    ...eitherWidth(machine, "x86_64"),
    ...model,
    hasThreadAreas: true,
    frontEnd: x86_64,
    conventions: X86_64_CONVENTIONS,
    files: X86_64_FILES,
    calls: new SyscallTable(model, X86_64_CALLS, {
      ...callsOf("x86_64"),
      rt_sigreturn: signalReturn((thread) => restoreLongFrame(own(thread))),
    }),
    taskSize: LONG_TASK_SIZE,
    programBase: 0x5555_5555_4000,
    moreCapabilities: machine.kernel.behaviours.fsgsbase ? HWCAP2_FSGSBASE : 0,
    platform: "x86_64",
    gate: { start: VSYSCALL_PAGE, name: "[vsyscall]" },
  };
}

function eitherWidth(
  machine: X86Machine,
  name: X86Architecture,
): Pick<
  Abi,
  | "name"
  | "family"
  | "machine"
  | "release"
  | "kernelBits"
  | "describeProcessors"
  | "hasThreadAreas"
  | "hasNoExecute"
  | "capabilities"
  | "cpuMode"
  | "start"
> {
  const { kernel } = machine;
  return {
    name,
    family: "x86",
    machine: kernel.bits === 64 ? "x86_64" : "i686",
    release: kernel.release,
    kernelBits: kernel.bits,
    describeProcessors: (count) => describeProcessors(count, name === "x86_64", kernel.bits),
    hasThreadAreas: kernel.behaviours.setThreadArea,
    hasNoExecute: true,
    capabilities: CPU_FEATURES,
    cpuMode: () => 0,
    start(thread: Thread, previous: ArchThread | undefined): ArchThread {
      const memory = thread.process.space.areaMemory;
      if (!(previous instanceof X86ArchThread)) {
        return new X86ArchThread(thread, machine, kernel.createThread(memory, { id: thread.tid, abi: name }));
      }
      const { area } = previous.segments;
      area.exec(memory, name);
      const arch = new X86ArchThread(thread, machine, area);
      arch.lastFault = previous.lastFault;
      return arch;
    },
  };
}

function callsOf(abi: X86Architecture): Syscalls {
  const areaCall = (name: CallName, signature: string, note?: string): Syscall => {
    const number = callNumbers(abi)[name] as number;
    // The earliest set_thread_area takes three arguments, and all registers are read whatever the signature says.
    return syscall(signature, (thread, a, b, c) => own(thread).segments.syscall(abi, number, a, b, c), note);
  };
  const slotsNote = "through the `syscall` instruction it gives ENOSYS, as on Linux since 2.5.65";
  return {
    ...commonCalls,
    clone: cloneCall(abi),
    set_thread_area: areaCall("set_thread_area", "ptr", slotsNote),
    get_thread_area: areaCall("get_thread_area", "ptr", slotsNote),
    modify_ldt: areaCall("modify_ldt", "int ptr ulong"),
    arch_prctl: areaCall("arch_prctl", "hex ptr"),
  };
}
