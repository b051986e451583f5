// Lowers one node's IR to the steps that the emitter writes out one by one.

import { STEP } from "../base/trap.js";
import type { Address, Addressing } from "../ir/addressing.js";
import type { Register } from "../ir/register.js";
import { RegisterValues } from "../ir/register-values.js";
import type { Access, Statement } from "../ir/statements.js";
import { retain, retainOperands } from "../ir/uses.js";
import type { I32, Value } from "../ir/values.js";
import { type Addends, isInLocal } from "./addends.js";
import { AccessChecks, baseOf, type Check, indexOf, split } from "./check-merging.js";
import { type Assignment, type Exit, retainForExits } from "./exits.js";
import { type Fact, factsFrom, NO_FACTS } from "./facts.js";
import { type Edge, instructionsFrom, type Node } from "./graph.js";
import type { Liveness } from "./liveness.js";
import type { LocalsPlan } from "./locals-plan.js";

export type Step =
  | Extract<Statement, { kind: "get" | "set" | "loadState" | "storeState" | "host" }>
  | { kind: "check"; check: Check; exit: Exit }
  | { kind: "exitIf"; condition: I32; exit: Exit }
  | { kind: "access"; access: Exclude<Access, { kind: "probe" }>; check: Check; base: Address; offset: number };

export interface LoweredNode {
  /** Values that start out in their register's local. */
  readonly liveIns: Assignment[];
  readonly steps: Step[];
  readonly cases: { readonly address: number; readonly exit: Exit }[];
  readonly otherwise: Exit;
}

/** What all the nodes of a region share. */
export interface RegionContext {
  readonly addressing: Addressing;
  readonly liveness: Liveness;
  readonly plan: LocalsPlan;
  readonly addends: Addends | undefined;
}

/** Turns a node's statements into steps: checks merged, needless register writes dropped, uses counted. */
export function lower(node: Node, context: RegionContext, facts: readonly Fact[]): LoweredNode {
  return new Lowering(node, context, facts).run();
}

class Lowering {
  private readonly liveIns: Assignment[] = [];
  private readonly steps: Step[] = [];
  private readonly exits: Exit[] = [];
  private readonly values = new RegisterValues();
  private readonly unsavedFlags = new RegisterValues();
  private readonly checks: AccessChecks;
  private held: number;
  /** The incoming facts about registers that the node has not used yet. */
  private untouchedFacts: readonly Fact[];
  private branchesPassed = 0;

  constructor(
    private readonly node: Node,
    private readonly context: RegionContext,
    facts: readonly Fact[],
  ) {
    this.checks = new AccessChecks(context.addends);
    this.held = context.plan.heldAt(node);
    this.untouchedFacts = facts;
    this.touch(undefined, undefined, true);
  }

  run(): LoweredNode {
    const { node, context } = this;
    const { statements, ending } = node.block;
    const liveFlags = context.liveness.flagsAtStatements(node);
    const deferred = context.plan.deferredAt(node);
    for (let i = 0; i < statements.length; i++) {
      const statement = statements[i];
      if (statement.kind === "get") this.get(statement);
      else if (statement.kind === "set") this.set(statement, deferred);
      else if (statement.kind !== "readFlags") this.effect(statement, liveFlags[i]);
    }
    const cases = node.cases.map(({ address, edge }) => ({ address, exit: this.follow(edge) }));
    const otherwise = this.follow(node.otherwise);

    const steps = neededSteps(this.steps, context.addressing);
    if (cases.length > 0) retain(ending.target);
    retainForExits(this.exits);
    return { liveIns: this.liveIns, steps, cases, otherwise };
  }

  private get(statement: Extract<Statement, { kind: "get" }>): void {
    const { register, result } = statement;
    if (this.held & this.context.liveness.bitOf(register)) this.liveIns.push({ register, value: result });
    else this.steps.push(statement);
    if (register.flagBit) return;
    this.values.set(register, result);
    this.touch(register, result as Address, true);
  }

  private set(statement: Extract<Statement, { kind: "set" }>, deferred: number): void {
    const { register, value } = statement;
    if (register.flagBit) {
      this.unsavedFlags.set(register, value);
      return;
    }
    if (this.context.liveness.bitOf(register) & deferred) retain(value);
    else if (this.values.get(register) !== value) this.steps.push(statement);
    this.values.set(register, value);
    this.touch(register, undefined, false);
  }

  /** Removes a register's facts from `untouchedFacts`. If they `stillHold`, they become checks of its value, `root`. */
  private touch(register: Register | undefined, root: Address | undefined, stillHold: boolean): void {
    const facts = this.untouchedFacts;
    let others: Fact[] | undefined;
    for (let i = 0; i < facts.length; i++) {
      const fact = facts[i];
      if (fact.register !== register) others?.push(fact);
      else {
        others ??= facts.slice(0, i);
        if (stillHold) this.checks.assume(root, fact);
      }
    }
    if (others) this.untouchedFacts = others;
  }

