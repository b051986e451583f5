import { EAGAIN, ERESTART_RESTARTBLOCK, ERESTARTNOINTR, ERESTARTSYS, ETIMEDOUT } from "../../abi/errno.js";
import { hex, unpackWords } from "../../abi/user-memory.js";
import { BLOCKED, type Wait, type WaitQueue } from "../../base/wait.js";
import { TID_MASK } from "./owned.js";
import { FutexKey } from "./table.js";
import type { FutexUser } from "./user.js";

const NO_QUEUES: readonly WaitQueue[] = [];
/** A glibc mutex that has waiters starts with this word, and its third word names its owner. */
const CONTENDED_MUTEX = 2;

/** A thread's wait on a futex. Each thread has one, and uses it for every wait. */
export class FutexWaiter implements Wait {
  readonly queues = NO_QUEUES;
  readonly key = new FutexKey();
  deadline: number | undefined;
  address = 0;
  bits = 0;
  /** Whether and where it is in a hash chain of `FutexTable`. */
  isListed = false;
  previous: FutexWaiter | undefined;
  next: FutexWaiter | undefined;
  /** The value that the word had, or undefined while waiting to be handed a priority-inheriting lock. */
  private expected: number | undefined;
  private isReleased = false;

  constructor(readonly thread: FutexUser) {}

  get reason(): string {
    const { kernel, process, abi } = this.thread;
    for (const other of process.threads) {
      if (other.clearTid === this.address && other.tid === this.expected) return `thread ${other.tid} to end`;
    }
    const [word, , mutexOwner] = unpackWords(
      process.space.peek(this.address, 12) ?? new Uint8Array(12),
      abi.littleEndian,
    );
    const owner = this.expected === undefined ? word & TID_MASK : word === CONTENDED_MUTEX ? mutexOwner : 0;
    const futex = `the futex at ${hex(this.address)}`;
    return kernel.threads.has(owner) ? `${futex}, a lock that thread ${owner} holds` : futex;
  }

  begin(
    address: number,
    isPrivate: boolean,
    expected: number | undefined,
    bits: number,
    deadline: number | undefined,
  ): number {
    this.key.set(this.thread, address, isPrivate);
    this.address = address;
    this.expected = expected;
    this.bits = bits;
    this.deadline = deadline;
    this.isReleased = false;
    this.thread.kernel.futexes.add(this);
    return this.thread.block(this);
  }

  release(): void {
    this.leave();
    this.isReleased = true;
    this.thread.wake();
  }

  leave(): void {
    this.thread.kernel.futexes.remove(this);
  }

  retry(): number {
    if (this.isReleased) return 0;
    if (this.isListed) return BLOCKED;
    // The wait goes on after a signal that ran no handler, and may have missed a wake-up meanwhile.
    if (this.thread.memory.read32(this.address) !== this.expected) return -EAGAIN;
    this.thread.kernel.futexes.add(this);
    return BLOCKED;
  }

  timedOut(): number {
    this.leave();
    return -ETIMEDOUT;
  }

  interrupted(): number {
    this.leave();
    if (this.expected === undefined) return -ERESTARTNOINTR;
    return this.deadline === undefined ? -ERESTARTSYS : -ERESTART_RESTARTBLOCK;
  }
}
