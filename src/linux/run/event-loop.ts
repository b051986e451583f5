import { hostTime } from "../base/host-time.js";
import type { Kernel } from "../tasks/kernel.js";
import { Processor } from "../tasks/processor.js";

/** How long guests run before they yield to the host's event loop, in milliseconds. */
const BURST = 10;
/** Timers cannot be trusted with less than this, and overflow with much more. */
const SHORTEST_TIMER = 1;
const LONGEST_TIMER = 3_600_000;

/** Shares the host's one thread between a kernel and everything else. */
export class EventLoop {
  private isPaused = false;
  private isStopped = false;
  private readonly processor: Processor;
  private wake: (() => void) | undefined;

  constructor(private readonly kernel: Kernel) {
    this.processor = new Processor(kernel);
    kernel.scheduler.onRunnable = kernel.stall.onEnd = kernel.observers.onResume = () => this.wake?.();
  }

  get paused(): boolean {
    return this.isPaused;
  }

  set paused(paused: boolean) {
    this.isPaused = paused;
    this.interrupt();
  }

  stop(): void {
    this.isStopped = true;
    this.interrupt();
  }

  /** Runs until `stop`. `onIdle` is called whenever no thread can go on. */
  async run(onIdle: () => void): Promise<void> {
    const { clock, stall, observers } = this.kernel;
    let yieldAt = 0;
    while (!this.isStopped) {
      if (this.isPaused || stall.isActive || observers.isSuspended) {
        await this.sleep(LONGEST_TIMER);
      } else if (hostTime() >= yieldAt) {
        await nextTask();
        yieldAt = hostTime() + BURST;
      } else if (!this.processor.run(yieldAt)) {
        onIdle();
        if (!this.isStopped) await this.idle(clock.idleTimeLeft);
      }
    }
  }

  private async idle(milliseconds: number): Promise<void> {
    const { clock } = this.kernel;
    const started = hostTime();
    if (milliseconds >= SHORTEST_TIMER) await this.sleep(Math.min(milliseconds, LONGEST_TIMER));
    else if (milliseconds > 0) await nextTask();
    clock.countIdle(hostTime() - started);
    clock.fireUntil(clock.now());
  }

  private interrupt(): void {
    this.processor.halted = this.isPaused || this.isStopped;
    this.wake?.();
  }

  private sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.wake?.(), milliseconds);
      this.wake = () => {
        this.wake = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

/** Lets pending input, timers and messages be handled, without the delay that browsers add to `setTimeout`. */
function nextTask(): Promise<unknown> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") {
      setImmediate(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}
