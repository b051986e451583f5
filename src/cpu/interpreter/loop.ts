// The interpreter's dispatch loop, around the templates' handlers. It makes no call that returns, so that an engine can
// keep its few variables in registers.

import { BUDGET, CALL_DEPTH, STOP_BLOCK, STOP_INSTRUCTION, STOP_VALUE } from "../base/layout.js";
import { BLOCK, HANDLER, INSTRUCTION, STOP } from "../blocks/format.js";
import { jumpEntry } from "../blocks/tables.js";
import { inLocal, type Label, load8, load16, load32, loadAs, Procedure } from "../codegen/procedure.js";
import { FUNCTION } from "../codegen/services.js";
import type { Address, Addressing } from "../ir/addressing.js";
import { I32 } from "../ir/values.js";
import { OP } from "../wasm/code.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { EXITS, type Exit, type Handler } from "./templates/handler.js";
import { LOCAL, localTypes, valueLocal } from "./templates/locals.js";

/**
 * Handlers that are not frequent make up functions of this many, so that an engine compiles only those that are used.
 */
export const GROUP_SIZE = 16;

/** Generates `interpretCommon(block, insn, floor)`, which tail-calls the group that has the instruction's handler. */
export function generateChoiceOfGroup(first: number, groupCount: number): FunctionDefinition {
  const p = new Procedure("interpretCommon", SIGNATURE.service);
  const insn = p.parameters[1];
  p.parts(
    groupCount + 1,
    // Frequent handlers come out negative, and so take the last part.
    (groups) => p.brTable(load16(insn, INSTRUCTION.handler).sub(first).shrU(Math.log2(GROUP_SIZE)), groups),
    (index) => passOn(p, index < groupCount ? FUNCTION.firstGroup + index : FUNCTION.interpret),
  );
  return p.definition;
}

/** Goes on in another of the interpreter's functions. Their fourth parameter is only scratch. */
function passOn(p: Procedure, callee: number): void {
  p.push(...p.parameters.slice(0, 3), 0)
    .op(OP.returnCall)
    .unsigned(callee);
}

/**
 * Generates `interpret(block, insn, floor)`, which runs linked blocks until the budget would go below `floor`. It has
 * the handlers from number `first` on.
 */
export function generateInterpreter(
  addressing: Addressing,
  first: number,
  handlers: readonly Handler[],
): FunctionDefinition {
  const p = new Procedure(`interpret${first}`, SIGNATURE.service);
  p.reserveLocals(localTypes(addressing));
  const [block, insn, floor, next] = [LOCAL.block, LOCAL.insn, LOCAL.floor, LOCAL.next].map((local) =>
    inLocal(I32, local),
  );
  const value = inLocal(addressing.type, valueLocal(addressing));
  const pcOf = (of: I32): Address => loadAs(addressing.type, of, BLOCK.pc);
  const [countdown, budget] = [p.variable(), p.variable()];

  // Results go through memory, because a local that outlived its handler would take a register from all the others.
  const stop = (reason: number): void => {
    p.store(0, STOP_BLOCK, block);
    p.store(0, STOP_INSTRUCTION, insn);
    if (reason !== STOP.slowPath && reason !== STOP.mayTrap) p.store(0, STOP_VALUE, value);
    p.return(reason);
  };
  const labels = {} as Record<Exit, Label>;
  const exits: Record<Exclude<Exit, "dispatch">, () => void> = {
    read: () => stop(STOP.read),
    write: () => stop(STOP.write),
    mayTrap: () => stop(STOP.mayTrap),
    unlinked: () => stop(STOP.taken),
    fallThrough: () => {
      p.set(next, load32(block, BLOCK.following));
      p.brIf(next, labels.enter);
      p.set(value, pcOf(block).add(addressing.of(load8(block, BLOCK.length))));
      stop(STOP.following);
    },
    returned: () => {
      p.increase(CALL_DEPTH, -1);
      p.if(load32(0, CALL_DEPTH).ltS(0), () => stop(STOP.returned));
    },
    computed: () => {
      p.set(next, load32(block, BLOCK.taken));
      p.if(next, () => p.brIf(pcOf(next).eq(value), labels.enter));
      p.set(countdown, jumpEntry(block, value.low()));
      p.set(next, load32(countdown, 4));
      p.if(load32(countdown).ne(block).or(pcOf(next).ne(value)), () => stop(STOP.computed));
      p.store(block, BLOCK.taken, next);
    },
    enter: () => {
      p.block((refused) => {
        p.set(countdown, load32(next, BLOCK.countdown));
        p.brIf(countdown.eqz(), refused);
        p.set(budget, load32(0, BUDGET).sub(load8(next, BLOCK.instructionCount)));
        p.brIf(budget.ltS(floor), refused);
        p.store(next, BLOCK.countdown, countdown.sub(1));
        p.store(0, BUDGET, budget);
        p.set(block, next);
        p.set(insn, next.add(BLOCK.size));
        p.br(labels.dispatch);
      });
      p.set(value, addressing.of(next));
      stop(STOP.atBlock);
    },
  };

  const [slowPath, elsewhere, firstHandler] = [0, 1, 2];
  const firstExit = firstHandler + handlers.length;
  p.loop((dispatch) =>
    p.parts(
      firstExit + EXITS.length,
      (parts) => {
        labels.dispatch = dispatch;
        for (const [index, exit] of EXITS.entries()) labels[exit] = parts[firstExit + index];
        const builtIn: Label[] = [];
        if (first === HANDLER.firstOfTemplates) {
          builtIn[HANDLER.slowPath] = parts[slowPath];
          builtIn[HANDLER.fallThrough] = labels.fallThrough;
        }
        const table = [...builtIn, ...parts.slice(firstHandler, firstExit), parts[elsewhere]];
        p.brTable(load16(insn, INSTRUCTION.handler).sub(first - builtIn.length), table);
      },
      (index) => {
        if (index === slowPath) stop(STOP.slowPath);
        else if (index === elsewhere) passOn(p, FUNCTION.interpretCommon);
        else if (index >= firstExit) exits[EXITS[index - firstExit]]();
        else {
          for (const piece of handlers[index - firstHandler]) {
            p.code.append(piece.bytes).unsigned(p.distanceTo(labels[piece.exit]));
          }
        }
      },
    ),
  );
  return p.definition;
}
