import { expect, test } from "vitest";
import { STEP } from "../../../src/cpu/base/trap.js";
import { lower } from "../../../src/cpu/compiler/lowering.js";
import { knownAddress } from "../../../src/cpu/ir/statements.js";
import { lineOf, nameOf, regionOf } from "./graphs.js";

/** Reads of registers are left out. */
const effectsOf = ({ steps }) =>
  steps.filter(({ kind }) => kind !== "get").map(({ kind, register }) => (register ? nameOf(register) : kind));
const storedBy = ({ stores }) => stores.map(({ register }) => nameOf(register));

function lowerFirst(source) {
  const { nodeAt, context } = regionOf(source);
  return lower(nodeAt(0), context, []);
}

test.each([
  ["a register write that is overwritten is dropped", "move r0 r1; move r0 r2", ["r0"]],
  ["it stays if a fault could show it", "move r0 r1; load r0 r4", ["r0", "check", "access", "r0"]],
  ["writing a register's own value is dropped", "move r0 r0", []],
  ["one check serves two accesses", "store r0 r4 0; store r0 r4 8", ["check", "access", "access"]],
  ["a flag is saved for a host function", "compare r0 r1; host r0", ["flag", "host"]],
  ["a host function voids checks", "store r0 r4; host r0; store r0 r4", ["check", "access", "host", "check", "access"]],
])("%s", (_, source, effects) => {
  const line = source.split(";").length + 1;
  expect(effectsOf(lowerFirst(`${source}; jump ${line}; return`))).toEqual(effects);
});

test("a failed check hands its instruction to the interpreter", () => {
  const { steps } = lowerFirst("move r0 r1; load r2 r4; move r3 r1; jump 4; return");
  const { edge, unexecuted } = steps.find(({ kind }) => kind === "check").exit;
  expect([edge.trap, lineOf(knownAddress(edge.target)), unexecuted]).toEqual([STEP, 1, 3]);
});

test("a flag and a loop's registers are stored only on the way out of the loop", () => {
  const lowered = lowerFirst("mix r0 r1; compare r0 r2; branch 0; return");
  expect(effectsOf(lowered)).toEqual(["exitIf"]);
  expect([storedBy(lowered.steps.at(-1).exit), storedBy(lowered.otherwise)]).toEqual([[], ["flag", "r0"]]);
});

test.each([
  ["needs no check of what the block before it checked", "move r1 r0", ["r1", "access"]],
  ["checks again once the pointer has changed", "move r4 r0", ["r4", "check", "access"]],
])("a block %s", (_, move, effects) => {
  const { nodeAt, context } = regionOf(`store r0 r4; jump 2; ${move}; store r0 r4; jump 5; return`);
  const { facts } = lower(nodeAt(0), context, []).otherwise;
  expect(effectsOf(lower(nodeAt(2), context, facts))).toEqual(effects);
});

test.each([
  ["move r0 r1", 1],
  ["host r0", 0],
])("after %s, %i of the checks of constant addresses still hold", (instruction, count) => {
  const { nodeAt, context } = regionOf(`${instruction}; jump 2; return`);
  const fact = { register: undefined, low: 100, high: 104, write: false, addend: undefined };
  expect(lower(nodeAt(0), context, [fact]).otherwise.facts).toHaveLength(count);
});
