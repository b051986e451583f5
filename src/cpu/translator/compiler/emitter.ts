import { BUDGET, GUEST_BASE, PAGE_SHIFT, PC, READ_LIMITS, WRITE_LIMITS } from "../../layout.js";
import { LEAVE, STEP } from "../../trap.js";
import type { Register } from "../front-end.js";
import { I32_TYPE, I64_TYPE } from "../opcodes.js";
import { STACK_LIMIT } from "../outcome.js";
import { widthOfType } from "../statements.js";
import { known, type Value } from "../values.js";
import { Code, OP } from "../wasm/code.js";
import { Expressions, Locals } from "../wasm/expressions.js";
import { loadLimit } from "../wasm/limit-check.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { baseOf, type Check } from "./access-checks.js";
import { type Batch, DISPATCH } from "./batch.js";
import { commonFacts, type Fact } from "./facts.js";
import { type Edge, type Node, sizeOf, unrunAt } from "./graph.js";
import { BUDGET_BIT, BUDGET_REGISTER, Liveness } from "./liveness.js";
import { LocalsPlan } from "./locals-plan.js";
import { LoopNest } from "./loops.js";
import { type Exit, lower, type Step } from "./lowering.js";
import { Structure } from "./structure.js";

const ENTRY_PC = 0;
const STACK_USED = 1;

