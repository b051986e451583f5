import type { Address } from "../ir/addressing.js";
import type { Decoder, Fetcher } from "../ir/decoder.js";
import { fixedAddress, knownAddress } from "../ir/statements.js";
import { type Edge, Node } from "./graph.js";
import { flagsReadFrom } from "./liveness.js";
import type { BlockSet, Profile } from "./profile.js";

const MAX_INLINED_CALLEE = 40;
const MAX_INLINE_DEPTH = 3;
const MAX_INLINED_TOTAL = 160;
/** A computed call or jump with up to this many known targets tests for each. With more, it looks the target up. */
const MAX_PREDICTED_CALLEES = 3;
/** A callee nearly always sets the flags within this many instructions. */
const FLAGS_LOOK_AHEAD = 10;

/** One function's blocks: the region's own, or a callee's at one call site. */
interface Scope {
  readonly blockSet: BlockSet;
  readonly nodes: Map<number, Node>;
  readonly caller?: { readonly scope: Scope; readonly returnAddress: number };
  readonly depth: number;
}

/** Decodes blocks again for the compiler and links them into a graph, with small callees inlined. */
export class RegionBuilder {
  readonly nodes: Node[] = [];
  /** The addresses that the region exits to because they have rarely or never run. */
  readonly coldExits = new Set<number>();
  private readonly scopes: Scope[] = [];
  /** By callee. */
  private readonly flagsRead = new Map<number, number>();
  private inlined = 0;

  constructor(
    private readonly profile: Profile,
    private readonly decoder: Decoder,
    private readonly fetcher: Fetcher,
  ) {}

  /** The first node is the root. */
  build(root: number, blockSet: BlockSet): Node[] {
    this.nodeAt({ blockSet, nodes: new Map(), depth: 0 }, root);
    for (let i = 0; i < this.nodes.length; i++) this.link(this.nodes[i], this.scopes[i]);
    return this.nodes;
  }

  private nodeAt(scope: Scope, address: number): Node {
    let node = scope.nodes.get(address);
    if (!node) {
      node = new Node(
        this.nodes.length + 1,
        this.decoder.decode(this.fetcher, address, scope.blockSet.joins),
        scope.depth > 0,
      );
      node.isEntry = this.nodes.length === 0;
      scope.nodes.set(address, node);
      this.nodes.push(node);
      this.scopes.push(scope);
    }
    return node;
  }

  private edgeTo(scope: Scope, address: number): Edge {
    if (scope.blockSet.blocks.has(address)) return { kind: "goto", node: this.nodeAt(scope, address) };
    const isWarm = this.profile.warmBlockAt(address) !== undefined || this.profile.interpreted.isCompiled(address);
    if (!isWarm) this.coldExits.add(address);
    return { kind: "tail", target: this.decoder.addressing.of(address), isLinked: isWarm };
  }

  private link(node: Node, scope: Scope): void {
    const { statements, ending, end } = node.block;
    for (const statement of statements) {
      if (statement.kind === "branchIf") node.branches.push(this.edgeTo(scope, fixedAddress(statement.target)));
    }
    const { target } = ending;
    const fixed = knownAddress(target);
    if (ending.kind === "call") this.linkCall(node, scope, ending.returnAddress);
    else if (ending.kind === "trap") {
      node.otherwise = { kind: "leave", target, trap: ending.trap };
      if (fixed !== undefined && scope.blockSet.blocks.has(fixed)) {
        node.resumesAt = this.nodeAt(scope, fixed);
        node.resumesAt.isEntry = !node.isInlined;
      }
    } else if (ending.kind === "return") {
      node.otherwise = { kind: "leave", target, trap: 0 };
      const { caller } = scope;
      if (caller)
        node.cases.push({ address: caller.returnAddress, edge: this.edgeTo(caller.scope, caller.returnAddress) });
    } else if (fixed !== undefined) node.otherwise = this.edgeTo(scope, fixed);
    else {
      const targets = this.profile.interpreted.targetsOf(end);
      for (const address of targets) {
        if (scope.blockSet.blocks.has(address) || targets.length <= MAX_PREDICTED_CALLEES) {
          node.cases.push({ address, edge: this.edgeTo(scope, address) });
        }
      }
      node.otherwise = { kind: "tail", target, isLinked: false };
    }
  }

  private linkCall(node: Node, scope: Scope, returnAddress: number): void {
    const { target } = node.block.ending;
    const fixed = knownAddress(target);
    const isFrequent = this.profile.isFrequent(node.block.start);
    const callTo = (address: number): Edge =>
      (isFrequent ? this.inline(scope, address, returnAddress) : undefined) ??
      this.call(scope, this.decoder.addressing.of(address), returnAddress, false);

    if (fixed !== undefined) {
      node.otherwise = callTo(fixed);
      return;
    }
    const targets = this.profile.interpreted.targetsOf(node.block.end);
    if (targets.length <= MAX_PREDICTED_CALLEES) {
      for (const address of targets) node.cases.push({ address, edge: callTo(address) });
    }
    node.otherwise = this.call(scope, target, returnAddress, node.cases.length > 0);
  }

  private call(scope: Scope, target: Address, returnAddress: number, cold: boolean): Edge {
    let onReturn = this.edgeTo(scope, returnAddress);
    if (onReturn.kind === "goto") {
      // If anything unwinds the host's stack, the callee's return comes in from the top level.
      if (cold) onReturn = { ...onReturn, cold };
      else onReturn.node.isEntry = !onReturn.node.isInlined;
    }
    return { kind: "call", target, returnAddress, flagsRead: this.flagsReadAt(knownAddress(target)), onReturn };
  }

  private flagsReadAt(address: number | undefined): number {
    if (address === undefined || !this.profile.interpreted.find(address) || !this.fetcher.isStable(address)) return -1;
    const flags =
      this.flagsRead.get(address) ??
      flagsReadFrom(this.decoder.decode(this.fetcher, address, undefined, FLAGS_LOOK_AHEAD));
    this.flagsRead.set(address, flags);
    return flags;
  }

  private inline(scope: Scope, address: number, returnAddress: number): Edge | undefined {
    const first = this.fetcher.isStable(address) ? this.profile.warmBlockAt(address) : undefined;
    if (!first || scope.depth === MAX_INLINE_DEPTH || !scope.blockSet.blocks.has(returnAddress)) return undefined;
    for (let outer: Scope | undefined = scope; outer; outer = outer.caller?.scope) {
      if (outer.blockSet.blocks.has(address)) return undefined;
    }
    const limit = Math.min(MAX_INLINED_CALLEE, MAX_INLINED_TOTAL - this.inlined);
    const blockSet = this.profile.collect(first, limit, false, (next) => !this.fetcher.isStable(next));
    if (!blockSet.isComplete) return undefined;
    this.inlined += blockSet.size;
    const callee = { blockSet, nodes: new Map(), caller: { scope, returnAddress }, depth: scope.depth + 1 };
    return { kind: "goto", node: this.nodeAt(callee, address) };
  }
}
