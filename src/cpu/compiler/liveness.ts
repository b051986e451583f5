import { BUDGET } from "../base/layout.js";
import { type Register, register } from "../ir/register.js";
import type { Block, Statement } from "../ir/statements.js";
import { I32 } from "../ir/values.js";
import type { Edge, Node } from "./graph.js";

/** A tight loop keeps the budget in a local, like a register. */
export const BUDGET_REGISTER = register(I32, BUDGET);
export const BUDGET_BIT = 1;
/** Tables by register have an entry for each word of the state, and for the budget after it. */
const REGISTER_SLOTS = BUDGET / 4 + 1;

/** The flags that may be read from a statement on, given those after it and at its target. */
function flagsBefore(statement: Statement, live: number): number {
  const { kind } = statement;
  if (kind === "set") return live & ~statement.register.flagBit;
  if (kind === "readFlags") return live | statement.flags;
  return kind === "host" && statement.callee.usesRegisters ? -1 : live;
}

/** The flags that may be read from a block on, if nothing is known of what follows it. */
export function flagsReadFrom({ statements }: Block): number {
  let live = -1;
  for (let i = statements.length - 1; i >= 0; i--) {
    live = statements[i].kind === "branchIf" ? -1 : flagsBefore(statements[i], live);
  }
  return live;
}

/** What the statements before one of a node's ways out, and after the last, do to flags and to registers. */
export interface Stretch {
  flagsRead: number;
  flagsKilled: number;
  read: number;
  killed: number;
  /** The registers that it leaves in locals, and those that it takes out of them. */
  touched: number;
  dropped: number;
  written: number;
}

/** Which flags, and which of the registers that can stay in locals, are read before they are next written. */
export class Liveness {
  /** The registers that can stay in locals from node to node: the 32 most used, so that a set of them is one word. */
  private readonly registers: Register[];
  private readonly bits = new Int32Array(REGISTER_SLOTS);
  private readonly flags: Int32Array;
  private readonly wanted: Int32Array;
  /** By node, one for each branch and one more. */
  private readonly stretches: Stretch[][] = [];

  constructor(order: readonly Node[]) {
    this.registers = [BUDGET_REGISTER, ...mostUsed(order).slice(0, 31)];
    for (let i = 0; i < this.registers.length; i++) this.bits[this.registers[i].offset >> 2] = 1 << i;
    this.flags = new Int32Array(order.length + 1);
    this.wanted = new Int32Array(order.length + 1);
    for (let i = 0; i < order.length; i++) this.stretches[order[i].id] = this.summarise(order[i].block.statements);
    for (let changed = true; changed; ) {
      changed = false;
      for (let i = order.length - 1; i >= 0; i--) changed = this.update(order[i]) || changed;
    }
  }

  bitOf(register: Register): number {
    return this.bits[register.offset >> 2];
  }

  /** The register of the lowest bit. */
  firstIn(mask: number): Register {
    return this.registers[31 - Math.clz32(mask & -mask)];
  }

  stretchesOf(node: Node): readonly Stretch[] {
    return this.stretches[node.id];
  }

  /** Registers that are read after the node starts, before a call makes their locals stale. */
  wantedAt(node: Node): number {
    return this.wanted[node.id];
  }

  /** For each of the node's statements, the flags that may be read from it on. */
  flagsAtStatements(node: Node): readonly number[] {
    const { statements } = node.block;
    const live = new Array<number>(statements.length);
    let flags = this.flagsAtEnd(node);
    for (let i = statements.length - 1, branch = node.branches.length; i >= 0; i--) {
      const statement = statements[i];
      flags =
        statement.kind === "branchIf" ? flags | this.flagsOn(node.branches[--branch]) : flagsBefore(statement, flags);
      live[i] = flags;
    }
    return live;
  }

  flagsOn(edge: Edge): number {
    if (edge.kind === "goto") return this.flags[edge.node.id];
    return edge.kind === "call" ? edge.flagsRead : -1;
  }

  private flagsAtEnd({ otherwise, cases }: Node): number {
    let flags = this.flagsOn(otherwise);
    for (let i = 0; i < cases.length; i++) flags |= this.flagsOn(cases[i].edge);
    return flags;
  }

  private wantedOn(edge: Edge): number {
    return edge.kind === "goto" ? this.wanted[edge.node.id] : 0;
  }

  private summarise(statements: readonly Statement[]): Stretch[] {
    const stretches = [emptyStretch()];
    for (let i = 0, stretch = stretches[0]; i < statements.length; i++) {
      const statement = statements[i];
      const { kind } = statement;
      if (kind === "get" || kind === "set") {
        const bit = this.bits[statement.register.offset >> 2];
        stretch.touched |= bit;
        if (kind === "get") stretch.read |= bit & ~stretch.killed;
        else {
          stretch.killed |= bit;
          stretch.written |= bit;
          stretch.flagsKilled |= statement.register.flagBit;
        }
      } else if (kind === "readFlags") stretch.flagsRead |= statement.flags & ~stretch.flagsKilled;
      else if (kind === "branchIf") {
        stretch = emptyStretch();
        stretches.push(stretch);
      } else if (kind === "host" && statement.callee.usesRegisters) {
        stretch.flagsRead |= ~stretch.flagsKilled;
        stretch.killed = stretch.dropped = -1;
        stretch.touched = 0;
      }
    }
    return stretches;
  }

  private update(node: Node): boolean {
    const { id, branches, cases } = node;
    const stretches = this.stretches[id];
    let flags = this.flagsAtEnd(node);
    let wanted = this.wantedOn(node.otherwise);
    for (let i = 0; i < cases.length; i++) wanted |= this.wantedOn(cases[i].edge);
    for (let i = branches.length; i >= 0; i--) {
      const { flagsRead, flagsKilled, read, killed } = stretches[i];
      flags = (flags & ~flagsKilled) | flagsRead;
      wanted = (wanted & ~killed) | read;
      if (i === 0) break;
      flags |= this.flagsOn(branches[i - 1]);
      wanted |= this.wantedOn(branches[i - 1]);
    }
    const changed = flags !== this.flags[id] || wanted !== this.wanted[id];
    this.flags[id] = flags;
    this.wanted[id] = wanted;
    return changed;
  }
}

function emptyStretch(): Stretch {
  return { flagsRead: 0, flagsKilled: 0, read: 0, killed: 0, touched: 0, dropped: 0, written: 0 };
}

const uses = new Int32Array(REGISTER_SLOTS);

/** The registers, flags aside, that the nodes use, most often first. */
export function mostUsed(nodes: Iterable<Node>): Register[] {
  const used: Register[] = [];
  uses.fill(0);
  for (const {
    block: { statements },
  } of nodes) {
    for (let i = 0; i < statements.length; i++) {
      const statement = statements[i];
      const isUse = (statement.kind === "get" || statement.kind === "set") && !statement.register.flagBit;
      if (isUse && uses[statement.register.offset >> 2]++ === 0) used.push(statement.register);
    }
  }
  return used.sort((one, other) => uses[other.offset >> 2] - uses[one.offset >> 2]);
}
