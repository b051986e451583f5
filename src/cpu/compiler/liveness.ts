// Liveness analysis for a region. Sets of flags and sets of registers are bit masks, and -1 means all.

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

/** The flags that are live before a statement, given those that are live after it. */
function flagsBefore(statement: Statement, live: number): number {
  const { kind } = statement;
  if (kind === "set") return live & ~statement.register.flagBit;
  if (kind === "readFlags") return live | statement.flags;
  return kind === "host" && statement.callee.usesRegisters ? -1 : live;
}

/** The flags that are live at the start of a block, if all are taken to be live after it. */
export function flagsReadFrom({ statements }: Block): number {
  let live = -1;
  for (let i = statements.length - 1; i >= 0; i--) {
    live = statements[i].kind === "branchIf" ? -1 : flagsBefore(statements[i], live);
  }
  return live;
}

/** What a run of statements, up to a branch or the end of the node, does to flags and to registers. */
export interface Summary {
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
  private readonly liveRegisters: Int32Array;
  /** By node id: a summary of the statements before each branch, and one of those after the last. */
  private readonly summaries: Summary[][] = [];

  constructor(order: readonly Node[]) {
    this.registers = [BUDGET_REGISTER, ...mostUsed(order).slice(0, 31)];
    for (let i = 0; i < this.registers.length; i++) this.bits[this.registers[i].offset >> 2] = 1 << i;
    this.flags = new Int32Array(order.length + 1);
    this.liveRegisters = new Int32Array(order.length + 1);
    for (let i = 0; i < order.length; i++) this.summaries[order[i].id] = this.summarise(order[i].block.statements);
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

  summariesOf(node: Node): readonly Summary[] {
    return this.summaries[node.id];
  }

  /** Registers that are read after the node starts, before a call makes their locals stale. */
  liveRegistersAt(node: Node): number {
    return this.liveRegisters[node.id];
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

  private liveRegistersOn(edge: Edge): number {
    return edge.kind === "goto" ? this.liveRegisters[edge.node.id] : 0;
  }

  private summarise(statements: readonly Statement[]): Summary[] {
    const summaries = [emptySummary()];
    for (let i = 0, summary = summaries[0]; i < statements.length; i++) {
      const statement = statements[i];
      const { kind } = statement;
      if (kind === "get" || kind === "set") {
        const bit = this.bits[statement.register.offset >> 2];
        summary.touched |= bit;
        if (kind === "get") summary.read |= bit & ~summary.killed;
        else {
          summary.killed |= bit;
          summary.written |= bit;
          summary.flagsKilled |= statement.register.flagBit;
        }
      } else if (kind === "readFlags") summary.flagsRead |= statement.flags & ~summary.flagsKilled;
      else if (kind === "branchIf") {
        summary = emptySummary();
        summaries.push(summary);
      } else if (kind === "host" && statement.callee.usesRegisters) {
        summary.flagsRead |= ~summary.flagsKilled;
        summary.killed = summary.dropped = -1;
        summary.touched = 0;
      }
    }
    return summaries;
  }

  private update(node: Node): boolean {
    const { id, branches, cases } = node;
    const summaries = this.summaries[id];
    let flags = this.flagsAtEnd(node);
    let liveRegisters = this.liveRegistersOn(node.otherwise);
    for (let i = 0; i < cases.length; i++) liveRegisters |= this.liveRegistersOn(cases[i].edge);
    for (let i = branches.length; i >= 0; i--) {
      const { flagsRead, flagsKilled, read, killed } = summaries[i];
      flags = (flags & ~flagsKilled) | flagsRead;
      liveRegisters = (liveRegisters & ~killed) | read;
      if (i === 0) break;
      flags |= this.flagsOn(branches[i - 1]);
      liveRegisters |= this.liveRegistersOn(branches[i - 1]);
    }
    const changed = flags !== this.flags[id] || liveRegisters !== this.liveRegisters[id];
    this.flags[id] = flags;
    this.liveRegisters[id] = liveRegisters;
    return changed;
  }
}

function emptySummary(): Summary {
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
