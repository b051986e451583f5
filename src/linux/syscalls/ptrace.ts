import { READ, WRITE } from "../../cpu/index.js";
import { EINVAL, EIO, EPERM, ESRCH, fail } from "../abi/errno.js";
import { INIT_PID } from "../abi/identity.js";
import { sentByKernel } from "../abi/signal-info.js";
import { writeInfo } from "../abi/signal-structures.js";
import { SIGKILL, SIGSTOP } from "../abi/signals.js";
import { packLongs, readLongs, writeLong } from "../abi/user-memory.js";
import { NEVER_WRITABLE } from "../memory/mapping.js";
import type { Abi } from "../tasks/abi.js";
import { opaqueArgument } from "../tasks/dispatch.js";
import type { RegisterSet } from "../tasks/register-set.js";
import { patchRegisters } from "../tasks/register-set.js";
import { signalThread } from "../tasks/send-signals.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { PTRACE_O_EXITKILL, PTRACE_O_TRACEEXEC, Tracing } from "../tasks/tracing.js";

/** The data that `ptrace` was called with, bit for bit, as a word of the tracer's. */
export function ptraceData(tracer: Thread): Uint8Array {
  return packLongs(tracer.abi, [opaqueArgument(tracer, 3)]);
}

const TRACEME = 0;
const PEEKTEXT = 1;
const PEEKDATA = 2;
const POKETEXT = 4;
const POKEDATA = 5;
const CONT = 7;
const KILL = 8;
const ATTACH = 16;
const DETACH = 17;
const SETOPTIONS = 0x4200;
const GETSIGINFO = 0x4202;
const GETREGSET = 0x4204;
const SETREGSET = 0x4205;
const SEIZE = 0x4206;
const INTERRUPT = 0x4207;

/** This one matters only to system-call stops, of which there are none. */
const PTRACE_O_TRACESYSGOOD = 1;
const KNOWN_OPTIONS = PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXEC | PTRACE_O_EXITKILL;

function ptrace(thread: Thread, request: number, tid: number, address: number, data: number): number {
  const { process, kernel } = thread;
  if (request === TRACEME) {
    if (thread.tracing) return -EPERM;
    // Where the parent is no guest, nobody could ever let the thread go on.
    if (!process.parent) return -EPERM;
    new Tracing(process.parent, thread);
    return 0;
  }
  if (tid === INIT_PID && (request === ATTACH || request === SEIZE)) return -EPERM;
  const target = kernel.threads.get(tid) ?? fail(ESRCH);
  if (request === ATTACH || request === SEIZE) return attach(thread, target, request === SEIZE, address, data);
  const { tracing } = target;
  if (tracing?.tracer !== process) return -ESRCH;
  if (request === KILL) target.raise(SIGKILL);
  else if (request !== INTERRUPT)
    return tracing.isStopped ? serveStopped(thread, tracing, request, address, data) : -ESRCH;
  else if (tracing.seized) tracing.interrupt();
  else return -EIO;
  return 0;
}

function attach(thread: Thread, target: Thread, seize: boolean, address: number, options: number): number {
  if (seize && (address !== 0 || options & ~KNOWN_OPTIONS)) return -EIO;
  if (target.process === thread.process || target.tracing || !target.process.isDumpable) return -EPERM;
  new Tracing(thread.process, target, seize, seize ? options : 0);
  if (!seize) signalThread(target, sentByKernel(SIGSTOP));
  return 0;
}

function serveStopped(thread: Thread, tracing: Tracing, request: number, address: number, data: number): number {
  const target = tracing.thread;
  switch (request) {
    case CONT:
    case DETACH: {
      const { signals, signalCount } = thread.abi.conventions;
      if (data > signalCount) return -EIO;
      if (request === CONT) tracing.resume(signals.fromGuest(data));
      else tracing.detach(signals.fromGuest(data));
      return 0;
    }
    case PEEKTEXT:
    case PEEKDATA:
      thread.memory.write(data, wordOf(thread, target, address, READ));
      return 0;
    case POKETEXT:
    case POKEDATA:
      wordOf(thread, target, address, WRITE).set(ptraceData(thread));
      return 0;
    case SETOPTIONS:
      if (data & ~KNOWN_OPTIONS) return -EINVAL;
      tracing.options = data;
      return 0;
    case GETSIGINFO:
      writeInfo(thread, data, tracing.stopInfo ?? fail(EINVAL));
      return 0;
    case GETREGSET:
    case SETREGSET: {
      const set = target.arch.registerSets("tracer").find(({ type }) => type === address) ?? fail(EINVAL);
      return transferRegisters(thread, set, request === SETREGSET, data);
    }
    default:
      return sharesMachine(thread.abi, target.abi) ? target.arch.ptrace(thread, request, address, data) : -EIO;
  }
}

function sharesMachine(one: Abi, other: Abi): boolean {
  return one.family === other.family && one.littleEndian === other.littleEndian;
}

/** A tracer may reach any mapped word, whatever its rights, unless that would write to a read-only file. */
function wordOf(
  { abi: { wordSize } }: Thread,
  { process: { space } }: Thread,
  address: number,
  right: number,
): Uint8Array {
  const readOnly =
    right === WRITE && space.map.overlapping(address, address + wordSize).some(({ flags }) => flags & NEVER_WRITABLE);
  return (readOnly ? undefined : space.peek(address, wordSize, right)) ?? fail(EIO);
}

function transferRegisters(thread: Thread, set: RegisterSet, write: boolean, vector: number): number {
  const { memory, abi } = thread;
  const [buffer, room] = readLongs(thread, vector, 2);
  if (room % (set.unit ?? 4) !== 0) return -EINVAL;
  const image = set.read(room).subarray(0, room);
  if (write) patchRegisters(set, 0, memory.range(buffer, image.length, READ), room);
  else memory.write(buffer, image);
  writeLong(thread, vector + abi.wordSize, image.length);
  return 0;
}

export const ptraceCalls: Syscalls = {
  ptrace: syscall("uint int ptr ptr", ptrace, "no single-stepping, system-call stops or following of forks"),
};
