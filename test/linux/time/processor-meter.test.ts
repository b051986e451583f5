import { expect, test } from "vitest";
import { ProcessorMeter } from "../../../src/linux/time/processor-meter.js";

/** What is measured over 1000 ms of running, with a wait after every 5 and a host that counts in `tick`s. */
function measure(wait: number, tick: number, simulated = false): number {
  let [wall, ran, measured] = [0, 0, 0];
  const meter = new ProcessorMeter({ now: () => wall, simulated }, () => Math.floor(ran / tick) * tick);
  meter.skip();
  while (ran < 1000) {
    ran += 0.25;
    wall += ran % 5 === 0 ? 0.25 + wait : 0.25;
    const used = meter.read();
    expect(used).toBeGreaterThanOrEqual(0);
    measured += used;
  }
  return measured;
}

test.each([
  [0, 0.25],
  [0, 10],
  [5, 0.25],
  [30, 10],
])("waits of %d ms do not count, where the host's tick is %d ms", (wait, tick) => {
  expect(Math.abs(measure(wait, tick) - 1000)).toBeLessThanOrEqual(20);
});

test("a simulated clock owes nothing to the host", () => {
  expect(measure(5, 1, true)).toBe(2000);
});
