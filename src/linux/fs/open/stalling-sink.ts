import type { Stall, StallCause } from "../../base/stall.js";
import { BLOCKED, WaitQueue } from "../../base/wait.js";
import { ByteQueue } from "../base/byte-queue.js";
import { unlessRefused } from "../base/refusal.js";
import { drainInto, type Sink } from "./streams.js";

/** It is congested for a moment after every so many bytes, whatever the host does, which bounds the backlog. */
const WINDOW = 1 << 20;

/** Hides the pace of the host's reader: it takes each write whole, and stalls the run until the reader has had it. */
export class StallingSink implements Sink, StallCause {
  readonly queue: WaitQueue = new WaitQueue(true);
  private readonly backlog = new ByteQueue();
  private taken: number = 0;
  private isBehind: boolean = false;

  constructor(
    private readonly sink: Sink,
    private readonly stall: Stall,
  ) {
    sink.queue.add({ wake: () => this.catchUp() });
  }

  get hasBacklog(): boolean {
    return this.backlog.length > 0;
  }

  get congested(): boolean {
    return this.taken >= WINDOW || (this.isBehind && !this.stall.isEnabled);
  }

  write(data: Uint8Array): number {
    if (this.congested) return BLOCKED;
    const count = this.accept(data.subarray(0, WINDOW));
    this.taken += count;
    this.isBehind = this.hasBacklog || this.sink.congested || this.taken >= WINDOW;
    if (this.isBehind) this.stall.begin(this);
    if (this.taken >= WINDOW) queueMicrotask(() => this.catchUp());
    return count;
  }

  close(): void {
    this.sink.close();
  }

  /** Takes less than all only if the host fails part of the way, as a full disk does. */
  private accept(data: Uint8Array): number {
    let sent = 0;
    while (sent < data.length && !this.hasBacklog) {
      const count = sent === 0 ? this.sink.write(data) : unlessRefused(() => this.sink.write(data.subarray(sent)));
      if (count === BLOCKED) break;
      if (!count) return sent;
      sent += count;
    }
    this.backlog.push(data.subarray(sent));
    return data.length;
  }

  private catchUp(): void {
    if (!this.isBehind) return;
    drainInto(this.sink, this.backlog);
    if (this.hasBacklog || this.sink.congested) return;
    // Even a needless wake-up changes the schedule.
    const { congested } = this;
    this.isBehind = false;
    if (this.taken >= WINDOW) this.taken = 0;
    this.stall.end(this);
    if (congested) this.queue.wake();
  }
}
