import fc from "fast-check";
import { expect, test } from "vitest";
import { CpuClock } from "../../../src/linux/time/clock.js";
import { Alarm } from "../../../src/linux/time/timeline.js";

const check = (property) => fc.assert(property, { seed: 243, numRuns: 200 });

test("alarms fire in order, unless cancelled or not yet due", () => {
  check(
    fc.property(fc.array(fc.tuple(fc.nat(100), fc.boolean()), { maxLength: 50, size: "max" }), (plan) => {
      const clock = new CpuClock();
      const fired = [];
      const alarms = plan.map(([due]) => new Alarm(() => fired.push(due)));
      for (const [index, [due]] of plan.entries()) clock.set(alarms[index], due);
      for (const [index, [, cancelled]] of plan.entries()) if (cancelled) clock.cancel(alarms[index]);
      clock.charge(70);
      expect(fired).toEqual(
        plan.flatMap(([due, cancelled]) => (cancelled || due > 70 ? [] : due)).sort((a, b) => a - b),
      );
    }),
  );
});
