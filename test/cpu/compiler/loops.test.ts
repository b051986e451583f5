import { expect, test } from "vitest";
import { Loop, LoopNest } from "../../../src/cpu/compiler/loops.js";
import { graphOf } from "./graphs.js";

const ids = (nodes) => [...nodes].map(({ id }) => id);
const shapeOf = (items) => items.map((item) => (item instanceof Loop ? shapeOf(item.items) : item.id));

test.each([
  ["a join comes after both arms, and the fall-through arm first", [[2, 3], [4], [4], [0]], [1, 3, 2, 4]],
  ["a node that branches to itself is a loop", [[2], [2, 3], [0]], [1, [2], 3]],
  ["loops nest", [[2], [3], [3, 4], [2, 5], [0]], [1, [2, [3], 4], 5]],
  ["two back edges to one header make one loop", [[2], [1, 3], [1, 0]], [[1, 2, 3]]],
  ["a loop's exit is placed after all of its body", [[3, 2], [1], [0]], [[1, 2], 3]],
])("%s", (_, successors, shape) => {
  const nest = new LoopNest(graphOf(...successors));
  expect(shapeOf(nest.items)).toEqual(shape);
  expect(ids(nest.order)).toEqual(shape.flat(2));
});

test("each loop's header becomes an entry, and one of an inner loop is a side entry of the outer", () => {
  const nodes = graphOf([2], [3], [3, 4], [2, 0]);
  const [, outer] = new LoopNest(nodes).items;
  expect(ids(nodes.filter((node) => node.isEntry))).toEqual([1, 2, 3]);
  expect([ids(outer.sideEntries), ids(nodes[2].loop.sideEntries)]).toEqual([[3], []]);
});

test("an irreducible loop has a side entry", () => {
  const [, loop] = new LoopNest(graphOf([2, 3], [3], [2, 0])).items;
  expect([loop.header.id, ids(loop.sideEntries)]).toEqual([2, [3]]);
});
