import { Kernel as AreaKernel } from "../../../area/index.js";
import { Fault, PAGE_SIZE, WRITE } from "../../../cpu/index.js";
import { m68k } from "../../../cpu/m68k/index.js";
import { M68K_CALLS } from "../../abi/calls/m68k.js";
import { SyscallTable } from "../../abi/calls/table.js";
import { GENERIC_CONVENTIONS } from "../../abi/conventions.js";
import { M68K_FILES } from "../../abi/files/m68k.js";
import type { DataModel } from "../../abi/user-memory.js";
import { commonCalls, earlyCalls } from "../../syscalls/index.js";
import { cacheflush } from "../../syscalls/memory.js";
import { cloneCall } from "../../syscalls/processes.js";
import type { Abi, AbiOptions, ArchThread } from "../../tasks/abi.js";
import { forceSignal } from "../../tasks/send-signals.js";
import { syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { pageFaultSignal, signalReturn } from "../common/signal-frames.js";
import { RETURN_CODE, restoreFrame, restoreInfoFrame } from "./signal-frame.js";
import { M68kArchThread } from "./thread.js";

/** Linux on m68k has one processor. The three speeds follow from each other as they do on a 68040. */
const CPU_INFO = `CPU:\t\t68040
MMU:\t\t68040
FPU:\t\t68040
Clocking:\t1500.0MHz
BogoMips:\t1000.00
Calibration:\t5000000 loops
`;

const own = (thread: Thread): M68kArchThread => thread.arch as M68kArchThread;

export function m68kAbi(options: AbiOptions): Abi {
  const kernel = new AreaKernel({ ...options, arch: "m68k" });
  const model: DataModel = { littleEndian: false, wordSize: 4, maxAlignment: 2 };
  return {
    name: "m68k",
    family: "m68k",
    ...model,
    machine: "m68k",
    release: kernel.release,
    kernelBits: kernel.bits,
    describeProcessors: () => CPU_INFO,
    hasThreadAreas: kernel.behaviours.setThreadArea,
    frontEnd: m68k,
    conventions: GENERIC_CONVENTIONS,
    files: M68K_FILES,
    calls: new SyscallTable(model, M68K_CALLS, {
      ...commonCalls,
      ...earlyCalls,
      clone: cloneCall("m68k"),
      cacheflush,
      getpagesize: syscall("", () => PAGE_SIZE),
      set_thread_area: syscall("ptr", (thread, pointer) => own(thread).setThreadArea(pointer)),
      get_thread_area: syscall("", (thread) => own(thread).getThreadArea()),
      atomic_cmpxchg_32: syscall("hex hex hex hex hex ptr", compareAndExchange),
      atomic_barrier: syscall("", () => 0),
      sigreturn: signalReturn((thread) => restoreFrame(own(thread))),
      rt_sigreturn: signalReturn((thread) => restoreInfoFrame(own(thread))),
    }),
    taskSize: 0xf0000000,
    programBase: 0xd0000000,
    hasNoExecute: false,
    capabilities: 0,
    signalReturnCode: RETURN_CODE,
    cpuMode: () => 0,
    start: (thread: Thread, previous: ArchThread | undefined) =>
      new M68kArchThread(thread, kernel, M68kArchThread.startingArea(thread, kernel, previous)),
  };
}

/** Any result could be the old value, so a bad address is a SIGSEGV and not an error. */
function compareAndExchange(
  thread: Thread,
  value: number,
  expected: number,
  _d3: number,
  _d4: number,
  _d5: number,
  address: number,
): number {
  const { memory } = thread;
  if (memory.accessible(address, 4, WRITE) < 4) {
    forceSignal(thread, pageFaultSignal(thread, new Fault("page", WRITE, address)));
    return 0xdeadbeef;
  }
  const old = memory.read32(address);
  if (old === expected) memory.write32(address, value);
  return old;
}
