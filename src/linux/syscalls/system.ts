import { WRITE } from "../../cpu/index.js";
import { EINVAL } from "../abi/errno.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { encodeText, writeWords } from "../abi/user-memory.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import { NAME_SIZE, type Thread } from "../tasks/thread.js";

const UTSNAME_FIELD = 65;
const HOST_NAME = "threadarea";
const SYSINFO_SIZE = 64;
const SYSINFO_UNIT = 4096;
const GRND_FLAGS = 7;
/** Linux may return fewer random bytes than were asked for, and a limit keeps the call short. */
const MAX_RANDOM_BYTES = 1 << 25;

const PR_SET_PDEATHSIG = 1;
const PR_GET_PDEATHSIG = 2;
const PR_GET_DUMPABLE = 3;
const PR_SET_DUMPABLE = 4;
const PR_SET_NAME = 15;
const PR_GET_NAME = 16;
const PR_SET_NO_NEW_PRIVS = 38;
const PR_GET_TID_ADDRESS = 40;
const PR_SET_PTRACER = 0x59616d61;

function writeField({ memory }: Thread, address: number, size: number, text: string): void {
  memory
    .range(address, size, WRITE)
    .fill(0)
    .set(encodeText(text).subarray(0, size - 1));
}

function uname(thread: Thread, address: number): number {
  const fields = ["Linux", HOST_NAME, thread.abi.release, "#1", thread.abi.machine, "(none)"];
  for (const [index, text] of fields.entries())
    writeField(thread, address + index * UTSNAME_FIELD, UTSNAME_FIELD, text);
  return 0;
}

function sysinfo({ memory, kernel }: Thread, address: number): number {
  const { limit, used } = kernel.memoryBudget;
  memory.range(address, SYSINFO_SIZE, WRITE).fill(0);
  writeWords(memory, address, [
    kernel.clock.now() / 1000,
    0,
    0,
    0,
    limit / SYSINFO_UNIT,
    (limit - used) / SYSINFO_UNIT,
  ]);
  memory.write16(address + 40, kernel.threads.size);
  memory.write32(address + 52, SYSINFO_UNIT);
  return 0;
}

function getrandom({ memory, kernel }: Thread, address: number, length: number, flags: number): number {
  if (flags & ~GRND_FLAGS) return -EINVAL;
  const bytes = memory.range(address, Math.min(length, MAX_RANDOM_BYTES), WRITE);
  kernel.random.fill(bytes);
  return bytes.length;
}

function readName({ memory }: Thread, address: number): Uint8Array {
  let length = 0;
  while (length < NAME_SIZE - 1 && memory.read8(address + length) !== 0) length++;
  return memory.bytes.subarray(address, address + length);
}

function prctl(thread: Thread, option: number, argument: number): number {
  const { process, memory } = thread;
  switch (option) {
    case PR_SET_PDEATHSIG:
      process.parentDeathSignal = signalFromGuest(thread, argument);
      return 0;
    case PR_GET_PDEATHSIG:
      memory.write32(argument, thread.abi.conventions.signals.toGuest(process.parentDeathSignal));
      return 0;
    case PR_SET_DUMPABLE:
      if (argument > 1) return -EINVAL;
      process.isDumpable = argument === 1;
      return 0;
    case PR_GET_DUMPABLE:
      return process.isDumpable ? 1 : 0;
    case PR_SET_NAME:
      thread.rename(readName(thread, argument));
      return 0;
    case PR_GET_NAME:
      writeField(thread, argument, NAME_SIZE, thread.name);
      return 0;
    case PR_GET_TID_ADDRESS:
      memory.write32(argument, thread.clearTid);
      return 0;
    // No program can gain privileges, and any guest may trace any other.
    case PR_SET_NO_NEW_PRIVS:
    case PR_SET_PTRACER:
      return 0;
    default:
      return -EINVAL;
  }
}

export const systemCalls: Syscalls = {
  uname: syscall("ptr", uname),
  sysinfo: syscall("ptr", sysinfo),
  getrandom: syscall("ptr uint hex", getrandom),
  prctl: syscall(
    "int hex",
    prctl,
    "thread names, the parent-death signal, dumpability, the tid address and the MIPS FPU mode",
  ),
};
