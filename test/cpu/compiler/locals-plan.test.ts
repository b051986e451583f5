import { expect, test } from "vitest";
import { regionOf } from "./graphs.js";

const LOOP = "mix r0 r1; compare r0 r2; branch 0; return";

test("a small loop holds its registers in locals, and writes those that it changes back when it is left", () => {
  const { plan, nodeAt, namesIn } = regionOf(LOOP);
  const header = nodeAt(0);
  expect(namesIn(plan.heldAt(header))).toEqual(["budget", "r0", "r1", "r2"]);
  expect(namesIn(plan.writtenBackOn(header, header.branches[0]))).toEqual([]);
  expect(namesIn(plan.writtenBackOn(header, header.otherwise))).toEqual(["budget", "r0"]);
});

test.each([
  ["instructions are counted exactly", LOOP, { mayDefer: false }],
  ["the loop calls a host function", "mix r0 r1; host r2; branch 0; return", {}],
  ["the loop is long", `${"mix r0 r1; ".repeat(85)}branch 0; return`, {}],
])("no write is deferred if %s", (_, source, options) => {
  const { plan, nodeAt, namesIn } = regionOf(source, options);
  expect(namesIn(plan.heldAt(nodeAt(0)))).toEqual(expect.arrayContaining(["r0", "r1"]));
  expect(plan.deferredAt(nodeAt(0))).toBe(0);
});

test("a join expects only the live registers that all its predecessors hold", () => {
  const { plan, nodeAt, namesIn } = regionOf("move r0 r3; branch 4; move r1 r3; jump 4; mix r0 r1; return");
  expect(namesIn(plan.heldAt(nodeAt(4)))).toEqual(["r0"]);
});

test("an entry expects nothing in locals", () => {
  const { plan, nodeAt } = regionOf("move r0 r1; branch 3; syscall; mix r0 r1; return");
  expect([nodeAt(3).isEntry, plan.heldAt(nodeAt(3))]).toEqual([true, 0]);
});
