// Generates the top-level loop, which finds the block at the pc, decodes it if it is new, and runs it in the
// interpreter or as compiled code.

import {
  ARENA_END,
  ARENA_NEXT,
  BUDGET,
  BUDGET_FLOOR,
  CALL_DEPTH,
  ENTRY_COST,
  JUMP_LOG,
  JUMP_LOG_NEXT,
  PC,
  STOP_BLOCK,
  STOP_INSTRUCTION,
  STOP_VALUE,
} from "../base/layout.js";
import { LEAVE, SPENT, STEP } from "../base/trap.js";
import { BLOCK, BLOCK_HEADROOM, CALLED, DEAD, ENDING, INSTRUCTION, SLOW_INSTRUCTION, STOP } from "../blocks/format.js";
import { bucket, jumpEntry, rootHint, threadModeOf } from "../blocks/tables.js";
import { outcomeOf, STACK_LIMIT, splitOutcome } from "../codegen/outcome.js";
import { inLocal, type Label, load8, load32, loadAs, Procedure } from "../codegen/procedure.js";
import { FUNCTION } from "../codegen/services.js";
import { type Address, type Addressing, addressingOf } from "../ir/addressing.js";
import type { FrontEnd } from "../ir/front-end.js";
import { type I32, type I64, type Int, i32, select } from "../ir/values.js";
import { READ, WRITE } from "../memory/guest-memory.js";
import { OP } from "../wasm/code.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { WIDTHS } from "../wasm/widths.js";

function pcOf({ type }: Addressing, block: I32): Address {
  return loadAs(type, block, BLOCK.pc);
}

/** Sets `block` to the decoded block for `pc`, or 0. */
function lookUp(p: Procedure, frontEnd: FrontEnd, pc: Address, block: I32): void {
  p.set(block, load32(bucket(pc.low(), threadModeOf(frontEnd))));
  p.block((found) =>
    p.while(block, () => {
      p.brIf(pcOf(addressingOf(frontEnd), block).eq(pc), found);
      p.set(block, load32(block, BLOCK.next));
    }),
  );
}

/**
 * Generates `dispatch(pc, stackUsed)`, which compiled code calls or jumps to when it has no direct link to its target.
 * It enters compiled code for the pc if there is any, and otherwise the interpreter.
 */
export function generateDispatch(frontEnd: FrontEnd): FunctionDefinition {
  const addressing = addressingOf(frontEnd);
  const p = new Procedure("dispatch", addressing.region);
  const [pc, stackUsed] = [inLocal(addressing.type, 0), p.parameters[1]];
  const block = p.variable();
  lookUp(p, frontEnd, pc, block);
  p.increase(BUDGET, load32(0, ENTRY_COST).neg());
  p.if(load32(0, BUDGET).ltS(0), () => p.return(outcomeOf(addressing, pc, LEAVE)));
  p.if(block, () => {
    const index = p.variable(load32(block, BLOCK.compiled));
    p.if(index, () => p.push(pc, stackUsed, index).op(OP.returnCallIndirect).append([addressing.region, 0]));
  });
  p.push(pc, stackUsed).op(OP.returnCall).unsigned(FUNCTION.runNested);
  return p.definition;
}

/** Generates `step(operations)`, which runs them in the slow path, saves the pc and returns the packed trap. */
export function generateStep(addressing: Addressing): FunctionDefinition {
  const p = new Procedure("step", SIGNATURE.service);
  const { pc, trap } = splitOutcome(addressing, p.callRegion(FUNCTION.slowPath, p.parameters[0], 0));
  p.store(0, PC, pc);
  p.return(trap);
  return p.definition;
}

/** Generates `run()`, which runs from the saved program counter to the next trap and returns that packed. */
export function generateRun(frontEnd: FrontEnd): FunctionDefinition {
  return new TopLevel(frontEnd, new Procedure("run", SIGNATURE.service), false).generate();
}

/**
 * Generates `runNested(pc, stackUsed)`, the same loop for when compiled code calls code that is not compiled. It
 * behaves like a region, and so also stops when the guest function that it began in returns.
 */
export function generateRunNested(frontEnd: FrontEnd): FunctionDefinition {
  return new TopLevel(frontEnd, new Procedure("runNested", addressingOf(frontEnd).region), true).generate();
}

const FRAME_BYTES = 256;
/** A call depth that the interpreter cannot return from in one time slice. */
const UNLIMITED_DEPTH = 1 << 30;

class TopLevel {
  private readonly floor = load32(0, BUDGET_FLOOR);
  private readonly addressing: Addressing;
  private readonly pc: Address;
  private readonly stackUsed: I32;
  /** The decoded block for `pc`, or 0 if it is still to be found. */
  private readonly block: I32;
  /** The decoded block that led to `pc` and should be linked to it, or 0; and the STOP that says how. */
  private readonly previous: I32;
  private readonly reason: I32;
  private readonly trap: I32;
  private readonly insn: I32;

