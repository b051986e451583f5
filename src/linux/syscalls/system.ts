import { PAGE_SIZE, WRITE } from "../../cpu/index.js";
import { EFAULT, EINVAL } from "../abi/errno.js";
import { Struct } from "../abi/struct.js";
import { writeText } from "../abi/user-memory.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

const UTSNAME_FIELD = 65;
const HOST_NAME = "threadarea";

const ONLY_ASKING = 0xffffffff;
const PER_MASK = 0xff;
const PER_LINUX32 = 8;
const NARROW_MACHINES: Readonly<Record<string, string>> = { x86_64: "i686", mips64: "mips" };

const SYSINFO_FIELDS = {
  uptime: "long",
  load1: "ulong",
  load5: "ulong",
  load15: "ulong",
  total: "ulong",
  free: "ulong",
  shared: "ulong",
  buffers: "ulong",
  totalSwap: "ulong",
  freeSwap: "ulong",
  threads: "u16",
  _padding: 2,
  totalHigh: "ulong",
  freeHigh: "ulong",
  unit: "u32",
} as const;
/** By word size. */
const SYSINFO = { 4: new Struct({ ...SYSINFO_FIELDS, _spare: 8 }), 8: new Struct(SYSINFO_FIELDS) };

const GRND_NONBLOCK = 1;
/** GRND_RANDOM and GRND_INSECURE, which exclude each other. */
const GRND_SOURCES = 6;
/** Linux may return fewer random bytes than were asked for, and a limit keeps the call short. */
const MAX_RANDOM_BYTES = 1 << 25;

function personality(thread: Thread, requested: number): number {
  const { persona } = thread;
  if (requested !== ONLY_ASKING) thread.persona = requested;
  return persona;
}

function uname({ memory, abi, persona }: Thread, address: number): number {
  const machine = ((persona & PER_MASK) === PER_LINUX32 && NARROW_MACHINES[abi.machine]) || abi.machine;
  const fields = ["Linux", HOST_NAME, abi.release, "#1", machine, "(none)"];
  for (const [index, text] of fields.entries()) writeText(memory, address + index * UTSNAME_FIELD, UTSNAME_FIELD, text);
  return 0;
}

function sysinfo(thread: Thread, address: number): number {
  const { kernel, abi } = thread;
  const { limit } = kernel.memoryBudget;
  // What is in use includes pages of code that only the compiler has read, which a seed cannot repeat.
  const used = kernel.clock.simulated ? 0 : kernel.memoryBudget.used;
  // Sizes are in bytes wherever a long can hold them.
  const unit = limit < 2 ** (8 * abi.wordSize) ? 1 : PAGE_SIZE;
  SYSINFO[abi.wordSize].write(thread, address, {
    uptime: Math.ceil(kernel.clock.now() / 1000),
    total: limit / unit,
    free: (limit - used) / unit,
    threads: kernel.threads.size,
    unit,
  });
  return 0;
}

function getrandom({ memory, kernel }: Thread, address: number, length: number, flags: number): number {
  if (flags & ~(GRND_NONBLOCK | GRND_SOURCES) || (flags & GRND_SOURCES) === GRND_SOURCES) return -EINVAL;
  const count = memory.accessible(address, Math.min(length, MAX_RANDOM_BYTES), WRITE);
  if (count === 0) return length === 0 ? 0 : -EFAULT;
  kernel.random.fill(memory.range(address, count, WRITE));
  return count;
}

export const systemCalls: Syscalls = {
  personality: syscall("hex", personality, "PER_LINUX32 changes `uname`; other values are stored but have no effect"),
  uname: syscall("ptr", uname),
  sysinfo: syscall("ptr", sysinfo, "the total memory is `--max-memory`; no load averages"),
  getrandom: syscall("ptr ulong hex", getrandom),
};
