import { expect, test } from "vitest";
import { Locals } from "../../../src/cpu/codegen/expressions.js";
import { inLocal } from "../../../src/cpu/codegen/procedure.js";
import { Addends } from "../../../src/cpu/compiler/addends.js";
import { AccessChecks } from "../../../src/cpu/compiler/check-merging.js";
import { I32, i32 } from "../../../src/cpu/ir/values.js";
import { WIDTHS } from "../../../src/cpu/wasm/widths.js";

const [p, q] = [0, 1].map((local) => inLocal(I32, local));
const load = (address) => ({ kind: "load", width: WIDTHS.i32, address });
const store = (address) => ({ kind: "store", width: WIDTHS.i32, address });
const BRANCH = "branch";

function checksFor(accesses) {
  const checks = new AccessChecks(undefined);
  for (const access of accesses) {
    if (access === BRANCH) checks.passBranch();
    else if (!checks.covering(access)) checks.add(access);
  }
  return checks.known.map(({ low, high, write }) => `${write ? "write" : "read"} ${low} to ${high}`);
}

test.each([
  ["nearby accesses share a check", [load(p.add(8)), load(p.add(-4))], ["read -4 to 12"]],
  ["a store makes it a check for writing", [load(p), store(p.add(4))], ["write 0 to 8"]],
  ["constant addresses share one", [load(i32(100)), load(i32(108))], ["read 100 to 112"]],
  ["different pointers do not", [load(p), load(q.add(4))], ["read 0 to 4", "read 4 to 8"]],
  ["a check spans 512 bytes", [load(p), load(p.add(508)), load(p.add(509))], ["read 0 to 512", "read 509 to 513"]],
  ["a check does not grow after a branch", [load(p), BRANCH, load(p.add(4))], ["read 0 to 4", "read 4 to 8"]],
  ["a check for writing covers a read after a branch", [store(p), BRANCH, load(p)], ["write 0 to 4"]],
  ["a check for reading does not cover a write", [load(p), BRANCH, store(p)], ["read 0 to 4", "write 0 to 4"]],
])("%s", (_, accesses, expected) => {
  expect(checksFor(accesses)).toEqual(expected);
});

test("a check from an earlier block serves until the local with its TLB addend is reused", () => {
  const addends = new Addends(new Locals(2), false);
  const checks = new AccessChecks(addends);
  const addend = addends.next();
  checks.assume(p, { low: 0, high: 4, write: false, addend });
  do expect(checks.covering(load(p))?.addend).toBe(addend);
  while (checks.add(load(q)).addend !== addend);
  expect(checks.covering(load(p))).toBeUndefined();
});