const MAX_CHARGE = 64;
/** Enough for a region that is entered with the last of the budget to get somewhere. */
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
  private readonly outcome = this.locals.add(I64_TYPE);
  private readonly registerLocals = new Map<Register, number>();
  private readonly facts = new Map<Node, Fact[]>();
  private readonly nest: LoopNest;
  private readonly liveness: Liveness;
  private readonly plan: LocalsPlan;
  private readonly structure: Structure;
  private readonly size: number;

  constructor(
    private readonly nodes: readonly Node[],
    private readonly batch: Batch,
    /** Whether each node takes its exact count from the budget. Otherwise only loops and callers take, by their size. */
    private readonly isExact: boolean,
  ) {
    this.size = sizeOf(nodes);
    this.nest = new LoopNest(nodes);
    this.liveness = new Liveness(this.nest.order);
    this.plan = new LocalsPlan(this.nest, this.liveness, !isExact);
    const route = this.locals.add(I32_TYPE);
    this.structure = new Structure(this.code, this.nest, route, this.scratch, (node) => this.loadExpected(node, 0));
  }

  emit(): Omit<FunctionDefinition, "name"> {
    this.structure.sequence(
      this.nest.items,
      () => this.prologue(),
      (node) => this.node(node),
    );
    this.code.op(OP.unreachable);
    return {
      signature: SIGNATURE.region,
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
      structure.if(() => code.get(ENTRY_PC).op(OP.extendU).i64Pair(LEAVE, 0).op(OP.i64Or).op(OP.return));
    }
    const entries = rest.filter((node) => node.isEntry);
    if (entries.length > 0) {
      code.get(ENTRY_PC).i32(root.block.start).op(OP.ne);
      structure.if(() => {
        structure.switch(
          ENTRY_PC,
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
    this.structure.if(() => code.i64Pair(STEP, block.start).op(OP.return));
    code.i32(0).get(scratch).store32(BUDGET);
  }

  private refund(instructions: number): void {
    if (this.isExact && instructions !== 0) this.code.i32(0).i32(0).load32(BUDGET).add(instructions).store32(BUDGET);
  }

  private node(node: Node): void {
    const { code, structure, values } = this;
    const loop = this.nest.loopOf(node);
    if (this.isExact) this.chargeExactly(node);
    else if (loop?.header === node) {
      const deferred = this.plan.deferredAt(node);
      this.charge(sizeOf(loop.members), (deferred & BUDGET_BIT) !== 0);
      structure.if(() => {
        this.spill(deferred);
        code.i64Pair(LEAVE, node.block.start).op(OP.return);
      });
    }
    const isOpen = node.isEntry || loop?.header === node || loop?.sideEntries.has(node);
    const { arrivals, steps, cases, otherwise } = lower(
      node,
      this.liveness,
      this.plan,
      isOpen ? [] : (this.facts.get(node) ?? []),
    );
    for (const { register, value } of arrivals) value.place = this.localOf(register);
    for (const step of steps) this.step(step, node);

    for (const { exit } of cases) this.prepare(exit);
    this.prepare(otherwise);
    if (cases.length > 0) {
      values.push(node.block.ending.target);
      code.set(this.scratch);
      structure.switch(
        this.scratch,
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
        this.failsCheck(step.check);
        this.structure.if(() => this.exit(step.exit));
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
        const unrun = step.callee.usesRegisters ? unrunAt(node, step.pc) : 0;
        if (unrun) code.i32(0).i32(step.pc).store32(PC);
        this.refund(unrun);
        for (const argument of step.args.slice(0, 3)) values.push(argument);
        code.call(this.batch.indexOf(step.callee));
        values.define(step.result);
        this.refund(-unrun);
        break;
      }
    }
  }

  private failsCheck(check: Check): void {
    const { code, values } = this;
    const base = baseOf(check);
    const last = check.high - check.low - 1;
    if (check.root) {
      values.push(base);
      if (last > 0) code.i32(last).op(OP.add);
      values.push(base);
      loadLimit(code, check.write);
    } else {
      code.i32(check.low + last).i32(0);
      code.load32((check.write ? WRITE_LIMITS : READ_LIMITS) + 4 * (check.low >>> PAGE_SHIFT));
    }
    code.op(OP.geU);
  }

  private prepare(exit: Exit): void {
    for (const input of exit.inputs) this.values.materialise(input);
  }

  private exit({ edge, unrun, stores, spills, moves, held, facts }: Exit): void {
    this.refund(unrun);
    for (const { register, value } of stores) this.storeRegister(register, value);
    this.spill(spills);
    // By way of the stack, since one register's new value may be another's old one.
    for (const { value } of moves) this.values.push(value);
    for (let i = moves.length - 1; i >= 0; i--) this.code.set(this.localOf(moves[i].register));
    this.follow(edge, held, facts);
  }

  private follow(edge: Edge, held: number, facts: Fact[]): void {
    const { code } = this;
    if (edge.kind === "goto") {
      this.facts.set(edge.node, commonFacts(this.facts.get(edge.node), facts));
      if (this.structure.reachesDirectly(edge.node)) this.loadExpected(edge.node, held);
      this.structure.branch(edge.node);
      return;
    }
    const address = known(edge.target);
    if (edge.kind === "leave") {
      if (address !== undefined) code.i64Pair(edge.trap, address);
      else {
        this.values.push(edge.target);
        code.op(OP.extendU);
        if (edge.trap) code.i64Pair(edge.trap, 0).op(OP.i64Or);
      }
      code.op(OP.return);
      return;
    }
    const isTail = edge.kind === "tail";
    this.values.push(edge.target);
    code.get(STACK_USED);
    if (!isTail) code.i32(256 + this.size).op(OP.add);
    if (address === undefined || (isTail && !edge.isLinked)) code.op(isTail ? OP.returnCall : OP.call).byte(DISPATCH);
    else {
      code.i32(this.batch.slotFor(address >>> 0));
      code.op(isTail ? OP.returnCallIndirect : OP.callIndirect).append([SIGNATURE.region, 0]);
    }
    if (edge.kind === "tail") return;
    code.tee(this.outcome).i64Pair(0, edge.returnAddress).op(OP.i64Ne);
    this.structure.if(() => code.get(this.outcome).op(OP.return));
    this.follow(edge.onReturn, 0, []);
  }

  private loadExpected(node: Node, held: number): void {
    for (const register of this.liveness.registersIn(this.plan.heldAt(node) & ~held)) {
      this.loadRegister(register);
      this.code.set(this.localOf(register));
    }
  }

  private spill(registers: number): void {
    for (const register of this.liveness.registersIn(registers)) {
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
