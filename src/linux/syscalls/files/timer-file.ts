import { CounterFile } from "../../fs/open/counters.js";
import { IntervalTimer } from "../../time/interval-timer.js";
import type { Timeline } from "../../time/timeline.js";

/** A timerfd, which counts how often its timer has run out. */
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
