import { READ } from "../../cpu/index.js";
import { EINVAL, EPERM } from "../abi/errno.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { writeLong, writeText } from "../abi/user-memory.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import { DEFAULT_TIMER_SLACK, NAME_SIZE, type Thread } from "../tasks/thread.js";

// biome-ignore format: a table
const PR = {
  setParentDeathSignal: 1, getParentDeathSignal: 2, getDumpable: 3, setDumpable: 4, getKeepCapabilities: 7,
  setKeepCapabilities: 8, getTiming: 13, setTiming: 14, setName: 15, getName: 16, getSeccomp: 21, readBound: 23,
  dropBound: 24, getSecureBits: 27, setSecureBits: 28, setTimerSlack: 29, getTimerSlack: 30, setSubreaper: 36,
  getSubreaper: 37, setNoNewPrivileges: 38, getNoNewPrivileges: 39, getTidAddress: 40, setPtracer: 0x59616d61,
} as const;

const LAST_CAPABILITY = 40;
const SECBIT_KEEP_CAPS = 0x10;

function readName({ memory }: Thread, address: number): Uint8Array {
  let length = 0;
  while (length < NAME_SIZE - 1 && memory.read8(address + length) !== 0) length++;
  return memory.range(address, length, READ);
}

function prctl(thread: Thread, option: number, argument: number, third: number, fourth: number, fifth: number): number {
  const { process, memory } = thread;
  const hasMore = third !== 0 || fourth !== 0 || fifth !== 0;
  switch (option) {
    case PR.setParentDeathSignal:
      process.parentDeathSignal = signalFromGuest(thread, argument);
      return 0;
    case PR.getParentDeathSignal:
      memory.write32(argument, thread.abi.conventions.signals.toGuest(process.parentDeathSignal));
      return 0;
    case PR.setDumpable:
      if (argument > 1) return -EINVAL;
      process.isDumpable = argument === 1;
      return 0;
    case PR.getDumpable:
      return Number(process.isDumpable);
    case PR.setKeepCapabilities:
      if (argument > 1) return -EINVAL;
      thread.keepsCapabilities = argument === 1;
      return 0;
    case PR.getKeepCapabilities:
      return Number(thread.keepsCapabilities);
    case PR.getSecureBits:
      return thread.keepsCapabilities ? SECBIT_KEEP_CAPS : 0;
    case PR.setName:
      thread.rename(readName(thread, argument));
      return 0;
    case PR.getName:
      writeText(memory, argument, NAME_SIZE, thread.name);
      return 0;
    case PR.setTimerSlack:
      thread.timerSlack = argument || DEFAULT_TIMER_SLACK;
      return 0;
    case PR.getTimerSlack:
      return thread.timerSlack;
    case PR.setSubreaper:
      process.isSubreaper = argument !== 0;
      return 0;
    case PR.getSubreaper:
      memory.write32(argument, Number(process.isSubreaper));
      return 0;
    case PR.setNoNewPrivileges:
      if (argument !== 1 || hasMore) return -EINVAL;
      thread.forgoesPrivileges = true;
      return 0;
    case PR.getNoNewPrivileges:
      return argument !== 0 || hasMore ? -EINVAL : Number(thread.forgoesPrivileges);
    case PR.getTidAddress:
      writeLong(thread, argument, thread.clearTid);
      return 0;
    case PR.setTiming:
      return argument === 0 ? 0 : -EINVAL;
    case PR.readBound:
      return argument > LAST_CAPABILITY ? -EINVAL : 1;
    case PR.dropBound:
    case PR.setSecureBits:
      return -EPERM;
    // Timing is statistical, no filter is in place, and any guest may trace any other.
    case PR.getTiming:
    case PR.getSeccomp:
    case PR.setPtracer:
      return 0;
    default:
      return -EINVAL;
  }
}

export const prctlCalls: Syscalls = {
  prctl: syscall(
    "int xlong xlong xlong xlong",
    prctl,
    "only thread names, the parent-death signal, subreapers, dumpability, the tid address and the MIPS FPU mode; timer slack and the privilege flags are stored but have no effect",
  ),
};
