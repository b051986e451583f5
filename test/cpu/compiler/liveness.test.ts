import { expect, test } from "vitest";
import { regionOf } from "./graphs.js";

test.each([
  ["a register that is written before it is read is dead", "move r0 r1; move r2 r0; jump 3; syscall; jump 4", ["r1"]],
  ["a write hides a read in a later block", "move r0 r1; jump 2; move r2 r0; jump 3", ["r1"]],
  ["what either arm of a branch reads is live", "branch 3; move r0 r1; jump 2; move r0 r2; jump 4", ["r1", "r2"]],
  ["a host function ends liveness, since it works on the state", "move r0 r1; host r0; move r0 r2; jump 3", ["r1"]],
  ["a call ends liveness", "move r0 r1; call 0; move r0 r2; jump 3", ["r1", "r6"]],
])("%s", (_, source, names) => {
  const { liveness, nodeAt, namesIn } = regionOf(source);
  expect(namesIn(liveness.liveRegistersAt(nodeAt(0)))).toEqual(names);
});

test("liveness flows round a loop's back edge", () => {
  const { liveness, nodeAt, namesIn } = regionOf("move r0 r1; jump 2; move r2 r3; jump 0");
  expect(namesIn(liveness.liveRegistersAt(nodeAt(2)))).toEqual(["r1", "r3"]);
});

test.each([
  ["overwritten", "compare r0 r1; addFlag r0; return", false],
  ["read", "addFlag r0; jump 0", true],
  ["read in a later block", "move r0 r1; jump 4; addFlag r0; jump 0", true],
  ["seen by a host function", "host r0; compare r0 r1; jump 0", true],
  ["left to unknown code", "return", true],
])("a flag that is next %s", (_, rest, isLive) => {
  const { liveness, nodeAt } = regionOf(`compare r2 r3; jump 2; ${rest}`);
  const { block, otherwise } = nodeAt(0);
  const { flagBit } = block.statements.find(({ kind }) => kind === "set").register;
  expect((liveness.flagsOn(otherwise) & flagBit) !== 0).toBe(isLive);
});
