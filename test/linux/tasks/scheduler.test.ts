import { describe, expect, test } from "vitest";
import { type Schedulable, Scheduler, SchedulingState } from "../../../src/linux/tasks/scheduler.js";
import { CpuClock } from "../../../src/linux/time/clock.js";
import { ProcessorMeter } from "../../../src/linux/time/processor-meter.js";

interface Task extends Schedulable<Task> {
  name: string;
}

/** A scheduler with a thread for each letter, all in one process, and a clock that the test moves. */
function setUp(names, seed = undefined) {
  const clock = { time: 0, simulated: true, now: () => clock.time };
  const scheduler = new Scheduler<Task>(new ProcessorMeter(clock, undefined), seed);
  const process = { cpuClock: new CpuClock() };
  const threads = [...names].map(
    (name): Task => ({
      name,
      state: "runnable",
      scheduling: new SchedulingState(),
      cpuClock: new CpuClock(),
      process,
    }),
  );
  for (const thread of threads) scheduler.add(thread);

  /** Runs whole time slices. */
  const slices = (count) =>
    Array.from({ length: count }, () => {
      const { name } = scheduler.pick();
      const { sliceLeft, exactSlice } = scheduler;
      scheduler.spend(sliceLeft);
      return { name, length: exactSlice || sliceLeft, isExact: exactSlice > 0 };
    });
  const order = (count) =>
    slices(count)
      .map(({ name }) => name)
      .join("");
  /** Runs the others until it is this thread's slice, and blocks it. */
  const block = (thread) => {
    while (scheduler.pick() !== thread) scheduler.spend(scheduler.sliceLeft);
    thread.state = "blocked";
  };
  /** Keeps a thread waiting for a whole slice after a wake-up, and blocks it again. */
  const starve = (thread) => {
    block(thread);
    scheduler.pick();
    scheduler.wake(thread);
    block(thread);
  };
  return { scheduler, threads, clock, process, slices, order, block, starve };
}

const lengths = (slices) => slices.map(({ length }) => length);

describe("order", () => {
  test("is round-robin, in order of arrival", () => {
    expect(setUp("abc").order(9)).toBe("abcabcabc");
  });

  test("a thread keeps the processor until its slice is spent", () => {
    const { scheduler } = setUp("ab");
    scheduler.pick();
    scheduler.spend(scheduler.sliceLeft - 1);
    expect(scheduler.pick().name).toBe("a");
    scheduler.spend(1);
    expect(scheduler.pick().name).toBe("b");
  });

  test("slices vary from half a million to a million instructions, and a lone thread is never interleaved", () => {
    const all = lengths(setUp("a").slices(200));
    expect(all.filter((length) => length < 2 ** 19 || length >= 2 ** 20)).toEqual([]);
    expect(new Set(all).size).toBeGreaterThan(190);
  });

  test.each(["blocked", "stopped", "dead"])("a thread that is %s is passed over, running or queued", (state) => {
    const { scheduler, threads, order } = setUp("abcd");
    scheduler.pick();
    threads[0].state = threads[2].state = state;
    expect(order(4)).toBe("bdbd");
  });

  test("with no runnable thread, the processor is idle", () => {
    const { scheduler, threads, block } = setUp("a");
    block(threads[0]);
    expect([scheduler.pick(), scheduler.running]).toEqual([undefined, undefined]);
  });

  test("a thread that yields goes last, and slices are shorter for as long as it is queued", () => {
    const { scheduler } = setUp("abc");
    scheduler.pick();
    scheduler.yield();
    const next = Array.from({ length: 3 }, () => {
      const thread = scheduler.pick();
      thread.state = "blocked";
      return `${thread.name} ${scheduler.sliceLeft < 2 ** 15 ? "short" : "long"}`;
    });
    expect(next).toEqual(["b short", "c short", "a long"]);
  });

  test("a busy thread is interleaved sooner if another is spinning", () => {
    const { scheduler, slices } = setUp("ab");
    scheduler.pick();
    scheduler.yield();
    expect(slices(2)[1]).toMatchObject({ name: "b", isExact: true });
  });
});

describe("a wake-up", () => {
  test("queues the thread last and only once, and tells the event loop", () => {
    const { scheduler, threads, order, block } = setUp("abc");
    let calls = 0;
    scheduler.onRunnable = () => calls++;
    block(threads[0]);
    scheduler.pick();
    scheduler.wake(threads[0]);
    expect([threads[0].state, calls]).toEqual(["runnable", 1]);
    scheduler.wake(threads[0]);
    expect(order(6)).toBe("bcabca");
  });

  test("means that the running thread is no longer alone", () => {
    const { scheduler, threads, block } = setUp("ab");
    block(threads[0]);
    scheduler.pick();
    expect(scheduler.isAlone).toBe(true);
    scheduler.wake(threads[0]);
    expect(scheduler.isAlone).toBe(false);
  });
});