  constructor(
    private readonly frontEnd: FrontEnd,
    private readonly p: Procedure,
    private readonly isNested: boolean,
  ) {
    this.addressing = addressingOf(frontEnd);
    this.pc = isNested ? inLocal(this.addressing.type, 0) : p.variableOf(this.addressing.type);
    this.stackUsed = isNested ? p.parameters[1] : i32(0);
    [this.block, this.previous, this.reason, this.trap, this.insn] = Array.from({ length: 5 }, () => p.variable());
  }

  generate(): FunctionDefinition {
    const { p, pc, block, trap, floor, stackUsed, isNested } = this;
    p.store(0, CALL_DEPTH, isNested ? 0 : UNLIMITED_DEPTH);
    if (isNested) p.if(stackUsed.gtU(STACK_LIMIT), () => this.giveUp());
    else p.set(pc, loadAs(this.addressing.type, 0, PC));
    p.loop((again) => {
      p.store(0, PC, pc);
      // A step may exceed the budget, or a thread with short time slices might never get past it.
      const mayStop = trap.ne(STEP).or(floor.eqz());
      p.if(load32(0, BUDGET).leS(0).and(mayStop), () => this.giveUp());
      p.if(block.eqz(), () => this.findBlock());
      p.block((ended) => {
        p.if(load32(block, BLOCK.countdown).eqz().and(trap.ne(STEP)), () => this.runHot(again, ended));
        const left = p.variable(load32(0, BUDGET).sub(load8(block, BLOCK.instructionCount)));
        p.if(left.ltS(floor).and(mayStop), () => this.giveUp());
        p.store(0, BUDGET, left);
        p.set(trap, 0);
        this.interpret(again, ended);
      });
      p.set(block, 0);
      p.brIf(
        trap
          .eqz()
          .or(trap.eq(STEP))
          .or(isNested ? 0 : trap.eq(LEAVE)),
        again,
      );
    });
    p.store(0, PC, pc);
    p.return(isNested ? outcomeOf(this.addressing, pc, trap) : trap);
    return p.definition;
  }

  /** Returns. Only `run`, which has no compiled code beneath it, may report a spent budget or discard code. */
  private giveUp(): void {
    const { p, pc, trap } = this;
    p.return(this.isNested ? outcomeOf(this.addressing, pc, select(trap.eq(STEP), STEP, LEAVE)) : SPENT);
  }

  private ensureRoom(): void {
    const { p } = this;
    p.if(load32(0, ARENA_NEXT).add(BLOCK_HEADROOM).gtU(load32(0, ARENA_END)), () => {
      if (this.isNested) this.giveUp();
      else p.call(FUNCTION.makeRoom);
      p.set(this.previous, 0);
    });
  }

  private findBlock(): void {
    const { p, pc, block, previous, reason } = this;
    lookUp(p, this.frontEnd, pc, block);
    p.if(block.eqz(), () => {
      this.ensureRoom();
      p.set(block, this.callAbout(FUNCTION.decode, pc));
      const isReturn = load8(previous, BLOCK.ending).eq(ENDING.return).and(reason.ne(STOP.following));
      p.store(
        block,
        BLOCK.root,
        select(previous.eqz().or(isReturn), load32(rootHint(pc.low())), load32(previous, BLOCK.root)),
      );
    });
    p.if(previous, () => this.link());
    p.set(previous, 0);
  }

  private link(): void {
    const { p, pc, block, previous, reason } = this;
    p.if(
      reason.eq(STOP.following),
      () => p.store(previous, BLOCK.following, block),
      () => {
        const ending = p.variable(load8(previous, BLOCK.ending));
        const end = p.variableOf(this.addressing.type, this.within(previous, load8(previous, BLOCK.length)));
        p.store(previous, BLOCK.taken, block);
        // Position-independent code calls the very next instruction to learn its address.
        p.if(ending.eq(ENDING.call).and(pc.ne(end)), () => {
          p.store(block, BLOCK.flags, load8(block, BLOCK.flags).or(CALLED), WIDTHS.u8);
          p.store(block, BLOCK.root, pc.low());
          p.store(rootHint(end.low()), 0, load32(previous, BLOCK.root));
        });
        p.if(reason.eq(STOP.computed), () => {
          const entry = p.variable(jumpEntry(previous, pc.low()));
          p.store(entry, 0, previous);
          p.store(entry, 4, block);
          p.if(ending.ne(ENDING.return), () => this.logJump(end));
        });
      },
    );
  }

