import { type Edge, type Node, sizeOf } from "./graph.js";
import { BUDGET_BIT, type Liveness, mostUsed } from "./liveness.js";
import { Loop, type LoopNest } from "./loops.js";

/** About as many values as a host can hold in registers. */
const MAX_LOOP_REGISTERS = 10;
/** In a larger loop, writing registers back at each exit would make too much code. */
const MAX_TIGHT_LOOP = 80;

/**
 * Which registers each node finds in locals; the rest are loaded when first read. A node gets what all its
 * predecessors hold anyway, and a loop gets what it uses most. Sets of registers are masks, as in `Liveness`.
 */
export class LocalsPlan {
  private readonly held: Int32Array;
  private readonly deferred = new Map<Loop | undefined, number>();

  constructor(
    nest: LoopNest,
    private readonly liveness: Liveness,
    private readonly mayDefer: boolean,
  ) {
    this.held = new Int32Array(nest.order.length + 1).fill(-1);
    for (const node of nest.order) this.plan(node);
  }

  heldAt(node: Node): number {
    return this.held[node.id];
  }

  /** Registers that the node's loop writes only to their locals, and to the state when it is left. */
  deferredAt(node: Node): number {
    return node.loop ? (this.deferred.get(node.loop) ?? 0) : 0;
  }

  /** The deferred registers that must be written back on an edge. */
  writtenBackOn(from: Node, edge: Edge): number {
    const staysInLoop = edge.kind === "goto" && edge.node.loop === from.loop;
    return staysInLoop ? 0 : this.deferredAt(from);
  }

  private plan(node: Node): void {
    const { liveness } = this;
    const loop = node.loop;
    let held = this.held[node.id];
    if (loop?.header === node) held = this.planLoop(loop);
    else if (node.isEntry || loop?.sideEntries.has(node) || held === -1) held = 0;
    held = (held & liveness.liveRegistersAt(node)) | this.deferredAt(node);
    this.held[node.id] = held;

    const summaries = liveness.summariesOf(node);
    for (let i = 0; i < summaries.length; i++) {
      held = (held & ~summaries[i].dropped) | summaries[i].touched;
      if (i < node.branches.length) this.offer(node, node.branches[i], held);
    }
    for (let i = 0; i < node.cases.length; i++) this.offer(node, node.cases[i].edge, held);
    this.offer(node, node.otherwise, held);
  }

  /** Limits what the edge's target may expect in locals to the registers that this edge has there. */
  private offer(from: Node, edge: Edge, registers: number): void {
    if (edge.kind === "call") this.offer(from, edge.onReturn, 0);
    if (edge.kind !== "goto" || edge.cold) return;
    const loop = edge.node.loop;
    const goesBack = loop?.header === edge.node && loop.members.has(from);
    if (!goesBack) this.held[edge.node.id] &= registers;
  }

  private planLoop(loop: Loop): number {
    if (loop.sideEntries.size > 0) return 0;
    const tight = this.mayDefer && isTight(loop);
    const written = tight ? this.writtenIn(loop) : 0;
    const candidates = this.liveness.liveRegistersAt(loop.header) | written;
    const chosen = mostUsed(loop.members)
      .map((register) => this.liveness.bitOf(register) & candidates)
      .filter((bit) => bit !== 0)
      .slice(0, MAX_LOOP_REGISTERS)
      .reduce((mask, bit) => mask | bit, 0);
    if (tight) this.deferred.set(loop, (chosen & written) | BUDGET_BIT);
    return chosen;
  }

  private writtenIn(loop: Loop): number {
    let written = 0;
    for (const node of loop.members) for (const summary of this.liveness.summariesOf(node)) written |= summary.written;
    return written;
  }
}

/**
 * Whether a loop can defer its register writes. It must be small and innermost, and must call no host function, since
 * those read the registers and the budget from memory.
 */
function isTight({ items, members }: Loop): boolean {
  const callsHost = ({ block }: Node): boolean => block.statements.some(({ kind }) => kind === "host");
  return sizeOf(members) <= MAX_TIGHT_LOOP && !items.some((item) => item instanceof Loop || callsHost(item));
}
