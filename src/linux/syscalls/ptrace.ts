import { READ } from "../../cpu/index.js";
import { EINVAL, EIO, EPERM, ESRCH, fail } from "../abi/errno.js";
import { INIT_PID } from "../abi/identity.js";
import { sentByKernel } from "../abi/signal-info.js";
import { readInfo, writeInfo } from "../abi/signal-structures.js";
import { SIGKILL, SIGSTOP } from "../abi/signals.js";
import { packLongs, readLongs, writeLong } from "../abi/user-memory.js";
import type { Abi } from "../tasks/abi.js";
import { opaqueArgument } from "../tasks/dispatch.js";
import type { RegisterSet } from "../tasks/register-set.js";
import { patchRegisters } from "../tasks/register-set.js";
import { signalThread } from "../tasks/send-signals.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { KNOWN_OPTIONS, type ResumeMode, Tracing } from "../tasks/tracing.js";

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
const SINGLESTEP = 9;
const ATTACH = 16;
const DETACH = 17;
const SYSCALL = 24;
const SETOPTIONS = 0x4200;
const GETEVENTMSG = 0x4201;
const GETSIGINFO = 0x4202;
const SETSIGINFO = 0x4203;
const GETREGSET = 0x4204;
const SETREGSET = 0x4205;
const SEIZE = 0x4206;
const INTERRUPT = 0x4207;
const LISTEN = 0x4208;

const RESUME_MODES: Readonly<Record<number, ResumeMode>> = {
  [CONT]: "continue",
  [SYSCALL]: "syscall",
  [SINGLESTEP]: "step",
};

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
  const { space } = target.process;
  const { wordSize } = thread.abi;
  switch (request) {
    case CONT:
    case SYSCALL:
    case SINGLESTEP:
    case DETACH: {
      const { signals, signalCount } = thread.abi.conventions;
      if (data > signalCount || (request === SINGLESTEP && target.abi.family === "mips")) return -EIO;
      if (request === DETACH) tracing.detach(signals.fromGuest(data));
      else tracing.resume(signals.fromGuest(data), RESUME_MODES[request]);
      return 0;
    }
    case PEEKTEXT:
    case PEEKDATA:
      thread.memory.write(data, (space.peek(address, wordSize) ?? fail(EIO)).slice());
      return 0;
    case POKETEXT:
    case POKEDATA:
      (space.poke(address, wordSize) ?? fail(EIO)).set(ptraceData(thread));
      return 0;
    case SETOPTIONS:
      if (data & ~KNOWN_OPTIONS) return -EINVAL;
      tracing.options = data;
      return 0;
    case GETSIGINFO:
      writeInfo(thread, data, tracing.stopInfo ?? tracing.trapInfo ?? fail(EINVAL));
      return 0;
    case SETSIGINFO: {
      const signal = thread.abi.conventions.signals.fromGuest(thread.memory.read32(data));
      const info = readInfo(thread, data, signal);
      if (tracing.stopInfo) tracing.stopInfo = info;
      else if (tracing.trapInfo) tracing.trapInfo = info;
      else return -EINVAL;
      return 0;
    }
    case GETEVENTMSG:
      writeLong(thread, data, tracing.message);
      return 0;
    case LISTEN:
      return tracing.listen() ? 0 : -EIO;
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
  ptrace: syscall("uint int ptr ptr", ptrace, "no hardware watchpoints, `PTRACE_SYSEMU` or `PTRACE_GET_SYSCALL_INFO`"),
};
