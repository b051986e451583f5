import { expect, test } from "vitest";
import { lineOf, regionOf } from "./graphs.js";

const linesOf = (nodes) => nodes.map(({ block }) => lineOf(block.start));
const inlinedIn = ({ nodes }) => linesOf(nodes.filter((node) => node.isInlined));

test("a block ends where another is jumped to", () => {
  const { nodes, nodeAt } = regionOf("move r0 r1; mix r0 r1; branch 1; return");
  expect(nodes.map(({ block }) => block.addresses.map(lineOf))).toEqual([[0], [1, 2], [3]]);
  expect([nodeAt(1).branches[0].node.id, nodeAt(3).otherwise.kind]).toEqual([nodeAt(1).id, "leave"]);
});

test("a path that has not run is left out", () => {
  const { nodes, coldExits } = regionOf("branch 2; jump 0; return", { steps: 1000 });
  expect([linesOf(nodes), coldExits]).toEqual([[0, 1], [2]]);
  expect(nodes[0].branches[0]).toMatchObject({ kind: "tail", isLinked: false });
});

test("the instruction after a system call is an entry", () => {
  const { nodes } = regionOf("syscall; branch 1; return");
  expect(linesOf([nodes[0].resumesAt])).toEqual([1]);
  expect(linesOf(regionOf("syscall; return").nodes.filter((node) => node.isEntry))).toEqual([0, 1]);
});

test("a small callee is inlined at each call, and each copy expects its own return address", () => {
  const { nodes } = regionOf("call 3; call 3; return; mix r0 r1; return");
  const copies = nodes.filter((node) => node.isInlined);
  expect(copies.map(({ cases }) => cases.map(({ address }) => lineOf(address)))).toEqual([[1], [2]]);
});

test.each([
  ["recursive", "call 0; return"],
  ["large", `call 2; return; ${"mix r0 r1; ".repeat(41)}return`],
])("a %s callee is called", (_, source) => {
  const region = regionOf(source);
  expect([inlinedIn(region), region.nodes[0].otherwise.kind, region.nodeAt(1).isEntry]).toEqual([[], "call", true]);
});

test("only a frequent call is inlined", () => {
  const inlinedAfter = (steps) => inlinedIn(regionOf("call 2; jump 0; return", { steps }));
  expect([inlinedAfter(300), inlinedAfter(3000)]).toEqual([[], [2]]);
});

test("a computed jump tests for the targets that it has had, and looks up any other", () => {
  // r0 starts as a multiple of 8.
  const [{ cases, otherwise }] = regionOf("switch r0 2; return; jump 0", { steps: 1000 }).nodes;
  expect(cases.map(({ address, edge }) => [lineOf(address), edge.kind])).toEqual([[2, "goto"]]);
  expect(otherwise.kind).toBe("tail");
});
