import { Kernel as AreaKernel } from "../../../area/index.js";
import { MODE_FR1, MODE_NO_USER_LOCAL, mipsFrontEnd, REGISTER, setRegister } from "../../../cpu/mips/index.js";
import { type ElfFile, SegmentType } from "../../../elf/index.js";
import { O32_CALLS } from "../../abi/calls/o32.js";
import { SyscallTable } from "../../abi/calls/table.js";
import { ENOSYS, EOPNOTSUPP } from "../../abi/errno.js";
import { O32_FILES } from "../../abi/files/o32.js";
import { MIPS_CONVENTIONS } from "../../abi/mips-conventions.js";
import type { DataModel } from "../../abi/user-memory.js";
import { packWords } from "../../abi/user-memory.js";
import { pipeInRegisters } from "../../syscalls/files/open.js";
import { commonCalls } from "../../syscalls/index.js";
import { cacheflush } from "../../syscalls/memory.js";
import { cloneCall } from "../../syscalls/processes.js";
import type { Abi, AbiOptions, ArchThread } from "../../tasks/abi.js";
import { Unrunnable } from "../../tasks/loader/executable.js";
import { syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { signalReturn } from "../common/signal-frames.js";
import { describeProcessors } from "./cpuinfo.js";
import { hasWideFloatRegisters } from "./registers.js";
import { RETURN_CODE, restoreFrame, restoreInfoFrame } from "./signal-frame.js";
import { MipsArchThread } from "./thread.js";

const EF_MIPS_NAN2008 = 0x400;
const EF_MIPS_ARCH_32R6 = 9;
/** The floating-point ABIs, in .MIPS.abiflags, that need 64-bit registers. */
const FP_ABI_OFFSET = 7;
const FP_ABIS_WITH_FR1 = [6, 7];

const PR_SET_FP_MODE = 45;
const PR_GET_FP_MODE = 46;
const PR_FP_MODE_FR = 1;

const own = (thread: Thread): MipsArchThread => thread.arch as MipsArchThread;

export function mipsAbi(name: "mips" | "mipsel", options: AbiOptions): Abi {
  const kernel = new AreaKernel({ ...options, arch: name });
  const littleEndian = name === "mipsel";
  const model: DataModel = { littleEndian, wordSize: 4, maxAlignment: 8 };
  return {
    name,
    family: "mips",
    ...model,
    machine: kernel.bits === 64 ? "mips64" : "mips",
    release: kernel.release,
    kernelBits: kernel.bits,
    describeProcessors: (count) => describeProcessors(count, kernel.behaviours.userLocal),
    hasThreadAreas: kernel.behaviours.setThreadArea,
    frontEnd: mipsFrontEnd(littleEndian),
    conventions: MIPS_CONVENTIONS,
    files: O32_FILES,
    calls: new SyscallTable(model, O32_CALLS, {
      ...commonCalls,
      // The thread unwraps the indirect call; this is reached only if that names itself.
      syscall: syscall("uint", () => -ENOSYS),
      clone: cloneCall("o32"),
      cacheflush,
      fadvise64: commonCalls.fadvise64_64,
      prctl: { ...commonCalls.prctl, handler: prctl },
      pipe: pipeInRegisters((thread, fd) => setRegister(thread.arch.context, REGISTER.v1, fd)),
      set_thread_area: syscall("ptr", (thread, pointer) => own(thread).setThreadArea(pointer)),
      sigreturn: signalReturn((thread) => restoreFrame(own(thread))),
      rt_sigreturn: signalReturn((thread) => restoreInfoFrame(own(thread))),
    }),
    taskSize: 0x7fff8000,
    programBase: 0x55550000,
    hasNoExecute: true,
    capabilities: 0,
    signalReturnCode: packWords(RETURN_CODE, littleEndian),
    cpuMode: (program: ElfFile) => floatMode(program) | (kernel.behaviours.userLocal ? 0 : MODE_NO_USER_LOCAL),
    start: (thread: Thread, previous: ArchThread | undefined) =>
      new MipsArchThread(thread, kernel, MipsArchThread.startingArea(thread, kernel, previous)),
  };
}

/** The dynamic linker asks for the FPU's mode, and switches it, to suit the libraries that it loads. */
function prctl(thread: Thread, option: number, mode: number, c: number, d: number, e: number): number {
  const { cpu } = thread.process.space;
  if (option === PR_GET_FP_MODE) return hasWideFloatRegisters(thread) ? PR_FP_MODE_FR : 0;
  if (option !== PR_SET_FP_MODE) return commonCalls.prctl.handler(thread, option, mode, c, d, e, 0);
  if (mode & ~PR_FP_MODE_FR) return -EOPNOTSUPP;
  cpu.mode = (cpu.mode & ~MODE_FR1) | (mode ? MODE_FR1 : 0);
  return 0;
}

function floatMode(program: ElfFile): number {
  const { flags } = program.header;
  if (flags >>> 28 >= EF_MIPS_ARCH_32R6 || flags & EF_MIPS_NAN2008) {
    throw new Unrunnable("it needs MIPS release 6 or IEEE 754-2008 NaNs; build it for mips32r2 with legacy NaNs");
  }
  const abiFlags = program.segment(SegmentType.mipsAbiFlags);
  const floatAbi = abiFlags ? program.read(abiFlags.offset + FP_ABI_OFFSET, 1, "ABI flags").u8(0) : 0;
  return FP_ABIS_WITH_FR1.includes(floatAbi) ? MODE_FR1 : 0;
}
