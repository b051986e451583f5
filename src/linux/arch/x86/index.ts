import { Kernel as AreaKernel, callNumbers } from "../../../area/index.js";
import { ADDRESS_LIMIT } from "../../../cpu/index.js";
import { CPU_FEATURES, x86 } from "../../../cpu/x86/index.js";
import { I386_CALLS } from "../../abi/calls/i386.js";
import { SyscallTable } from "../../abi/calls/table.js";
import { I386_CONVENTIONS } from "../../abi/conventions.js";
import { I386_FILES } from "../../abi/files/i386.js";
import type { DataModel } from "../../abi/user-memory.js";
import { commonCalls, earlyCalls } from "../../syscalls/index.js";
import { cloneCall } from "../../syscalls/processes.js";
import type { Abi, AbiOptions, ArchThread } from "../../tasks/abi.js";
import { type Syscall, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { signalReturn } from "../common/signal-frames.js";
import { RETURN_CODE, restoreFrame, restoreInfoFrame } from "./signal-frame.js";
import { X86ArchThread } from "./thread.js";

const own = (thread: Thread): X86ArchThread => thread.arch as X86ArchThread;

function areaCall(name: keyof ReturnType<typeof callNumbers>, signature: string): Syscall {
  const number = callNumbers("i386")[name] as number;
  // The earliest set_thread_area takes three arguments, and all registers are read whatever the signature says.
  return syscall(signature, (thread, a, b, c) => own(thread).segments.syscall(number, a, b, c));
}

export function x86Abi(options: AbiOptions): Abi {
  const kernel = new AreaKernel({ ...options, arch: "x86" });
  const wide = kernel.bits === 64;
  const model: DataModel = { littleEndian: true, wordSize: 4, maxAlignment: 4 };
  return {
    name: "i386",
    family: "x86",
    ...model,
    machine: wide ? "x86_64" : "i686",
    release: kernel.release,
    hasThreadAreas: kernel.behaviours.setThreadArea,
    frontEnd: x86,
    conventions: I386_CONVENTIONS,
    files: I386_FILES,
    calls: new SyscallTable(model, I386_CALLS, {
      ...commonCalls,
      ...earlyCalls,
      clone: cloneCall("i386"),
      set_thread_area: areaCall("set_thread_area", "ptr"),
      get_thread_area: areaCall("get_thread_area", "ptr"),
      modify_ldt: areaCall("modify_ldt", "int ptr uint"),
      arch_prctl: areaCall("arch_prctl", "hex ptr"),
      sigreturn: signalReturn((thread) => restoreFrame(own(thread))),
      rt_sigreturn: signalReturn((thread) => restoreInfoFrame(own(thread))),
    }),
    taskSize: wide ? ADDRESS_LIMIT : 0xc0000000,
    programBase: wide ? 0x56555000 : 0x400000,
    hasNoExecute: true,
    capabilities: CPU_FEATURES,
    platform: "i686",
    signalReturnCode: RETURN_CODE,
    cpuMode: () => 0,
    start(thread: Thread, previous: ArchThread | undefined): ArchThread {
      const memory = thread.process.space.areaMemory;
      if (!(previous instanceof X86ArchThread)) {
        return new X86ArchThread(thread, kernel, kernel.createThread(memory, { id: thread.tid }));
      }
      const { area } = previous.segments;
      area.exec(memory);
      return new X86ArchThread(thread, kernel, area);
    },
  };
}