  private effect(statement: Exclude<Statement, { kind: "get" | "set" | "readFlags" }>, liveFlags: number): void {
    const { steps, checks } = this;
    switch (statement.kind) {
      case "load":
      case "store":
      case "probe": {
        const covering = checks.covering(statement);
        const check = covering ?? checks.add(statement);
        if (!covering && isInLocal(check.addend)) {
          this.untouchedFacts = this.untouchedFacts.filter((fact) => fact.addend !== check.addend);
        }
        if (!covering) steps.push({ kind: "check", check, exit: this.bailOut(statement.pc, STEP, liveFlags) });
        if (statement.kind !== "probe")
          steps.push({ kind: "access", access: statement, check, base: statement.address, offset: 0 });
        break;
      }
      case "trapIf":
        steps.push({
          kind: "exitIf",
          condition: statement.condition,
          exit: this.bailOut(statement.pc, statement.trap, liveFlags),
        });
        break;
      case "branchIf":
        checks.passBranch();
        steps.push({
          kind: "exitIf",
          condition: statement.condition,
          exit: this.follow(this.node.branches[this.branchesPassed++]),
        });
        break;
      default:
        if (statement.kind === "host" && statement.callee.usesRegisters) this.handOverRegisters();
        steps.push(statement);
    }
  }

  /** Before a host function that may read or change any register: saves the flags and forgets all that is known. */
  private handOverRegisters(): void {
    const { registers, values } = this.unsavedFlags;
    for (let i = 0; i < registers.length; i++)
      this.steps.push({ kind: "set", register: registers[i], value: values[i] });
    this.unsavedFlags.clear();
    this.values.clear();
    this.checks.forget();
    this.untouchedFacts = NO_FACTS;
    this.held = 0;
  }

  /** An exit that leaves the region before the instruction at `pc` has taken effect. */
  private bailOut(pc: number, trap: number, liveFlags: number): Exit {
    const unexecuted = instructionsFrom(this.node, pc) - (trap === STEP ? 0 : 1);
    return this.exitBy({ kind: "leave", target: this.context.addressing.of(pc), trap }, liveFlags, unexecuted);
  }

  private follow(edge: Edge): Exit {
    return this.exitBy(edge, this.context.liveness.flagsOn(edge), 0);
  }

  private exitBy(edge: Edge, liveFlags: number, unexecuted: number): Exit {
    const { liveness, plan } = this.context;
    const stores: Assignment[] = [];
    const moves: Assignment[] = [];
    const flags = this.unsavedFlags;
    for (let i = 0; i < flags.registers.length; i++) {
      if (flags.registers[i].flagBit & liveFlags) stores.push({ register: flags.registers[i], value: flags.values[i] });
    }
    let spills = plan.writtenBackOn(this.node, edge);
    let { held } = this;
    const expected = edge.kind === "goto" ? plan.heldAt(edge.node) : 0;
    const { registers, values } = this.values;
    for (let i = 0; i < registers.length && (spills | expected) !== 0; i++) {
      const bit = liveness.bitOf(registers[i]);
      if (bit & spills) stores.push({ register: registers[i], value: values[i] });
      if (bit & expected && !this.isLiveIn(registers[i], values[i]))
        moves.push({ register: registers[i], value: values[i] });
      spills &= ~bit;
      held |= bit & expected;
    }
    const wantsFacts = edge.kind === "goto" && !edge.node.isEntry;
    const facts = wantsFacts ? factsFrom(this.untouchedFacts, this.checks.known, this.values) : NO_FACTS;
    const exit = { edge, unexecuted, stores, spills, moves, held, facts, inputs: [] };
    this.exits.push(exit);
    return exit;
  }

  private isLiveIn(register: Register, value: Value): boolean {
    const { liveIns } = this;
    for (let i = 0; i < liveIns.length; i++) if (liveIns[i].value === value) return liveIns[i].register === register;
    return false;
  }
}

/** Drops register writes that are overwritten before anything can see them, and retains what the other steps use. */
function neededSteps(steps: readonly Step[], addressing: Addressing): Step[] {
  const needed: Step[] = [];
  const overwritten: Register[] = [];
  for (let i = steps.length - 1; i >= 0; i--) {
    const step = steps[i];
    if (step.kind === "set") {
      if (overwritten.includes(step.register)) continue;
      overwritten.push(step.register);
    } else if (step.kind === "check" || step.kind === "exitIf" || (step.kind === "host" && step.callee.usesRegisters)) {
      overwritten.length = 0;
    }
    if (step.kind === "check") {
      // With 32-bit addresses, once for the end of the range and once for its page.
      retain(baseOf(step.check, addressing));
      if (!addressing.is64Bit) retain(baseOf(step.check, addressing));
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
  const fromRoot = !check.addend && check.low <= 0 && offset >= 0;
  if (root || check.addend) {
    step.base = root && fromRoot ? root.low() : indexOf(check, addressing);
    step.offset = root && fromRoot ? offset : offset - check.low;
  } else step.base = step.base.low();
  retain(step.base);
  if (access.kind === "store") retain(access.value);
}
