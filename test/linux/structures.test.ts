import fc from "fast-check";
import { expect, test } from "vitest";
import { RangeTree } from "../../src/linux/memory/range-tree.js";
import { CpuClock } from "../../src/linux/time/clock.js";
import { Alarm } from "../../src/linux/time/timeline.js";
import { decodeBytes, encodeText } from "../../src/linux/user-memory.js";

const check = (property) => fc.assert(property, { seed: 243, numRuns: 200 });

test("the range tree finds the ranges and gaps that a plain array does", () => {
  const step = fc.tuple(fc.nat(99), fc.integer({ min: 1, max: 12 }), fc.nat(50));
  check(
    fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
      const tree = new RangeTree();
      const owners = new Array(120).fill(undefined);
      const isFree = (start, length) => owners.slice(start, start + length).every((owner) => !owner);
      for (const [start, length, floor] of steps) {
        const range = owners[start] ?? (isFree(start, length) && { start, end: start + length });
        if (range) {
          tree[owners[start] ? "remove" : "add"](range);
          owners.fill(owners[start] ? undefined : range, range.start, range.end);
        }
        const highest = owners.findLastIndex((_, at) => at >= floor && at + length <= 90 && isFree(at, length));
        expect(tree.highestGap(length, floor, 90) ?? -1).toBe(highest);
        expect(tree.at(floor)).toBe(owners[floor]);
        expect(tree.overlapping(floor, 90)).toEqual([...new Set(owners.slice(floor, 90).filter(Boolean))]);
      }
    }),
  );
});

test("alarms ring in order, unless cancelled or not yet due", () => {
  check(
    fc.property(fc.array(fc.tuple(fc.nat(100), fc.boolean()), { maxLength: 50, size: "max" }), (plan) => {
      const clock = new CpuClock();
      const rung = [];
      const alarms = plan.map(([due]) => new Alarm(() => rung.push(due)));
      for (const [index, [due]] of plan.entries()) clock.set(alarms[index], due);
      for (const [index, [, cancelled]] of plan.entries()) if (cancelled) clock.cancel(alarms[index]);
      clock.charge(70);
      expect(rung).toEqual(
        plan.flatMap(([due, cancelled]) => (cancelled || due > 70 ? [] : due)).sort((a, b) => a - b),
      );
    }),
  );
});

test("any bytes survive being a string, and UTF-8 reads as itself", () => {
  check(fc.property(fc.uint8Array(), (bytes) => void expect(encodeText(decodeBytes(bytes))).toEqual(bytes)));
  expect(decodeBytes(Buffer.concat([Buffer.from("é😀"), Buffer.of(0xff)]))).toBe("é😀\udcff");
});