describe("starvation", () => {
  test("a thread that was kept waiting pre-empts at its next wake-up, but not at the one after", () => {
    const { scheduler, threads, starve } = setUp("abc");
    starve(threads[0]);
    const pickedAfterWake = () => {
      scheduler.pick();
      scheduler.wake(threads[0]);
      const { name } = scheduler.pick();
      threads[0].state = "blocked";
      return name;
    };
    expect([pickedAfterWake(), pickedAfterWake()]).toEqual(["a", "c"]);
  });

  test("so does one that is woken very often, however soon it runs", () => {
    const { scheduler, threads, block } = setUp("ab");
    const preempts = Array.from({ length: 40 }, () => {
      block(threads[0]);
      scheduler.pick();
      scheduler.wake(threads[0]);
      const isFirst = scheduler.pick() === threads[0];
      if (!isFirst) scheduler.yield();
      return isFirst;
    });
    expect(preempts.flatMap((isFirst, index) => (isFirst ? [index] : []))).toEqual([32]);
  });

  test("a thread that the starved one wakes goes ahead of busy ones, in the same slice", () => {
    const { scheduler, threads, block, starve } = setUp("abcd");
    const [starved, waiter] = threads;
    block(waiter);
    starve(starved);
    scheduler.pick();
    scheduler.wake(starved);
    scheduler.pick();
    scheduler.spend(100);
    const { sliceLeft } = scheduler;
    scheduler.wake(waiter);
    starved.state = "blocked";
    expect([scheduler.pick().name, scheduler.sliceLeft]).toEqual(["b", sliceLeft]);
  });

  test("a busy thread now and then gets slices of a few instructions, with the other let in between", () => {
    const all = setUp("ab").slices(20_000);
    const start = all.findIndex(({ isExact }) => isExact);
    const rounds = all.slice(start + 1, start + 31);
    expect(rounds.map(({ name, isExact }) => `${name} ${isExact}`)).toEqual(
      Array(15).fill(["b false", "a true"]).flat(),
    );
    expect(rounds.filter(({ length, isExact }) => length > (isExact ? 8 : 255))).toEqual([]);
    const total = (slices) => lengths(slices).reduce((sum, length) => sum + length);
    // Stepping is slow, so it must stay a tiny share.
    expect(total(all.filter(({ isExact }) => isExact)) / total(all)).toBeLessThan(1e-4);
    expect(total(all.filter(({ name }) => name === "a")) / total(all)).toBeCloseTo(0.5, 1);
  });

  test("that happens at once if the next thread has slept, since it may be polling", () => {
    const isInterleaved = (hasSlept) => {
      const { threads, slices } = setUp("ab");
      threads[1].scheduling.hasSlept = hasSlept;
      return slices(2)[1].isExact;
    };
    expect([isInterleaved(true), isInterleaved(false)]).toEqual([true, false]);
  });
});

describe("seeds", () => {
  test("one seed gives one schedule, and another gives another", () => {
    const schedule = (seed) => setUp("abc", seed).slices(100);
    expect(schedule(1)).toEqual(schedule(1));
    expect(schedule(2)).not.toEqual(schedule(1));
    expect(schedule(undefined)).toEqual(schedule(undefined));
  });

  test("slices are of every magnitude from a thousand instructions to a million", () => {
    const magnitudes = lengths(setUp("a", 1).slices(500)).map((length) => Math.floor(Math.log2(length)));
    expect([...new Set(magnitudes)].sort()).toEqual([10, 11, 12, 13, 14, 15, 16, 17, 18, 19]);
  });

  test("decide whether a woken thread goes before its waker", () => {
    const first = (seed) => {
      const { scheduler, threads, block } = setUp("ab", seed);
      block(threads[0]);
      scheduler.pick();
      scheduler.wake(threads[0]);
      return scheduler.pick().name;
    };
    expect(new Set(Array.from({ length: 20 }, (_, seed) => first(seed)))).toEqual(new Set("ab"));
    expect(first(undefined)).toBe("b");
  });
});

describe("processor time", () => {
  test("goes to the thread that ran and to its process, at each switch", () => {
    const { scheduler, threads, clock, process, slices } = setUp("ab");
    for (const milliseconds of [3, 5, 7]) {
      slices(1);
      clock.time += milliseconds;
    }
    scheduler.pick();
    expect([...threads, process].map(({ cpuClock }) => cpuClock.now())).toEqual([10, 5, 15]);
  });

  test("can be brought up to date in the middle of a slice, and is charged only once", () => {
    const { scheduler, threads, clock } = setUp("a");
    scheduler.pick();
    clock.time += 4;
    scheduler.account();
    scheduler.account();
    expect(threads[0].cpuClock.now()).toBe(4);
  });

  test("leaves out idle time", () => {
    const { scheduler, threads, clock, process, block } = setUp("a");
    block(threads[0]);
    clock.time += 2;
    scheduler.pick();
    clock.time += 100;
    scheduler.wake(threads[0]);
    scheduler.pick();
    scheduler.account();
    expect([threads[0].cpuClock.now(), process.cpuClock.now()]).toEqual([2, 2]);
  });
});
