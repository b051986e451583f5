import type { Edge, Node } from "./graph.js";
import { type Liveness, mostRead } from "./liveness.js";
import type { Loop, LoopNest } from "./loops.js";

/** About as many values as a host can hold in registers. */
const MAX_LOOP_REGISTERS = 10;

/**
 * Decides which registers each node finds in locals, as a mask by node id. The state in memory is always current, so
 * the rest are loaded when first read. A node gets what all its predecessors hold anyway; a tight loop gets what it reads.
 */
export function planLocals(nest: LoopNest, liveness: Liveness): Int32Array {
  const inLocals = new Int32Array(nest.order.length + 1).fill(-1);
  for (const node of nest.order) {
    const loop = nest.loopOf(node);
    let held = inLocals[node.id];
    if (loop?.header === node) held = loopRegisters(loop, liveness);
    else if (node.isEntry || loop?.sideEntries.has(node) || held === -1) held = 0;
    held &= liveness.wantedAt(node);
    inLocals[node.id] = held;

    const offer = (edge: Edge, registers: number): void => {
      if (edge.kind === "call") offer(edge.onReturn, 0);
      else if (edge.kind === "goto" && !edge.cold && !isBackEdge(nest, node, edge.node))
        inLocals[edge.node.id] &= registers;
    };
    let branch = 0;
    for (const statement of node.block.statements) {
      if (statement.kind === "get" || statement.kind === "set") held |= liveness.bitOf(statement.register);
      else if (statement.kind === "host" && statement.callee.usesRegisters) held = 0;
      else if (statement.kind === "branchIf") offer(node.branches[branch++], held);
    }
    for (const { edge } of node.cases) offer(edge, held);
    offer(node.otherwise, held);
  }
  return inLocals;
}

export function isBackEdge(nest: LoopNest, from: Node, to: Node): boolean {
  const loop = nest.loopOf(to);
  return loop?.header === to && loop.members.has(from);
}

function loopRegisters(loop: Loop, liveness: Liveness): number {
  if (loop.sideEntries.size > 0) return 0;
  const wanted = liveness.wantedAt(loop.header);
  return mostRead(loop.members)
    .map((register) => liveness.bitOf(register) & wanted)
    .filter((bit) => bit !== 0)
    .slice(0, MAX_LOOP_REGISTERS)
    .reduce((mask, bit) => mask | bit, 0);
}
