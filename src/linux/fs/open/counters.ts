/** eventfd and timerfd: files that read as one 64-bit count. */

import { EINVAL, fail } from "../../abi/errno.js";
import { BLOCKED } from "../../base/wait.js";
import type { Thread } from "../../tasks/thread.js";
import { IntervalTimer } from "../../time/interval-timer.js";
import type { Timeline } from "../../time/timeline.js";
import { O_RDWR, POLLIN, POLLOUT } from "../constants.js";
import { Entry } from "../tree/entry.js";
import { PlainInode } from "../tree/inode.js";
import { WaitableFile } from "./open-file.js";

const MAX_COUNT = 2n ** 64n - 2n;

export function anonymousEntry(kind: string): Entry {
  return Entry.nameless(new PlainInode(0o600, 0n), `anon_inode:[${kind}]`);
}

class CounterFile extends WaitableFile {
  protected count: bigint = 0n;

  constructor(
    kind: string,
    flags: number,
    private readonly oneAtATime: boolean,
  ) {
    super(anonymousEntry(kind), flags | O_RDWR);
  }

  override read(into: Uint8Array, thread: Thread): number {
    const view = countIn(into);
    if (this.count === 0n) return BLOCKED;
    const taken = this.oneAtATime ? 1n : this.count;
    view.setBigUint64(0, taken, thread.abi.littleEndian);
    this.add(-taken);
    return view.byteLength;
  }

  override poll(): number {
    return this.count > 0n ? POLLIN : 0;
  }

  protected add(amount: bigint): void {
    this.count += amount;
    this.queue.wake();
  }
}

export class EventFile extends CounterFile {
  constructor(flags: number, initial: number, semaphore: boolean) {
    super("eventfd", flags, semaphore);
    this.count = BigInt(initial);
  }

  override write(data: Uint8Array, thread: Thread): number {
    const view = countIn(data);
    const amount = view.getBigUint64(0, thread.abi.littleEndian);
    if (amount > MAX_COUNT) fail(EINVAL);
    if (this.count + amount > MAX_COUNT) return BLOCKED;
    this.add(amount);
    return view.byteLength;
  }

  override poll(): number {
    return super.poll() | (this.count < MAX_COUNT ? POLLOUT : 0);
  }
}

export class TimerFile extends CounterFile {
  readonly timer: IntervalTimer;

  /** `epoch` is the chosen clock's reading at the timeline's 0. */
  constructor(flags: number, timeline: Timeline, epoch: number) {
    super("timerfd", flags, false);
    this.timer = new IntervalTimer(timeline, (missed) => this.add(BigInt(1 + missed)), epoch);
  }

  start(value: number, interval: number, absolute: boolean): void {
    this.count = 0n;
    this.timer.start(value, interval, absolute);
  }

  protected override close(): void {
    this.timer.stop();
  }
}

function countIn(bytes: Uint8Array): DataView {
  return bytes.length < 8 ? fail(EINVAL) : new DataView(bytes.buffer, bytes.byteOffset, 8);
}
