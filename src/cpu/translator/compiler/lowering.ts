import { STEP } from "../../trap.js";
import type { Address, Addressing } from "../addressing.js";
import type { Register } from "../front-end.js";
import { CONSTANT, RESULT } from "../opcodes.js";
import type { Statement } from "../statements.js";
import { retain, retainOperands } from "../uses.js";
import type { I32, Value } from "../values.js";
import { type Access, AccessChecks, baseOf, type Check, indexOf, split } from "./access-checks.js";
import type { Displacements } from "./displacements.js";
import { type Fact, factsFrom } from "./facts.js";
import { type Edge, type Node, unrunAt } from "./graph.js";
import type { Liveness } from "./liveness.js";
import type { LocalsPlan } from "./locals-plan.js";

/** An expression larger than this is not repeated in each exit that needs it. */
const MAX_EXIT_EXPRESSION = 24;

export interface Assignment {
  readonly register: Register;
  readonly value: Value;
}

/** What must happen when an edge is taken. */
export interface Exit {
  readonly edge: Edge;
  /** How many of the node's instructions it leaves unrun. */
  readonly unrun: number;
  /** Flags, which are computed only on the way to where they are read, and deferred registers. */
  readonly stores: Assignment[];
  /** Deferred registers to store from their locals. */
  readonly spills: number;
  /** Registers that the target expects in locals, and that this node has a value for. */
  readonly moves: Assignment[];
  /** Registers whose locals hold the right value once the moves are made. */
  readonly held: number;
  readonly facts: Fact[];
  /** Values that the exit uses and that must be computed before it branches off. */
  readonly inputs: Value[];
}

export type Step =
  | Extract<Statement, { kind: "get" | "set" | "loadState" | "storeState" | "host" }>
  | { kind: "check"; check: Check; exit: Exit }
  | { kind: "exitIf"; condition: I32; exit: Exit }
  | { kind: "access"; access: Exclude<Access, { kind: "probe" }>; check: Check; base: Address; offset: number };

export interface LoweredNode {
  /** Values that start out in their register's local. */
  readonly arrivals: Assignment[];
  readonly steps: Step[];
  readonly cases: { readonly address: number; readonly exit: Exit }[];
  readonly otherwise: Exit;
}

/** What all the nodes of a region share. */
export interface Setting {
  readonly addressing: Addressing;
  readonly liveness: Liveness;
  readonly plan: LocalsPlan;
  readonly displacements: Displacements | undefined;
}

/** Turns a node's statements into steps: checks merged, needless register writes dropped, uses counted. */
export function lower(node: Node, setting: Setting, facts: readonly Fact[]): LoweredNode {
  const { addressing, liveness, plan } = setting;
  const { statements, ending } = node.block;
  const liveFlags = liveness.flagsAtStatements(node);
  const arrivals: Assignment[] = [];
  const steps: Step[] = [];
  const exits: Exit[] = [];
  const checks = new AccessChecks(setting.displacements);
  const values = new Map<Register, Value>();
  const unsavedFlags = new Map<Register, Value>();
  let held = plan.heldAt(node);
  const deferred = plan.deferredAt(node);
  let untouchedFacts = facts.filter((fact) => fact.register);
  for (const fact of facts) if (!fact.register) checks.assume({ ...fact, root: undefined });

  const exitBy = (edge: Edge, live: number, unrun: number = 0): Exit => {
    const stores: Assignment[] = [];
    const moves: Assignment[] = [];
    for (const [register, value] of unsavedFlags) if (register.flagBit & live) stores.push({ register, value });
    let spills = plan.writtenBackOn(node, edge);
    for (const [register, value] of spills ? values : []) {
      if (!(liveness.bitOf(register) & spills)) continue;
      stores.push({ register, value });
      spills &= ~liveness.bitOf(register);
    }
    const expected = edge.kind === "goto" ? plan.heldAt(edge.node) : 0;
    let moved = 0;
    for (const [register, value] of expected ? values : []) {
      const bit = liveness.bitOf(register) & expected;
      moved |= bit;
      if (bit && !arrivals.some((arrival) => arrival.register === register && arrival.value === value)) {
        moves.push({ register, value });
      }
    }
    const facts = edge.kind === "goto" ? [...untouchedFacts, ...factsFrom(checks.known, values)] : [];
    const exit = { edge, unrun, stores, spills, moves, held: held | moved, facts, inputs: [] };
    exits.push(exit);
    return exit;
  };
  const abandon = (pc: number, trap: number, live: number): Exit =>
    exitBy({ kind: "leave", target: addressing.of(pc), trap }, live, unrunAt(node, pc) - (trap === STEP ? 0 : 1));
  const follow = (edge: Edge): Exit => exitBy(edge, liveness.flagsOn(edge));

  let branch = 0;
  statements.forEach((statement, index) => {
    switch (statement.kind) {
      case "get": {
        const { register, result } = statement;
        if (held & liveness.bitOf(register)) arrivals.push({ register, value: result });
        else steps.push(statement);
        values.set(register, result);
        for (const fact of untouchedFacts)
          if (fact.register === register) checks.assume({ ...fact, root: result as Address });
        untouchedFacts = untouchedFacts.filter((fact) => fact.register !== register);
        break;
      }
      case "set": {
        const { register, value } = statement;
        if (register.flagBit) unsavedFlags.set(register, value);
        else if (liveness.bitOf(register) & deferred) retain(value);
        else if (values.get(register) !== value) steps.push(statement);
        values.set(register, value);
        untouchedFacts = untouchedFacts.filter((fact) => fact.register !== register);
        break;
      }
      case "load":
      case "store":
      case "probe": {
        const { check, isNew } = checks.cover(statement);
        if (isNew && check.displacement)
          untouchedFacts = untouchedFacts.filter((fact) => fact.displacement !== check.displacement);
        if (isNew) steps.push({ kind: "check", check, exit: abandon(statement.pc, STEP, liveFlags[index]) });
        if (statement.kind !== "probe")
          steps.push({ kind: "access", access: statement, check, base: statement.address, offset: 0 });
        break;
      }
      case "host":
        if (statement.callee.usesRegisters) {
          for (const [register, value] of unsavedFlags) steps.push({ kind: "set", register, value });
          unsavedFlags.clear();
          values.clear();
          checks.forget();
          untouchedFacts = [];
          held = 0;
        }
        steps.push(statement);
        break;
      case "trapIf":
        steps.push({
          kind: "exitIf",
          condition: statement.condition,
          exit: abandon(statement.pc, statement.trap, liveFlags[index]),
        });
        break;
      case "branchIf":
        checks.passBranch();
        steps.push({ kind: "exitIf", condition: statement.condition, exit: follow(node.branches[branch++]) });
        break;
      case "loadState":
      case "storeState":
        steps.push(statement);
        break;
    }
  });
  const cases = node.cases.map(({ address, edge }) => ({ address, exit: follow(edge) }));
  const otherwise = follow(node.otherwise);

  const needed = neededSteps(steps, addressing);
  if (cases.length > 0) retain(ending.target);
  retainForExits(exits);
  return { arrivals, steps: needed, cases, otherwise };
}

