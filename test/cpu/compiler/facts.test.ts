import { expect, test } from "vitest";
import { inLocal } from "../../../src/cpu/codegen/procedure.js";
import { commonFacts, factsFrom } from "../../../src/cpu/compiler/facts.js";
import { register } from "../../../src/cpu/ir/register.js";
import { RegisterValues } from "../../../src/cpu/ir/register-values.js";
import { I32 } from "../../../src/cpu/ir/values.js";

const [a, b, c] = [8, 12, 16].map((offset) => register(I32, offset));
const fact = (register, low, high, write = false, addend = undefined) => ({ register, low, high, write, addend });

test("a checked range is restated for each register that is a constant away from it", () => {
  const root = inLocal(I32, 0);
  const values = new RegisterValues();
  values.set(a, root);
  values.set(b, root.add(4));
  values.set(c, root.shl(4));
  expect(factsFrom([], [{ root, low: 0, high: 16, write: true }], values)).toEqual([
    fact(a, 0, 16, true),
    fact(b, -4, 12, true),
  ]);
});

test("a check of a constant address needs no register, and earlier facts stay", () => {
  const facts = factsFrom([fact(a, 0, 4)], [{ low: 100, high: 104, write: false }], new RegisterValues());
  expect(facts).toEqual([fact(a, 0, 4), fact(undefined, 100, 104)]);
});

test.each([
  ["the first edge's facts all hold", undefined, [fact(a, 0, 8)]],
  ["the overlap holds, with the weaker right", [fact(a, 4, 16, true)], [fact(a, 4, 8)]],
  ["nothing holds of ranges that only touch", [fact(a, 8, 16)], []],
  ["nothing holds of different registers", [fact(b, 0, 8)], []],
  ["nothing holds if the TLB addends are in different locals", [fact(a, 0, 8, false, inLocal(I32, 1))], []],
  ["nothing holds if an earlier edge knew nothing", [], []],
])("at a join, %s", (_, earlier, expected) => {
  expect(commonFacts(earlier, [fact(a, 0, 8)])).toEqual(expected);
});
