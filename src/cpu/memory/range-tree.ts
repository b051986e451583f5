export interface Range {
  readonly start: number;
  readonly end: number;
}

class Node<T extends Range> {
  left: Node<T> | undefined = undefined;
  right: Node<T> | undefined = undefined;
  /** Where the ranges of this subtree begin and end, and the widest gap between them. */
  low: number;
  high: number;
  widestGap = 0;

  constructor(
    readonly range: T,
    readonly priority: number,
  ) {
    this.low = range.start;
    this.high = range.end;
  }

  withChildren(left: Node<T> | undefined, right: Node<T> | undefined): Node<T> {
    const { start, end } = this.range;
    this.left = left;
    this.right = right;
    this.low = left ? left.low : start;
    this.high = right ? right.high : end;
    this.widestGap = Math.max(
      left ? Math.max(left.widestGap, start - left.high) : 0,
      right ? Math.max(right.widestGap, right.low - end) : 0,
    );
    return this;
  }
}

type Tree<T extends Range> = Node<T> | undefined;

/** Ranges that do not overlap, in a treap, so that finding a range or a gap takes logarithmic time. */
export class RangeTree<T extends Range> {
  count = 0;
  private root: Tree<T>;
  /** A pseudo-random sequence that gives nodes their priorities, which is what keeps a treap balanced. */
  private random = 0;

  add(range: T): void {
    this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
    this.root = including(this.root, new Node(range, this.random >>> 2));
    this.count++;
  }

  remove(range: T): void {
    this.root = without(this.root as Node<T>, range);
    this.count--;
  }

  clear(): void {
    this.root = undefined;
    this.count = 0;
  }

  /** The range that holds `address`, or else the next one above it. */
  atOrAbove(address: number): T | undefined {
    let found: T | undefined;
    for (let node = this.root; node; ) {
      if (node.range.end > address) found = node.range;
      node = node.range.end > address ? node.left : node.right;
    }
    return found;
  }

  at(address: number): T | undefined {
    const range = this.atOrAbove(address);
    return range && range.start <= address ? range : undefined;
  }

  /** In order. */
  overlapping(start: number, end: number): T[] {
    const ranges: T[] = [];
    collect(this.root, start, end, ranges);
    return ranges;
  }

  /** The highest address at which `length` free bytes lie between `floor` and `ceiling`. */
  highestGap(length: number, floor: number, ceiling: number): number | undefined {
    return highestGap(this.root, length, floor, ceiling);
  }
}

function collect<T extends Range>(tree: Tree<T>, start: number, end: number, ranges: T[]): void {
  if (!tree) return;
  const { range } = tree;
  if (start < range.start) collect(tree.left, start, end, ranges);
  if (start < range.end && range.start < end) ranges.push(range);
  if (range.end < end) collect(tree.right, start, end, ranges);
}

function including<T extends Range>(tree: Tree<T>, node: Node<T>): Node<T> {
  if (!tree) return node;
  if (node.range.start < tree.range.start) {
    const left = including(tree.left, node);
    if (left.priority <= tree.priority) return tree.withChildren(left, tree.right);
    return left.withChildren(left.left, tree.withChildren(left.right, tree.right));
  }
  const right = including(tree.right, node);
  if (right.priority <= tree.priority) return tree.withChildren(tree.left, right);
  return right.withChildren(tree.withChildren(tree.left, right.left), right.right);
}

function join<T extends Range>(below: Tree<T>, above: Tree<T>): Tree<T> {
  if (!below || !above) return below ?? above;
  return below.priority > above.priority
    ? below.withChildren(below.left, join(below.right, above))
    : above.withChildren(join(below, above.left), above.right);
}

function without<T extends Range>(tree: Node<T>, range: T): Tree<T> {
  if (tree.range === range) return join(tree.left, tree.right);
  return range.start < tree.range.start
    ? tree.withChildren(without(tree.left as Node<T>, range), tree.right)
    : tree.withChildren(tree.left, without(tree.right as Node<T>, range));
}

function highestGap<T extends Range>(
  tree: Tree<T>,
  length: number,
  floor: number,
  ceiling: number,
): number | undefined {
  if (ceiling - floor < length) return undefined;
  if (!tree) return ceiling - length;
  if (Math.max(tree.widestGap, tree.low - floor, ceiling - tree.high) < length) return undefined;
  return (
    highestGap(tree.right, length, Math.max(floor, tree.range.end), ceiling) ??
    highestGap(tree.left, length, floor, Math.min(ceiling, tree.range.start))
  );
}
