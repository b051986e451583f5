import { inLocal } from "../codegen/procedure.js";
import type { Address } from "../ir/addressing.js";
import { I32 } from "../ir/values.js";
import { type Code, OP } from "../wasm/code.js";
import { I64_TYPE } from "../wasm/opcodes.js";
import type { Node } from "./graph.js";
import { type Item, Loop } from "./loops.js";

/** Up to this many keys are compared one by one. */
const MAX_COMPARISONS = 4;
const HASH_MULTIPLIER = 0x9e3779b1 | 0;

/** Lays out a loop nest as WebAssembly's blocks and loops, and emits branches between its nodes. */
export class Structure {
  /** How many constructs are open. */
  private depth = 0;
  /** The depth inside the block that ends where an item starts. */
  private readonly blocks = new Map<Item, number>();
  private readonly openLoops = new Map<Loop, number>();
  /** The item that execution falls into from the end of the current node. */
  private following: Item | undefined;

  constructor(
    private readonly code: Code,
    /** A local that holds a node's id on the way to a side entry, and 0 otherwise. */
    private readonly route: number,
    private readonly scratch: number,
    /** Prepares for a node that is reached from a dispatch, with nothing in locals. */
    private readonly arrive: (node: Node) => void,
  ) {}

  /** `before` runs where any item can be branched to. */
  sequence(items: readonly Item[], before: () => void, emitNode: (node: Node) => void): void {
    for (let i = items.length - 1; i >= 0; i--) {
      this.code.block();
      this.blocks.set(items[i], ++this.depth);
    }
    this.following = items[0];
    before();
    items.forEach((item, index) => {
      this.end();
      this.following = items[index + 1];
      if (item instanceof Loop) this.loop(item, emitNode);
      else emitNode(item);
    });
  }

  if(body: () => void): void {
    this.code.if();
    this.depth++;
    this.withoutFallingThrough(body);
    this.end();
  }

  /** Whether a branch from here lands on the node itself, not on the dispatch of a loop around it. */
  reachesDirectly(node: Node): boolean {
    const item = this.outermostClosed(node);
    return !(item instanceof Loop) || item.header === node;
  }

  /** Branches from a dispatch. */
  enter(node: Node): void {
    if (this.reachesDirectly(node)) this.arrive(node);
    this.branch(node);
  }

  branch(node: Node): void {
    if (!this.reachesDirectly(node)) this.code.i32(node.id).set(this.route);
    if (this.outermostClosed(node) !== this.following) this.code.br(this.distanceTo(node));
  }

  distanceTo(node: Node): number {
    const loop = node.loop;
    const continues = loop?.header === node ? this.openLoops.get(loop) : undefined;
    return this.depth - (continues ?? (this.blocks.get(this.outermostClosed(node)) as number));
  }

  /** Runs the case whose key is in the local, which must not fall through. If there is none, goes on. */
  switch<Case>(key: Address, cases: readonly Case[], keyOf: (item: Case) => number, emit: (item: Case) => void): void {
    const { code } = this;
    const is64Bit = key.type === I64_TYPE;
    const compare = (item: Case): void => {
      code.get(key.local);
      if (is64Bit) code.i64(keyOf(item)).op(OP.i64Eq);
      else code.i32(keyOf(item)).op(OP.eq);
      this.if(() => emit(item));
    };
    if (cases.length <= MAX_COMPARISONS) {
      cases.forEach(compare);
      return;
    }
    const shift = Math.clz32(cases.length) - 1;
    const buckets = new Map<number, Case[]>();
    for (const item of cases) {
      const hash = Math.imul(keyOf(item), HASH_MULTIPLIER) >>> shift;
      buckets.set(hash, [...(buckets.get(hash) ?? []), item]);
    }
    const depths = new Array<number>(2 ** (32 - shift) + 1).fill(buckets.size);
    [...buckets.keys()].forEach((hash, index) => {
      depths[hash] = index;
    });
    const outside = this.depth + 1;
    for (let i = 0; i <= buckets.size; i++) code.block();
    this.depth += buckets.size + 1;
    code.get(key.local);
    if (is64Bit) code.op(OP.wrap);
    code.i32(HASH_MULTIPLIER).op(OP.mul).i32(shift).op(OP.shrU).brTable(depths);
    for (const bucket of buckets.values()) {
      this.end();
      bucket.forEach(compare);
      code.br(this.depth - outside);
    }
    this.end();
  }

  private loop(loop: Loop, emitNode: (node: Node) => void): void {
    const { code } = this;
    code.loop();
    this.openLoops.set(loop, ++this.depth);
    const dispatch = (): void => {
      if (loop.sideEntries.size === 0) return;
      code.get(this.route);
      this.if(() => {
        code.get(this.route).set(this.scratch).i32(0).set(this.route);
        this.switch(
          inLocal(I32, this.scratch),
          [...loop.sideEntries],
          (node) => node.id,
          (node) => this.enter(node),
        );
        code.op(OP.unreachable);
      });
    };
    this.sequence(loop.items, dispatch, emitNode);
    this.openLoops.delete(loop);
    this.end();
  }

  private outermostClosed(node: Node): Item {
    let item: Item = node;
    for (let loop = node.loop; loop && !this.openLoops.has(loop); loop = loop.parent) item = loop;
    return item;
  }

  private withoutFallingThrough(body: () => void): void {
    const { following } = this;
    this.following = undefined;
    body();
    this.following = following;
  }

  private end(): void {
    this.code.end();
    this.depth--;
  }
}
