/**
 * The host's standard streams, read and written directly. Node's own streams read ahead, which would swallow input
 * meant for whoever comes after the guest; and Node cannot wait on a descriptor without reading it. So these try
 * without blocking, and try again shortly for as long as the guest is waiting.
 */

import fs from "node:fs";
import { EIO, EPIPE, fail } from "../abi/errno.js";
import { hostTime } from "../base/host-time.js";
import { BLOCKED, WaitQueue } from "../base/wait.js";
import { unlessRefused } from "../fs/base/refusal.js";
import type { Sink, Source } from "../fs/open/streams.js";
import { attempt, codeOf, onHost } from "./host-errors.js";

/** A peer that is merely busy answers within this many milliseconds, and is not kept waiting for a timer. */
const EAGER_PERIOD = 2;
const LONGEST_PAUSE = 15;
/** A socket has room for this much, so a program that writes no more need not wait while Node loads its networking. */
const SURE_TO_FIT = 8192;
const COST_OF_A_WRITE = 512;

class HostPort {
  readonly queue: WaitQueue = new WaitQueue(true);
  private descriptor: number | undefined;
  private reopened: boolean = false;
  private idleSince: number | undefined;
  private cancelRetry: (() => void) | undefined;

  constructor(
    private readonly fd: number,
    private readonly access: number,
  ) {}

  close(): void {
    this.cancelRetry?.();
    if (this.reopened) fs.closeSync(this.descriptor as number);
    this.reopened = false;
    this.descriptor = this.fd;
  }

  protected transfer(action: (fd: number) => number, isSmall: boolean = false): number {
    this.descriptor ??= this.withoutBlocking(isSmall);
    try {
      const count = action(this.descriptor ?? this.fd);
      this.idleSince = undefined;
      return count;
    } catch (error) {
      const code = codeOf(error);
      if (code === "EAGAIN" || code === "EINTR") return this.retryLater();
      if (code === "EOF") return 0;
      if (code === "ECONNRESET") return this.access === fs.constants.O_RDONLY ? 0 : fail(EPIPE);
      return onHost(() => {
        throw error;
      });
    }
  }

  protected retry(): void {
    this.queue.wake();
  }

  /** Opening a pipe anew makes it non-blocking for us alone. Failing that, Node does it for all who share it. */
  private withoutBlocking(isSmall: boolean): number | undefined {
    const { fd } = this;
    const stats = attempt(() => fs.fstatSync(fd)) ?? fail(EIO);
    const isInput = this.access === fs.constants.O_RDONLY;
    const reopens = stats.isFIFO() || (isInput && stats.isCharacterDevice());
    if (!reopens && !stats.isSocket()) return fd;
    if (!reopens && isSmall) return undefined;
    const flags = this.access | fs.constants.O_NONBLOCK | fs.constants.O_NOCTTY;
    const own = reopens ? attempt(() => fs.openSync(`/proc/self/fd/${fd}`, flags)) : undefined;
    this.reopened = own !== undefined;
    if (!this.reopened) void (fd === 0 ? process.stdin : fd === 1 ? process.stdout : process.stderr);
    return own ?? fd;
  }

  private retryLater(): number {
    if (this.cancelRetry) return BLOCKED;
    const now = hostTime();
    this.idleSince ??= now;
    const idle = now - this.idleSince;
    const retry = (): void => {
      this.cancelRetry = undefined;
      this.retry();
    };
    if (idle < EAGER_PERIOD) {
      const immediate = setImmediate(retry);
      this.cancelRetry = () => clearImmediate(immediate);
    } else {
      const timer = setTimeout(retry, Math.min(idle / 8, LONGEST_PAUSE));
      this.cancelRetry = () => clearTimeout(timer);
    }
    return BLOCKED;
  }
}

export class HostSource extends HostPort implements Source {
  /** The one byte that it takes to answer a poll. */
  private readonly ahead = new Uint8Array(1);
  private hasAhead: boolean = false;
  /** A terminal reports the end of its input only once. */
  private endIsAhead: boolean = false;

  constructor(fd: number) {
    super(fd, fs.constants.O_RDONLY);
  }

  read(into: Uint8Array): number {
    if (this.endIsAhead) {
      this.endIsAhead = false;
      return 0;
    }
    if (!this.hasAhead) return this.transfer((fd) => fs.readSync(fd, into, 0, into.length, null));
    this.hasAhead = false;
    into[0] = this.ahead[0];
    return 1 + (into.length > 1 ? Math.max(0, this.read(into.subarray(1))) : 0);
  }

  state(): "ready" | "waiting" | "ended" {
    const count = this.hasAhead ? 1 : this.read(this.ahead);
    this.hasAhead = count > 0;
    return count === BLOCKED ? "waiting" : count === 0 ? "ended" : "ready";
  }

  /** Looks on the guest's behalf, since waking it for nothing would change a seeded schedule. */
  protected override retry(): void {
    if (!this.queue.isAwaited) return;
    const state = unlessRefused(() => this.state());
    this.endIsAhead = state === "ended";
    if (state !== "waiting") super.retry();
  }
}

export class HostSink extends HostPort implements Sink {
  congested: boolean = false;
  private sent: number = 0;

  constructor(fd: number) {
    super(fd, fs.constants.O_WRONLY);
    this.queue.add({
      wake: () => {
        this.congested = false;
      },
    });
  }

  write(data: Uint8Array): number {
    this.sent += data.length + COST_OF_A_WRITE;
    const count = this.transfer((fd) => fs.writeSync(fd, data), this.sent <= SURE_TO_FIT);
    this.congested = count === BLOCKED;
    return count;
  }
}