  private logJump(from: Address): void {
    const { p, pc } = this;
    const { size } = this.addressing.width;
    const entry = load32(0, JUMP_LOG_NEXT);
    p.if(entry.eq(JUMP_LOG.size), () => p.call(FUNCTION.readJumps));
    p.store(entry, JUMP_LOG.start, from);
    p.store(entry, JUMP_LOG.start + size, pc);
    p.increase(JUMP_LOG_NEXT, 2 * size);
  }

  private runHot(again: Label, ended: Label): void {
    const { p, pc, block } = this;
    const index = p.variable(load32(block, BLOCK.compiled));
    p.if(index.eqz(), () => {
      const hasDiscarded = this.callAbout(FUNCTION.tierUp, pc);
      if (this.isNested) p.if(hasDiscarded, () => this.giveUp());
      p.set(block, 0);
      p.br(again);
    });
    p.increase(BUDGET, load32(0, ENTRY_COST).neg());
    const { region } = this.addressing;
    const depth = p.variable(load32(0, CALL_DEPTH));
    if (this.isNested)
      p.if(depth.eqz(), () => p.push(pc, this.stackUsed, index).op(OP.returnCallIndirect).append([region, 0]));
    this.split(p.callRegion(index, pc, this.stackUsed.add(FRAME_BYTES), region));
    p.store(0, CALL_DEPTH, this.isNested ? depth.sub(this.trap.eqz()) : UNLIMITED_DEPTH);
    p.br(ended);
  }

  private interpret(again: Label, ended: Label): void {
    const { p, pc, block, previous, reason, insn, trap, addressing } = this;
    const value = loadAs(addressing.type, 0, STOP_VALUE);
    const stoppedAt = load32(0, STOP_VALUE);
    const countdown = load32(block, BLOCK.countdown);
    p.if(countdown, () => p.store(block, BLOCK.countdown, countdown.sub(1)));
    p.set(insn, block.add(BLOCK.size));
    p.loop((resume) => {
      p.set(reason, p.call(FUNCTION.interpret, block, insn, this.floor));
      p.set(block, load32(0, STOP_BLOCK));
      p.set(insn, load32(0, STOP_INSTRUCTION));
      p.if(reason.eq(STOP.atBlock), () => {
        p.set(pc, pcOf(addressing, stoppedAt));
        p.if(load8(stoppedAt, BLOCK.flags).and(DEAD), () => {
          for (const link of [BLOCK.taken, BLOCK.following]) p.store(block, link, 0);
          p.store(jumpEntry(block, pc.low()), 0, 0);
          p.br(ended);
        });
        p.set(block, stoppedAt);
        p.br(again);
      });
      if (this.isNested) p.if(reason.eq(STOP.returned), () => p.return(outcomeOf(addressing, value, 0)));
      p.if(reason.ltU(STOP.slowPath), () => {
        p.set(pc, value);
        p.set(previous, block);
        p.br(ended);
      });

      // What follows may throw, so the budget gets back the instructions that have not run.
      p.set(pc, this.within(block, load8(insn, INSTRUCTION.offset)));
      p.store(0, PC, pc);
      const unexecuted = p.variable(load8(block, BLOCK.instructionCount).sub(load8(insn, INSTRUCTION.index)));
      p.increase(BUDGET, unexecuted);
      p.if(reason.ne(STOP.slowPath), () => {
        this.ensureRoom();
        const right = select(reason.eq(STOP.read), READ, select(reason.eq(STOP.write), WRITE, 0));
        p.set(block, this.callAbout(FUNCTION.recover, value, right));
        p.set(trap, STEP);
        p.br(again);
      });
      this.split(p.callRegion(FUNCTION.slowPath, load32(insn, SLOW_INSTRUCTION.operations), 0));
      p.if(trap.eqz().and(pc.eq(loadAs(addressing.type, insn, SLOW_INSTRUCTION.end))), () => {
        p.increase(BUDGET, unexecuted.neg());
        p.set(insn, insn.add(SLOW_INSTRUCTION.size));
        p.br(resume);
      });
    });
    p.increase(BUDGET, -1);
    // The instruction jumped or trapped.
    const entry = jumpEntry(block, pc.low());
    p.if(
      trap.eqz().and(
        load32(entry)
          .ne(block)
          .or(pcOf(addressing, load32(entry, 4)).ne(pc)),
      ),
      () => {
        p.set(previous, block);
        p.set(reason, STOP.computed);
      },
    );
  }

  private split(outcome: I64): void {
    const { pc, trap } = splitOutcome(this.addressing, outcome);
    this.p.set(this.pc, pc);
    this.p.set(this.trap, trap);
  }

  private within(block: I32, offset: I32): Address {
    return pcOf(this.addressing, block).add(this.addressing.of(offset));
  }

  private callAbout(service: number, address: Address, argument: Int = 0): I32 {
    return this.p.call(service, address.low(), argument, 0, this.addressing.high(address));
  }
}
