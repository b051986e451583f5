/** The calls that say what becomes of signals, and those that wait for one. */

import { EAGAIN, EINTR, EINVAL, ERESTARTNOHAND } from "../abi/errno.js";
import {
  checkSetSize,
  packSet,
  readSet,
  setFromWords,
  setToWords,
  signalFromGuest,
  writeInfo,
  writeSet,
} from "../abi/signal-structures.js";
import { has, type SignalSet, setOf, UNBLOCKABLE } from "../abi/signals.js";
import { Struct } from "../abi/struct.js";
import { TIMESPEC, TIMESPEC64, type TimeFormat } from "../abi/time.js";
import { BLOCKED } from "../base/wait.js";
import { discardSignals } from "../tasks/send-signals.js";
import { SA_NODEFER, SA_RESETHAND, type SignalAction } from "../tasks/signals/actions.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

/** The oldest calls reach only the first 32 signals. */
const FIRST_WORD: SignalSet = 0xffffffffn;
const NARROW_ACTION = new Struct({ handler: "ptr", mask: "u32", flags: "u32", restorer: "ptr" });

/** Returns the action from before. */
function swapAction(thread: Thread, guestSignal: number, action: SignalAction | undefined): SignalAction | undefined {
  const { process } = thread;
  const signal = signalFromGuest(thread, guestSignal);
  if (signal === 0 || (action && has(UNBLOCKABLE, signal))) return undefined;
  const old = process.actions.get(signal);
  const { siginfo, noZombies, others } = thread.abi.conventions.actionFlags;
  if (action)
    process.actions.set(signal, {
      ...action,
      flags: (action.flags & (siginfo | noZombies | others)) >>> 0,
      mask: action.mask & ~UNBLOCKABLE,
      wordSize: thread.abi.wordSize,
    });
  if (action && process.actions.ignores(signal)) discardSignals(process, setOf(signal));
  return old;
}

function sigaction(thread: Thread, signal: number, newAddress: number, oldAddress: number): number {
  const struct: Struct = thread.abi.conventions.action;
  const maskOffset = struct.size(thread.abi);
  const read = (): SignalAction => {
    const { handler, flags, restorer } = { restorer: 0, ...thread.abi.conventions.action.read(thread, newAddress) };
    return {
      handler,
      flags: Number(BigInt(flags) & FIRST_WORD),
      restorer,
      mask: readSet(thread, newAddress + maskOffset),
    };
  };
  const old = swapAction(thread, signal, newAddress ? read() : undefined);
  if (!old) return -EINVAL;
  if (oldAddress) {
    struct.write(thread, oldAddress, { ...old });
    writeSet(thread, oldAddress + maskOffset, old.mask);
  }
  return 0;
}

export const narrowSigaction: Syscall = syscall("int ptr ptr", (thread, signal, newAddress, oldAddress) => {
  const given = newAddress ? NARROW_ACTION.read(thread, newAddress) : undefined;
  const old = swapAction(thread, signal, given && { ...given, mask: BigInt(given.mask) });
  if (!old) return -EINVAL;
  if (oldAddress) NARROW_ACTION.write(thread, oldAddress, { ...old, mask: Number(old.mask & FIRST_WORD) });
  return 0;
});

/** `reach` is the signals that SIG_SETMASK replaces. */
function changeMask({ signals, abi }: Thread, how: number, set: SignalSet, reach: SignalSet): number {
  const operation = how - abi.conventions.firstMaskOperation;
  if (operation === 0) signals.mask |= set;
  else if (operation === 1) signals.mask &= ~set;
  else if (operation === 2) signals.mask = (signals.mask & ~reach) | set;
  else return -EINVAL;
  return 0;
}

function rtSigprocmask(thread: Thread, how: number, newAddress: number, oldAddress: number, size: number): number {
  checkSetSize(thread, size);
  const old = thread.signals.mask;
  const result = newAddress ? changeMask(thread, how, readSet(thread, newAddress), -1n) : 0;
  if (result === 0 && oldAddress) writeSet(thread, oldAddress, old);
  return result;
}