/** Drops register writes that are overwritten before anything can see them, and retains what the other steps use. */
function neededSteps(steps: readonly Step[], addressing: Addressing): Step[] {
  const needed: Step[] = [];
  const overwritten = new Set<Register>();
  for (let i = steps.length - 1; i >= 0; i--) {
    const step = steps[i];
    if (step.kind === "set") {
      if (overwritten.has(step.register)) continue;
      overwritten.add(step.register);
    } else if (step.kind === "check" || step.kind === "exitIf" || (step.kind === "host" && step.callee.usesRegisters)) {
      overwritten.clear();
    }
    if (step.kind === "check") {
      // With 32-bit addresses, once for the end of the range and once for its page.
      retain(baseOf(step.check, addressing));
      if (!addressing.wide) retain(baseOf(step.check, addressing));
    } else if (step.kind === "exitIf") retain(step.condition);
    else if (step.kind === "access") retainAccess(step, addressing);
    else retainOperands(step);
    needed.push(step);
  }
  return needed.reverse();
}

/** A checked range does not wrap, so within it an addition can be a static offset, which is free. */
function retainAccess(step: Extract<Step, { kind: "access" }>, addressing: Addressing): void {
  const { check, access } = step;
  const { root, offset } = split(access.address);
  const fromRoot = !check.displacement && check.low <= 0 && offset >= 0;
  if (root || check.displacement) {
    step.base = root && fromRoot ? root.low() : indexOf(check, addressing);
    step.offset = root && fromRoot ? offset : offset - check.low;
  } else step.base = step.base.low();
  retain(step.base);
  if (access.kind === "store") retain(access.value);
}

function outputsOf({ edge, stores, moves }: Exit): Value[] {
  const outputs = [...stores, ...moves].map(({ value }) => value);
  if (edge.kind !== "goto") outputs.push(edge.target);
  return outputs;
}

/** Exits compute what only they need from values that the main path has anyway, which become their inputs. */
function retainForExits(exits: readonly Exit[]): void {
  const isInput = (value: Value): boolean => value.uses > 0 || value.op === RESULT;
  const operands = (value: Value): Value[] => [value.a, value.b, value.c].filter((operand) => operand !== undefined);
  const fits = (value: Value, room: number): number =>
    room < 0 || isInput(value) ? room : operands(value).reduce((rest, operand) => fits(operand, rest), room - 1);
  const gather = (value: Value, inputs: Value[]): void => {
    if (value.op === CONSTANT) return;
    if (isInput(value)) {
      value.uses++;
      inputs.push(value);
    } else for (const operand of operands(value)) gather(operand, inputs);
  };
  const outputs = exits.map(outputsOf);
  for (const value of outputs.flat()) if (fits(value, MAX_EXIT_EXPRESSION) < 0) retain(value);
  exits.forEach((exit, index) => {
    for (const value of outputs[index]) gather(value, exit.inputs);
  });
}
