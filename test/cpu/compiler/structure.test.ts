// The layout is judged by running it: each node reports its id, and the test tells it which edge to take.
import { expect, test } from "vitest";
import { createWasmMemory } from "../../../src/cpu/base/wasm-memory.js";
import { inLocal } from "../../../src/cpu/codegen/procedure.js";
import { LoopNest } from "../../../src/cpu/compiler/loops.js";
import { Structure } from "../../../src/cpu/compiler/structure.js";
import { I32 } from "../../../src/cpu/ir/values.js";
import { Code, OP } from "../../../src/cpu/wasm/code.js";
import { assemble, instantiate, SIGNATURE } from "../../../src/cpu/wasm/module.js";
import { I32_TYPE } from "../../../src/cpu/wasm/opcodes.js";
import { graphOf } from "./graphs.js";

const [ARGUMENT, ROUTE, SCRATCH] = [0, 3, 4];
const memory = createWasmMemory();

function functionOf(write, imported) {
  const body = new Code();
  write(body, new Structure(body, ROUTE, SCRATCH, () => {}));
  const definition = { name: "run", signature: SIGNATURE.host, locals: [I32_TYPE, I32_TYPE], body };
  return instantiate(assemble({ imports: [SIGNATURE.host], functions: [definition] }), memory, [imported]).run;
}

/** The nodes that run when the graph is entered at the start of a path and steered along it. */
function follow(successors, path) {
  const nodes = graphOf(...successors);
  const entry = nodes[path[0] - 1];
  entry.isEntry = true;
  const reached = [];
  const write = (code, structure) => {
    const emitNode = (node) => {
      const take = (edge) => (edge.node ? structure.branch(edge.node) : code.i32(0).op(OP.return));
      code.i32(node.id).i32(0).i32(0).call(0).set(ARGUMENT);
      for (const edge of node.branches) {
        code.get(ARGUMENT).i32(edge.node.id).op(OP.eq);
        structure.if(() => take(edge));
      }
      take(node.otherwise);
    };
    structure.sequence(new LoopNest(nodes).items, () => structure.enter(entry), emitNode);
    code.op(OP.unreachable);
  };
  functionOf(write, (id) => {
    if (reached.push(id) > path.length) throw new Error(`it went on to ${reached}`);
    return path[reached.length] ?? 0;
  })();
  return reached;
}

const DIAMOND = [[2, 3], [4], [4], [0]];
const NESTED = [[2], [3], [3, 4], [2, 5], [0]];
const IRREDUCIBLE = [[2, 3], [3], [2, 0]];

test.each([
  ["the taken arm of a branch", DIAMOND, [1, 2, 4]],
  ["the other arm", DIAMOND, [1, 3, 4]],
  ["nested loops", NESTED, [1, 2, 3, 3, 4, 2, 3, 4, 5]],
  ["an inner loop, entered from outside the region", NESTED, [3, 3, 4, 2, 3, 4, 5]],
  ["an irreducible loop, by its header", IRREDUCIBLE, [1, 2, 3, 2, 3]],
  ["an irreducible loop, by its side entry", IRREDUCIBLE, [1, 3, 2, 3]],
])("control goes through %s", (_, successors, path) => {
  expect(follow(successors, path)).toEqual(path);
});

test("a jump to the next node needs no branch", () => {
  const code = new Code();
  const structure = new Structure(code, ROUTE, SCRATCH, () => {});
  const emitNode = ({ otherwise }) => otherwise.node && structure.branch(otherwise.node);
  structure.sequence(new LoopNest(graphOf([2], [0])).items, () => {}, emitNode);
  expect([...code.bytes]).toEqual([...new Code().block().block().end().end().bytes]);
});

test.each([3, 40])("a switch on %i keys finds each of them, and no other", (count) => {
  const keys = Array.from({ length: count }, (_, index) => 0x1000 + 12 * index * index);
  const write = (code, structure) => {
    const emitCase = (key) => code.i32(key).op(OP.return);
    structure.switch(inLocal(I32, ARGUMENT), keys, (key) => key, emitCase);
    code.i32(-1);
  };
  const run = functionOf(write, () => 0);
  expect(keys.map((key) => run(key))).toEqual(keys);
  expect(keys.map((key) => run(key + 1))).toEqual(keys.map(() => -1));
});
