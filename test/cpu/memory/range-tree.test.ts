import fc from "fast-check";
import { expect, test } from "vitest";
import { RangeTree } from "../../../src/cpu/memory/range-tree.js";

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
