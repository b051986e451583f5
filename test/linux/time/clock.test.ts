import { expect, test } from "vitest";
import { Clock } from "../../../src/linux/time/clock.js";
import { Alarm } from "../../../src/linux/time/timeline.js";

function timesAfter(waits, alarmIn = undefined) {
  const clock = new Clock(true, 1e12);
  if (alarmIn) clock.set(new Alarm(() => {}), clock.now() + alarmIn);
  return waits.map((wait) => {
    clock.countIdle(wait);
    return clock.realtime() - 1e12;
  });
}

test("simulated time counts waits for input in whole seconds", () => {
  expect(timesAfter([30, 900, 100, 2500])).toEqual([0, 0, 1000, 3000]);
});

test("waits that input cuts short add up to an alarm, and go no further", () => {
  expect(timesAfter([40, 40, 40, 40], 100)).toEqual([0, 0, 100, 100]);
});

test.each([true, false])("the cycle count never stands still (simulated: %s)", (simulated) => {
  const clock = new Clock(simulated, 1e12);
  expect(clock.readCycles()).toBeLessThan(clock.readCycles());
});
