// Runs the analyses on a region's graph, and writes the region as one WebAssembly function.

import { BUDGET, GUEST_BASE, PC } from "../base/layout.js";
import { LEAVE, STEP } from "../base/trap.js";
import { Expressions, Locals } from "../codegen/expressions.js";
import { pushOutcome, STACK_LIMIT, toOutcome } from "../codegen/outcome.js";
import { inLocal } from "../codegen/procedure.js";
import type { Addressing } from "../ir/addressing.js";
import type { Register } from "../ir/register.js";
import { knownAddress } from "../ir/statements.js";
import type { Value } from "../ir/values.js";
import { Code, OP } from "../wasm/code.js";
import type { FunctionDefinition } from "../wasm/module.js";
import { I32_TYPE, I64_TYPE } from "../wasm/opcodes.js";
import { widthOfType } from "../wasm/widths.js";
import { Addends } from "./addends.js";
import { type Batch, DISPATCH } from "./batch.js";
import { CheckWriter } from "./check-writer.js";
import type { Exit } from "./exits.js";
import { commonFacts, type Fact } from "./facts.js";
import { type Edge, instructionsFrom, type Node, sizeOf } from "./graph.js";
import { BUDGET_BIT, BUDGET_REGISTER, Liveness } from "./liveness.js";
import { LocalsPlan } from "./locals-plan.js";
import { LoopNest } from "./loops.js";
import { lower, type RegionContext, type Step } from "./lowering.js";
import { Structure } from "./structure.js";

const ENTRY_PC = 0;
const STACK_USED = 1;

const MAX_CHARGE = 64;
/** How far the budget may go below zero, so that a region entered with little of it left still makes progress. */
const OVERDRAFT = -3 * MAX_CHARGE;

/** Makes a region's function for a batch, and marks the nodes that became entries. */
export function emitRegion(nodes: readonly Node[], batch: Batch, isExact: boolean): Omit<FunctionDefinition, "name"> {
  return new RegionEmitter(nodes, batch, isExact).emit();
}

/** Emits a region as one function. Registers are written through to the state, so leaving it costs almost nothing. */
class RegionEmitter {
  private readonly code = new Code();
  private readonly locals = new Locals(2);
  private readonly values = new Expressions(this.code, this.locals);
  private readonly scratch = this.locals.add(I32_TYPE);
  /** Also the scratch local for 64-bit addresses. */
  private readonly outcome = this.locals.add(I64_TYPE);
  private readonly registerLocals = new Map<Register, number>();
  private readonly facts = new Map<Node, readonly Fact[]>();
  private readonly nest: LoopNest;
  private readonly liveness: Liveness;
  private readonly plan: LocalsPlan;
  private readonly structure: Structure;
  private readonly size: number;
  private readonly addressing: Addressing;
  private readonly context: RegionContext;
  private readonly checks: CheckWriter;

  constructor(
    private readonly nodes: readonly Node[],
    private readonly batch: Batch,
    /** Whether each node is charged its exact count. Otherwise only loops and regions that make calls are, by size. */
    private readonly isExact: boolean,
  ) {
    this.size = sizeOf(nodes);
    this.nest = new LoopNest(nodes);
    this.liveness = new Liveness(this.nest.order);
    this.plan = new LocalsPlan(this.nest, this.liveness, !isExact);
    const { addressing } = batch;
    const addends = addressing.is64Bit ? new Addends(this.locals, batch.isDirect) : undefined;
    this.addressing = addressing;
    this.checks = new CheckWriter(this.code, this.values, addressing, this.scratch, this.outcome);
    this.context = { addressing, liveness: this.liveness, plan: this.plan, addends };
    const route = this.locals.add(I32_TYPE);
    this.structure = new Structure(this.code, route, this.scratch, (node) => this.loadExpected(node, 0));
  }

  emit(): Omit<FunctionDefinition, "name"> {
    this.structure.sequence(
      this.nest.items,
      () => this.prologue(),
      (node) => this.node(node),
    );
    this.code.op(OP.unreachable);
    return {
      signature: this.addressing.region,
      locals: this.locals.types,
      body: this.code,
    };
  }

