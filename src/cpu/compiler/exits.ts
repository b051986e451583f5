// The work on a node's outgoing edges: storing flags and deferred registers, and filling the locals that the target
// expects.

import type { Register } from "../ir/register.js";
import { retain } from "../ir/uses.js";
import type { Value } from "../ir/values.js";
import { CONSTANT, RESULT } from "../wasm/opcodes.js";
import type { Fact } from "./facts.js";
import type { Edge } from "./graph.js";

/** An expression larger than this is not repeated in each exit that needs it. */
const MAX_EXIT_EXPRESSION = 24;

export interface Assignment {
  readonly register: Register;
  readonly value: Value;
}

/** What must happen when an edge is taken. */
export interface Exit {
  readonly edge: Edge;
  /** How many of the node's instructions are skipped when it is taken. */
  readonly unexecuted: number;
  /** Flags, which are computed only on the way to where they are read, and deferred registers. */
  readonly stores: Assignment[];
  /** Deferred registers to store from their locals. */
  readonly spills: number;
  /** Registers that the target expects in locals, and that this node has a value for. */
  readonly moves: Assignment[];
  /** Registers whose locals hold the right value once the moves are made. */
  readonly held: number;
  readonly facts: readonly Fact[];
  /** Values that the exit uses and that must be computed before it branches off. */
  readonly inputs: Value[];
}

/**
 * Counts the uses that exits make of values. What only an exit needs is computed inside it, from values that the main
 * path has anyway. Those become the exit's `inputs`.
 */
export function retainForExits(exits: readonly Exit[]): void {
  for (let i = 0; i < exits.length; i++) eachOutput(exits[i], retainIfLarge);
  for (let i = 0; i < exits.length; i++) eachOutput(exits[i], gather);
}

function eachOutput({ edge, stores, moves, inputs }: Exit, visit: (value: Value, inputs: Value[]) => void): void {
  for (let i = 0; i < stores.length; i++) visit(stores[i].value, inputs);
  for (let i = 0; i < moves.length; i++) visit(moves[i].value, inputs);
  if (edge.kind !== "goto" && edge.target.op !== CONSTANT) visit(edge.target, inputs);
}

function retainIfLarge(value: Value): void {
  if (roomAfter(value, MAX_EXIT_EXPRESSION) < 0) retain(value);
}

function roomAfter(value: Value | undefined, room: number): number {
  if (!value || room < 0 || value.uses > 0 || value.op === RESULT) return room;
  return value.a ? roomAfter(value.c, roomAfter(value.b, roomAfter(value.a, room - 1))) : room - 1;
}

function gather(value: Value, inputs: Value[]): void {
  if (value.op === CONSTANT) return;
  if (value.uses > 0 || value.op === RESULT) {
    value.uses++;
    inputs.push(value);
    return;
  }
  gather(value.a as Value, inputs);
  if (value.b) gather(value.b, inputs);
  if (value.c) gather(value.c, inputs);
}
