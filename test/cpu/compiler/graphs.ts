// Small regions for testing the compiler's passes: bare graphs, and programs for the toy CPU.
import { Node } from "../../../src/cpu/compiler/graph.js";
import { Liveness } from "../../../src/cpu/compiler/liveness.js";
import { LocalsPlan } from "../../../src/cpu/compiler/locals-plan.js";
import { LoopNest } from "../../../src/cpu/compiler/loops.js";
import { Profile } from "../../../src/cpu/compiler/profile.js";
import { RegionBuilder } from "../../../src/cpu/compiler/region-builder.js";
import { FLAG, TOYS } from "../support/toy.js";

const { CODE, load } = TOYS.flat;

/** Each node's successors by id, from 1. The last is the one that it falls through to, and 0 leaves the region. */
export function graphOf(...successors) {
  const nodes = successors.map((_, index) => new Node(index + 1, undefined, false));
  nodes[0].isEntry = true;
  for (const [index, node] of nodes.entries()) {
    const edges = successors[index].map((id) => (id ? { kind: "goto", node: nodes[id - 1] } : { kind: "leave" }));
    node.otherwise = edges.pop();
    node.branches.push(...edges);
  }
  return nodes;
}

/** The number of the toy's instruction at an address. */
export const lineOf = (address) => (address - CODE) / 4;

export const nameOf = ({ offset }) => (offset / 8 - 1 === FLAG ? "flag" : `r${offset / 8 - 1}`);

/** Reads instructions such as "load r0 r4 8; branch 0". */
function assemble(source) {
  return source.split(";").map((line) => {
    const [op, ...operands] = line.trim().split(" ");
    const [a, b] = operands.filter((word) => word.startsWith("r")).map((word) => Number(word.slice(1)));
    return { op, a, b, n: Number(operands.find((word) => !word.startsWith("r")) ?? 0) };
  });
}

/** The region at the start of a program. With `steps`, it is built from a profile of so many; otherwise all is hot. */
export function regionOf(source, { steps = 0, mayDefer = true } = {}) {
  const { cpu, context, memory } = load(assemble(source), { tier: steps ? "interpret" : "compile" });
  if (steps) cpu.run(context, steps);
  const { decoder } = cpu;
  const profile = new Profile(cpu.startCompiler().blocks);
  profile.interpreted.readJumps();
  const builder = new RegionBuilder(profile, decoder, decoder.fetcher(memory));
  const nodes = builder.build(CODE, profile.collect(profile.warmBlockAt(CODE), 100, false));
  const nest = new LoopNest(nodes);
  const liveness = new Liveness(nest.order);
  const plan = new LocalsPlan(nest, liveness, mayDefer);
  return {
    nodes,
    coldExits: [...builder.coldExits].map(lineOf),
    liveness,
    plan,
    context: { addressing: decoder.addressing, liveness, plan, addends: undefined },
    nodeAt: (line) => nodes.find(({ block }) => lineOf(block.start) === line),
    /** The names in a mask of registers. Its lowest bit is the budget. */
    namesIn(mask) {
      const names = mask & 1 ? ["budget"] : [];
      for (let rest = mask & ~1; rest; rest &= rest - 1) names.push(nameOf(liveness.firstIn(rest)));
      return names.sort();
    },
  };
}
