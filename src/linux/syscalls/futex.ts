import { EAGAIN, EINVAL, ENOSYS, EPERM, fail } from "../abi/errno.js";
import { TIMESPEC, TIMESPEC64, type TimeFormat } from "../abi/time.js";
import { writeLong } from "../abi/user-memory.js";
import { opaqueArgument } from "../tasks/dispatch.js";
import { lock, tryLock, unlock } from "../tasks/futex/owned.js";
import { ROBUST_LIST_HEAD } from "../tasks/futex/release.js";
import { ANY_BITS, FutexKey } from "../tasks/futex/table.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { threadById } from "./identity.js";

const WAIT = 0;
const WAKE = 1;
const REQUEUE = 3;
const CMP_REQUEUE = 4;
const WAKE_OP = 5;
const LOCK_PI = 6;
const UNLOCK_PI = 7;
const TRYLOCK_PI = 8;
const WAIT_BITSET = 9;
const WAKE_BITSET = 10;
const LOCK_PI2 = 13;
const PRIVATE = 128;
const REALTIME = 256;

const firstKey = new FutexKey();
const secondKey = new FutexKey();

function futexCall(format: TimeFormat): Syscall {
  // The fourth argument is a timeout to the operations that wait, and a count to the others.
  const handler = (
    thread: Thread,
    address: number,
    operation: number,
    value: number,
    fourth: number,
    second: number,
    last: number,
  ): number => {
    const command = operation & ~(PRIVATE | REALTIME);
    const isPrivate = (operation & PRIVATE) !== 0;
    const { futexes } = thread.kernel;
    const deadline =
      fourth && mayWait(command) ? deadlineOf(thread, operation, format.read(thread, fourth)) : undefined;
    if (operation & REALTIME && command !== WAIT_BITSET && command !== LOCK_PI2) return -ENOSYS;
    switch (command) {
      case WAIT:
      case WAIT_BITSET: {
        const bits = command === WAIT ? ANY_BITS : last | 0;
        if (bits === 0 || address % 4 !== 0) return -EINVAL;
        if (thread.memory.read32(address) !== value) return -EAGAIN;
        return thread.futexWaiter.begin(address, isPrivate, value, bits, deadline);
      }
      case WAKE:
        return futexes.wake(keyAt(firstKey, thread, address, isPrivate), value | 0);
      case WAKE_BITSET:
        return last === 0 ? -EINVAL : futexes.wake(keyAt(firstKey, thread, address, isPrivate), value | 0, last);
      case REQUEUE:
      case CMP_REQUEUE: {
        const count = secondCount(thread);
        if ((value | count) < 0) return -EINVAL;
        const from = keyAt(firstKey, thread, address, isPrivate);
        const to = keyAt(secondKey, thread, second, isPrivate);
        if (command === CMP_REQUEUE && thread.memory.read32(address) !== last) return -EAGAIN;
        return (value > 0 ? futexes.wake(from, value) : 0) + futexes.requeue(from, to, second, count);
      }
      case WAKE_OP: {
        const first = keyAt(firstKey, thread, address, isPrivate);
        const other = keyAt(secondKey, thread, second, isPrivate);
        const wakeBoth = operateAndCompare(thread, second, last);
        return futexes.wake(first, value | 0) + (wakeBoth ? futexes.wake(other, secondCount(thread)) : 0);
      }
      case LOCK_PI:
      case LOCK_PI2:
        return lock(thread, aligned(address), isPrivate, deadline);
      case TRYLOCK_PI:
        return tryLock(thread, aligned(address));
      case UNLOCK_PI:
        return unlock(thread, address, isPrivate);
      default:
        return -ENOSYS;
    }
  };
  return syscall("ptr uint uint ptr ptr hex", handler, "no requeueing to a priority-inheriting futex");
}

/** An int in a register of which 64-bit callers need not clear the rest. */
function secondCount(thread: Thread): number {
  return Number(BigInt.asIntN(32, opaqueArgument(thread, 3)));
}

function mayWait(command: number): boolean {
  return command === WAIT || command === WAIT_BITSET || command === LOCK_PI || command === LOCK_PI2;
}

function aligned(address: number): number {
  return address % 4 === 0 ? address : fail(EINVAL);
}

function keyAt(key: FutexKey, thread: Thread, address: number, isPrivate: boolean): FutexKey {
  aligned(address);
  // Linux looks a shared futex up by its page, which must therefore exist.
  if (!isPrivate) thread.memory.read32(address);
  return key.set(thread, address, isPrivate);
}

function deadlineOf({ kernel: { clock } }: Thread, operation: number, time: number): number {
  const command = operation & ~(PRIVATE | REALTIME);
  if (command === WAIT) return clock.deadlineAfter(time);
  return clock.deadlineAt(time, command === LOCK_PI || (operation & REALTIME) !== 0);
}

/** The first half of FUTEX_WAKE_OP: changes a word, and compares what it held before. */
function operateAndCompare({ memory }: Thread, address: number, encoded: number): boolean {
  const field = (encoded << 8) >> 20;
  const operand = encoded >>> 31 ? 1 << field : field;
  const bound = (encoded << 20) >> 20;
  const old = memory.read32(address) | 0;
  const changed = [operand, old + operand, old | operand, old & ~operand, old ^ operand].at((encoded >>> 28) & 7);
  memory.write32(address, changed ?? fail(ENOSYS));
  const outcomes = [old === bound, old !== bound, old < bound, old <= bound, old > bound, old >= bound];
  return outcomes.at((encoded >>> 24) & 15) ?? fail(ENOSYS);
}

export const futexCalls: Syscalls = {
  futex: futexCall(TIMESPEC),
  futex_time64: futexCall(TIMESPEC64),
  set_tid_address: syscall("ptr", (thread, address) => {
    thread.clearTid = address;
    return thread.tid;
  }),
  set_robust_list: syscall("ptr ulong", (thread, head, size) => {
    if (size !== ROBUST_LIST_HEAD.size(thread.abi)) return -EINVAL;
    thread.robustList = head;
    return 0;
  }),
  get_robust_list: syscall("int ptr ptr", (thread, tid, headAddress, sizeAddress) => {
    const { robustList } = threadById(thread, tid) ?? fail(EPERM);
    writeLong(thread, sizeAddress, ROBUST_LIST_HEAD.size(thread.abi));
    writeLong(thread, headAddress, robustList);
    return 0;
  }),
};