  private prologue(): void {
    const { code, structure } = this;
    const [root, ...rest] = this.nodes;
    if (
      this.nodes.some((node) =>
        node.edges.some((edge) => edge.kind === "call" || (edge.kind === "tail" && edge.isLinked)),
      )
    ) {
      code.get(STACK_USED).i32(STACK_LIMIT).op(OP.gtU);
      if (!this.isExact) this.charge(this.size).op(OP.or);
      structure.if(() => toOutcome(code.get(ENTRY_PC), this.addressing, LEAVE).op(OP.return));
    }
    const entries = rest.filter((node) => node.isEntry);
    if (entries.length > 0) {
      this.values.push(inLocal(this.addressing.type, ENTRY_PC).ne(root.block.start));
      structure.if(() => {
        structure.switch(
          inLocal(this.addressing.type, ENTRY_PC),
          entries,
          (node) => node.block.start,
          (node) => structure.enter(node),
        );
        code.op(OP.unreachable);
      });
    }
    structure.enter(root);
  }

  /** Takes from the budget, and leaves on the stack whether it is spent. */
  private charge(instructions: number, isInLocal: boolean = false): Code {
    const { code } = this;
    const cost = Math.min(instructions, MAX_CHARGE);
    if (isInLocal) code.get(this.localOf(BUDGET_REGISTER)).add(-cost).tee(this.localOf(BUDGET_REGISTER));
    else code.i32(0).i32(0).load32(BUDGET).add(-cost).tee(this.scratch).store32(BUDGET).get(this.scratch);
    return code.i32(OVERDRAFT).op(OP.ltS);
  }

  /** If the budget does not reach to the end of the node, the interpreter takes over. */
  private chargeExactly({ block }: Node): void {
    const { code, scratch } = this;
    code.i32(0).load32(BUDGET).add(-block.addresses.length).tee(scratch).i32(0).op(OP.ltS);
    this.structure.if(() => this.leave(block.start, STEP));
    code.i32(0).get(scratch).store32(BUDGET);
  }

  private refund(instructions: number): void {
    if (this.isExact && instructions !== 0) this.code.i32(0).i32(0).load32(BUDGET).add(instructions).store32(BUDGET);
  }

  private node(node: Node): void {
    const { code, structure, values } = this;
    const loop = node.loop;
    if (this.isExact) this.chargeExactly(node);
    else if (loop?.header === node) {
      const deferred = this.plan.deferredAt(node);
      this.charge(sizeOf(loop.members), (deferred & BUDGET_BIT) !== 0);
      structure.if(() => {
        this.spill(deferred);
        this.leave(node.block.start, LEAVE);
      });
    }
    const isOpen = node.isEntry || loop?.header === node || loop?.sideEntries.has(node);
    const { liveIns, steps, cases, otherwise } = lower(node, this.context, isOpen ? [] : (this.facts.get(node) ?? []));
    for (let i = 0; i < liveIns.length; i++) liveIns[i].value.local = this.localOf(liveIns[i].register);
    for (let i = 0; i < steps.length; i++) this.step(steps[i], node);

    for (const { exit } of cases) this.prepare(exit);
    this.prepare(otherwise);
    if (cases.length > 0) {
      values.push(node.block.ending.target);
      const target = inLocal(this.addressing.type, this.addressing.is64Bit ? this.outcome : this.scratch);
      code.set(target.local);
      structure.switch(
        target,
        cases,
        ({ address }) => address,
        ({ exit }) => this.exit(exit),
      );
    }
    this.exit(otherwise);
    this.locals.releaseAll();
  }

