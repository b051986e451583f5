// The control-flow graph of a region, which is a set of blocks that are compiled into one WebAssembly function.

import type { Address } from "../ir/addressing.js";
import type { Block } from "../ir/statements.js";
import type { Loop } from "./loops.js";

/** A way out of a node. */
export type Edge =
  /** A `cold` edge has no say in which registers its target expects in locals. */
  | { readonly kind: "goto"; readonly node: Node; readonly cold?: boolean }
  /** Returns to the caller, and from there to the top level unless the caller expected `target`. */
  | { readonly kind: "leave"; readonly target: Address; readonly trap: number }
  /** Goes on in another region: through a slot of its own if `isLinked`, or else by looking it up. */
  | { readonly kind: "tail"; readonly target: Address; readonly isLinked: boolean }
  /** `flagsRead` are the transient registers that the callee may read. */
  | {
      readonly kind: "call";
      readonly target: Address;
      readonly returnAddress: number;
      readonly flagsRead: number;
      readonly onReturn: Edge;
    };

export interface Case {
  readonly address: number;
  readonly edge: Edge;
}

/** One block of a region. An inlined callee has nodes of its own at each call site. */
export class Node {
  /** One for each `branchIf`, in order. */
  readonly branches: Edge[] = [];
  /** Expected values of a computed target. */
  readonly cases: Case[] = [];
  /** Taken at the end, if no case is. */
  otherwise!: Edge;
  /** Where execution resumes after the node's trap, by way of the top level. */
  resumesAt: Node | undefined = undefined;
  /** Whether the region can be entered here. */
  isEntry = false;
  /** The innermost loop around it. */
  loop: Loop | undefined = undefined;

  constructor(
    readonly id: number,
    readonly block: Block,
    readonly isInlined: boolean,
  ) {}

  get edges(): Edge[] {
    return this.branches.concat(
      this.cases.map(({ edge }) => edge),
      this.otherwise,
    );
  }
}

/** The node that an edge leads to within the region, after its call if it is one. */
export function destination(edge: Edge): Node | undefined {
  if (edge.kind === "call") return destination(edge.onReturn);
  return edge.kind === "goto" ? edge.node : undefined;
}

export function successorsOf(node: Node): Node[] {
  const successors = node.resumesAt ? [node.resumesAt] : [];
  for (const edge of node.edges) {
    const next = destination(edge);
    if (next) successors.push(next);
  }
  return successors;
}

/** In guest instructions. */
export function sizeOf(nodes: Iterable<Node>): number {
  let size = 0;
  for (const node of nodes) size += node.block.addresses.length;
  return size;
}

/** How many of a node's instructions lie at or after `pc`. */
export function instructionsFrom({ block: { addresses } }: Node, pc: number): number {
  return addresses.length - addresses.indexOf(pc);
}
