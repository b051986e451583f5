import { Alarm, type Timeline } from "./timeline.js";

/** Shorter intervals would round away when added to the time. */
const SHORTEST_INTERVAL = 0.001;

/** A timer of `setitimer` or `timer_create`. Times are in milliseconds. */
export class IntervalTimer {
  interval = 0;
  /** What `timer_getoverrun` reports. */
  overrun = 0;
  private readonly alarm = new Alarm(() => this.fire());

  /** `expire` is told how many further periods went by unnoticed. `epoch` is the clock's reading at the timeline's 0. */
  constructor(
    private readonly timeline: Timeline,
    private readonly expire: (missed: number) => void,
    private readonly epoch: number = 0,
  ) {}

  /** Zero only if the timer is stopped. */
  get remaining(): number {
    return this.alarm.position < 0 ? 0 : Math.max(SHORTEST_INTERVAL, this.alarm.due - this.timeline.now());
  }

  /** A `value` of zero stops the timer. */
  start(value: number, interval: number, absolute: boolean = false): void {
    this.overrun = 0;
    this.interval = value === 0 ? 0 : interval;
    if (value === 0) this.stop();
    else this.timeline.set(this.alarm, value + (absolute ? -this.epoch : this.timeline.now()));
  }

  stop(): void {
    this.timeline.cancel(this.alarm);
  }

  private fire(): void {
    let missed = 0;
    if (this.interval > 0) {
      const period = Math.max(this.interval, SHORTEST_INTERVAL);
      const late = this.timeline.now() - this.alarm.due;
      missed = Math.floor(late / period);
      this.timeline.set(this.alarm, this.timeline.now() + Math.max(SHORTEST_INTERVAL, period - (late % period)));
    }
    this.expire(missed);
  }
}
