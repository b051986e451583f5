import { BUDGET } from "../../layout.js";
import { type Register, register } from "../front-end.js";
import type { Block, Statement } from "../statements.js";
import { I32 } from "../values.js";
import type { Edge, Node } from "./graph.js";

/** A tight loop keeps the budget in a local, like a register. */
export const BUDGET_REGISTER = register(I32, BUDGET);
export const BUDGET_BIT = 1;

/** The flags that may be read from a statement on, given those after it and at its target. */
function flagsBefore(statement: Statement, live: number): number {
  if (statement.kind === "set") return live & ~statement.register.flagBit;
  if (statement.kind === "readFlags") return live | statement.flags;
  return statement.kind === "host" && statement.callee.usesRegisters ? -1 : live;
}

/** The flags that may be read from a block on, if nothing is known of what follows it. */
export function flagsReadFrom({ statements }: Block): number {
  return statements.reduceRight(
    (live, statement) => (statement.kind === "branchIf" ? -1 : flagsBefore(statement, live)),
    -1,
  );
}

/** Which flags, and which of the registers that can stay in locals, are read before they are next written. */
export class Liveness {
  /** The registers that can stay in locals from node to node: the 32 most used, so that a set of them is one word. */
  private readonly registers: Register[];
  private readonly bits = new Map<Register, number>();
  private readonly flags: Int32Array;
  private readonly wanted: Int32Array;
  private readonly statementFlags: number[][] = [];

  constructor(order: readonly Node[]) {
    this.registers = [BUDGET_REGISTER, ...mostUsed(order).slice(0, 31)];
    for (const register of this.registers) this.bits.set(register, 1 << this.bits.size);
    this.flags = new Int32Array(order.length + 1);
    this.wanted = new Int32Array(order.length + 1);
    for (const { id, block } of order) this.statementFlags[id] = block.statements.map(() => 0);
    for (let changed = true; changed; ) {
      changed = false;
      for (let i = order.length - 1; i >= 0; i--) changed = this.update(order[i]) || changed;
    }
  }

  bitOf(register: Register): number {
    return this.bits.get(register) ?? 0;
  }

  registersIn(mask: number): Register[] {
    return mask === 0 ? [] : this.registers.filter((_, index) => mask & (1 << index));
  }

  /** Registers that are read after the node starts, before a call makes their locals stale. */
  wantedAt(node: Node): number {
    return this.wanted[node.id];
  }

  /** For each of the node's statements, the flags that may be read from it on. */
  flagsAtStatements(node: Node): readonly number[] {
    return this.statementFlags[node.id];
  }

  flagsOn(edge: Edge): number {
    if (edge.kind === "goto") return this.flags[edge.node.id];
    return edge.kind === "call" ? edge.flagsRead : -1;
  }

  private wantedOn(edge: Edge): number {
    return edge.kind === "goto" ? this.wanted[edge.node.id] : 0;
  }

  private update(node: Node): boolean {
    const { block, branches } = node;
    let flags = this.flagsOn(node.otherwise);
    let wanted = this.wantedOn(node.otherwise);
    for (const { edge } of node.cases) {
      flags |= this.flagsOn(edge);
      wanted |= this.wantedOn(edge);
    }
    let branch = branches.length;
    for (let i = block.statements.length - 1; i >= 0; i--) {
      const statement = block.statements[i];
      flags = flagsBefore(statement, flags);
      if (statement.kind === "set") wanted &= ~this.bitOf(statement.register);
      else if (statement.kind === "get") wanted |= this.bitOf(statement.register);
      else if (statement.kind === "branchIf") {
        wanted |= this.wantedOn(branches[--branch]);
        flags |= this.flagsOn(branches[branch]);
      } else if (statement.kind === "host" && statement.callee.usesRegisters) wanted = 0;
      this.statementFlags[node.id][i] = flags;
    }
    const changed = flags !== this.flags[node.id] || wanted !== this.wanted[node.id];
    this.flags[node.id] = flags;
    this.wanted[node.id] = wanted;
    return changed;
  }
}

/** The registers, flags aside, that the nodes use, most often first. */
export function mostUsed(nodes: Iterable<Node>): Register[] {
  const uses = new Map<Register, number>();
  for (const node of nodes) {
    for (const statement of node.block.statements) {
      if ((statement.kind === "get" || statement.kind === "set") && !statement.register.flagBit) {
        uses.set(statement.register, (uses.get(statement.register) ?? 0) + 1);
      }
    }
  }
  return [...uses].sort((a, b) => b[1] - a[1]).map(([register]) => register);
}
