// Finds a region's loops, irreducible ones included, and orders its nodes for WebAssembly's structured control flow.

import { type Node, successorsOf } from "./graph.js";

export class Loop {
  /** Its header first. */
  items: Item[] = [];
  /** Members other than the header that are reached from outside. A dispatch at the top of the loop leads to them. */
  readonly sideEntries = new Set<Node>();

  constructor(
    readonly header: Node,
    readonly members: ReadonlySet<Node>,
    readonly parent: Loop | undefined,
  ) {}
}

export type Item = Node | Loop;

/** A region as nested loops, each in an order where every edge goes forward or to the header of a loop around it. */
export class LoopNest {
  readonly items: Item[];
  /** All nodes in that order. */
  readonly order: Node[] = [];
  /** By id. */
  private readonly successors: Node[][] = [];

  constructor(nodes: readonly Node[]) {
    for (const node of nodes) this.successors[node.id] = successorsOf(node);
    this.items = this.arrange(nodes[0], new Set(nodes), undefined);
    for (const node of nodes) {
      // A long loop is left whenever the budget runs out, and must be quick to resume.
      if (node.loop?.header === node && !node.isInlined) node.isEntry = true;
      if (node.isEntry) this.noteArrival(undefined, node);
      for (const next of this.successors[node.id]) this.noteArrival(node, next);
    }
  }

  private noteArrival(from: Node | undefined, to: Node): void {
    for (let loop = to.loop; loop && !(from && loop.members.has(from)); loop = loop.parent) {
      if (loop.header !== to) loop.sideEntries.add(to);
    }
  }

  private arrange(first: Node, members: ReadonlySet<Node>, parent: Loop | undefined): Item[] {
    const inner = (node: Node): Node[] =>
      this.successors[node.id].filter((next) => members.has(next) && next !== parent?.header);
    return stronglyConnected(first, inner).map((component) => {
      const header = component[0];
      if (component.length === 1 && !inner(header).includes(header)) {
        this.order.push(header);
        header.loop = parent;
        return header;
      }
      const loop = new Loop(header, new Set(component), parent);
      loop.items = this.arrange(header, loop.members, loop);
      return loop;
    });
  }
}

/** Tarjan's components in topological order, each starting with the node that the search entered it by. */
function stronglyConnected(first: Node, successors: (node: Node) => Node[]): Node[][] {
  const components: Node[][] = [];
  const depths = new Map<Node, number>();
  const open: Node[] = [];
  const path: { depth: number; low: number; rest: Node[] }[] = [];
  const enter = (node: Node): void => {
    depths.set(node, open.length);
    // Searching the fall-through successor last places it next.
    path.push({ depth: open.length, low: open.length, rest: successors(node).reverse() });
    open.push(node);
  };
  enter(first);
  while (path.length > 0) {
    const top = path[path.length - 1];
    const next = top.rest.pop();
    if (next) {
      const depth = depths.get(next);
      if (depth === undefined) enter(next);
      else top.low = Math.min(top.low, depth);
      continue;
    }
    path.pop();
    if (top.low < top.depth) {
      path[path.length - 1].low = Math.min(path[path.length - 1].low, top.low);
      continue;
    }
    const component = open.splice(top.depth);
    for (const node of component) depths.set(node, Number.POSITIVE_INFINITY);
    components.push(component);
  }
  return components.reverse();
}