function oldSigprocmask(thread: Thread, how: number, newAddress: number, oldAddress: number): number {
  const { memory, abi } = thread;
  const [old] = setToWords(abi.conventions, thread.signals.mask);
  const result = newAddress
    ? changeMask(thread, how, setFromWords(abi.conventions, [memory.read32(newAddress)]), FIRST_WORD)
    : 0;
  if (result === 0 && oldAddress) memory.write32(oldAddress, old);
  return result;
}

function writePending({ memory, abi, signals }: Thread, address: number, size: number): number {
  const bytes = packSet(abi, signals.allPending & signals.mask);
  if (size > bytes.length) return -EINVAL;
  memory.write(address, bytes.subarray(0, size));
  return 0;
}

function pause(thread: Thread): number {
  return thread.block({
    reason: "a signal",
    queues: [],
    awaitedSignals: 0n,
    retry: () => BLOCKED,
    interrupted: () => -ERESTARTNOHAND,
  });
}

function suspend(thread: Thread, mask: SignalSet): number {
  thread.signals.maskDuringCall(mask);
  return pause(thread);
}

function timedWait(format: TimeFormat): Syscall {
  return syscall("ptr ptr ptr ulong", (thread, setAddress, infoAddress, timeoutAddress, size) => {
    const { signals, abi, kernel } = thread;
    checkSetSize(thread, size);
    const wanted = readSet(thread, setAddress) & ~UNBLOCKABLE;
    const timeout = timeoutAddress ? format.read(thread, timeoutAddress) : undefined;
    const attempt = (): number => {
      const info = signals.take(wanted);
      if (!info) return BLOCKED;
      if (infoAddress) writeInfo(thread, infoAddress, info);
      return abi.conventions.signals.toGuest(info.signal);
    };
    const result = attempt();
    if (result !== BLOCKED || timeout === 0) return result === BLOCKED ? -EAGAIN : result;
    return thread.block({
      reason: "a signal",
      queues: [],
      awaitedSignals: wanted,
      retry: attempt,
      deadline: timeout === undefined ? undefined : kernel.clock.deadlineAfter(timeout),
      timedOut: () => -EAGAIN,
      interrupted: () => -EINTR,
    });
  });
}

function sigaltstack(thread: Thread, newAddress: number, oldAddress: number): number {
  const { stack } = thread.signals;
  const old = stack.describe(thread.arch.stackPointer);
  const result = newAddress
    ? stack.change(thread.abi.conventions.stack.read(thread, newAddress), thread.arch.stackPointer)
    : 0;
  if (result === 0 && oldAddress) thread.abi.conventions.stack.write(thread, oldAddress, old);
  return result;
}

export const narrowSigsuspend: Syscall = syscall("hex hex hex", (thread, _unused, _alsoUnused, mask) =>
  suspend(thread, BigInt(mask)),
);

export const signalCalls: Syscalls = {
  rt_sigaction: syscall("int ptr ptr ulong", (thread, signal, newAddress, oldAddress, size) => {
    checkSetSize(thread, size);
    return sigaction(thread, signal, newAddress, oldAddress);
  }),
  sigaction: syscall("int ptr ptr", sigaction),
  signal: syscall("int ptr", (thread, signal, handler) => {
    const old = swapAction(thread, signal, {
      handler,
      flags: (SA_RESETHAND | SA_NODEFER) >>> 0,
      restorer: 0,
      mask: 0n,
    });
    return old ? old.handler : -EINVAL;
  }),
  rt_sigprocmask: syscall("int ptr ptr ulong", rtSigprocmask),
  sigprocmask: syscall("int ptr ptr", oldSigprocmask),
  rt_sigpending: syscall("ptr ulong", writePending),
  sigpending: syscall("ptr", (thread, address) => writePending(thread, address, 4)),
  rt_sigsuspend: syscall("ptr ulong", (thread, address, size) => {
    checkSetSize(thread, size);
    return suspend(thread, readSet(thread, address));
  }),
  sigsuspend: syscall("ptr", (thread, address) => suspend(thread, readSet(thread, address))),
  pause: syscall("", pause),
  rt_sigtimedwait: timedWait(TIMESPEC),
  rt_sigtimedwait_time64: timedWait(TIMESPEC64),
  sigaltstack: syscall("ptr ptr", sigaltstack),
  // Interrupted waits go on without the program's help, so there is never one to restart.
  restart_syscall: syscall("", () => -EINTR),
};