  private step(step: Step, node: Node): void {
    const { code, values } = this;
    switch (step.kind) {
      case "get":
        if (step.result.uses === 0) break;
        this.loadRegister(step.register);
        values.define(step.result);
        break;
      case "set":
        this.storeRegister(step.register, step.value);
        break;
      case "loadState":
        values.push(step.address);
        code.load(step.width);
        values.define(step.result);
        break;
      case "storeState":
        values.push(step.address);
        values.push(step.value);
        code.store(step.width);
        break;
      case "check":
        this.prepare(step.exit);
        this.checks.fails(step.check);
        this.structure.if(() => this.exit(step.exit));
        this.checks.passed(step.check);
        break;
      case "access": {
        const { access } = step;
        values.push(step.base);
        if (access.kind === "load") {
          code.load(access.width, GUEST_BASE + step.offset);
          values.define(access.result);
        } else {
          values.push(access.value);
          code.store(access.width, GUEST_BASE + step.offset);
        }
        break;
      }
      case "exitIf":
        this.prepare(step.exit);
        values.push(step.condition);
        this.structure.if(() => this.exit(step.exit));
        break;
      case "host": {
        // Only a function that uses registers can throw.
        const unexecuted = step.callee.usesRegisters ? instructionsFrom(node, step.pc) : 0;
        if (unexecuted) {
          code.i32(0);
          values.push(this.addressing.of(step.pc));
          code.store(this.addressing.width, PC);
        }
        this.refund(unexecuted);
        for (const argument of step.args.slice(0, 3)) values.push(argument);
        code.call(this.batch.indexOf(step.callee));
        values.define(step.result);
        this.refund(-unexecuted);
        break;
      }
    }
  }

  private prepare({ inputs }: Exit): void {
    for (let i = 0; i < inputs.length; i++) this.values.materialise(inputs[i]);
  }

  private exit({ edge, unexecuted, stores, spills, moves, held, facts }: Exit): void {
    this.refund(unexecuted);
    for (let i = 0; i < stores.length; i++) this.storeRegister(stores[i].register, stores[i].value);
    this.spill(spills);
    // By way of the stack, since one register's new value may be another's old one.
    for (let i = 0; i < moves.length; i++) this.values.push(moves[i].value);
    for (let i = moves.length - 1; i >= 0; i--) this.code.set(this.localOf(moves[i].register));
    this.follow(edge, held, facts);
  }

  private follow(edge: Edge, held: number, facts: readonly Fact[]): void {
    const { code, addressing } = this;
    if (edge.kind === "goto") {
      this.facts.set(edge.node, commonFacts(this.facts.get(edge.node), facts));
      if (this.structure.reachesDirectly(edge.node)) this.loadExpected(edge.node, held);
      this.structure.branch(edge.node);
      return;
    }
    const address = knownAddress(edge.target);
    if (edge.kind === "leave") {
      if (address !== undefined) this.leave(address, edge.trap);
      else {
        this.values.push(edge.target);
        toOutcome(code, addressing, edge.trap).op(OP.return);
      }
      return;
    }
    const isTail = edge.kind === "tail";
    this.values.push(edge.target);
    code.get(STACK_USED);
    if (!isTail) code.i32(256 + this.size).op(OP.add);
    if (address === undefined || (isTail && !edge.isLinked)) code.op(isTail ? OP.returnCall : OP.call).byte(DISPATCH);
    else {
      code.i32(this.batch.slotFor(address));
      code.op(isTail ? OP.returnCallIndirect : OP.callIndirect).append([addressing.region, 0]);
    }
    if (edge.kind === "tail") return;
    pushOutcome(code.tee(this.outcome), addressing, edge.returnAddress, 0).op(OP.i64Ne);
    this.structure.if(() => code.get(this.outcome).op(OP.return));
    this.follow(edge.onReturn, 0, []);
  }

  private leave(pc: number, trap: number): void {
    pushOutcome(this.code, this.addressing, pc, trap).op(OP.return);
  }

  private loadExpected(node: Node, held: number): void {
    for (let rest = this.plan.heldAt(node) & ~held; rest; rest &= rest - 1) {
      const register = this.liveness.firstIn(rest);
      this.loadRegister(register);
      this.code.set(this.localOf(register));
    }
  }

  private spill(registers: number): void {
    for (let rest = registers; rest; rest &= rest - 1) {
      const register = this.liveness.firstIn(rest);
      this.code.i32(0).get(this.localOf(register)).store(widthOfType(register.type.code), register.offset);
    }
  }

  private loadRegister({ type, offset }: Register): void {
    this.code.i32(0).load(widthOfType(type.code), offset);
  }

  private storeRegister({ type, offset }: Register, value: Value): void {
    this.code.i32(0);
    this.values.push(value);
    this.code.store(widthOfType(type.code), offset);
  }

  private localOf(register: Register): number {
    let local = this.registerLocals.get(register);
    if (local === undefined) {
      local = this.locals.add(register.type.code);
      this.registerLocals.set(register, local);
    }
    return local;
  }
}
