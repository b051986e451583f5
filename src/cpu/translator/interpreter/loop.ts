// The interpreter proper. It makes no call that returns, so that an engine can keep its few variables in registers.

import { BUDGET, CALL_DEPTH, STOP_RECORD, STOP_SLOT, STOP_VALUE } from "../../layout.js";
import type { Address, Addressing } from "../addressing.js";
import { EXITS, type Exit, type Handler } from "../forms/handler.js";
import { LOCAL, localTypes, valueLocal } from "../forms/locals.js";
import { FUNCTION } from "../services.js";
import { I32 } from "../values.js";
import { OP } from "../wasm/code.js";
import { type FunctionDefinition, SIGNATURE } from "../wasm/module.js";
import { inLocal, type Label, load8, load16, load32, loadAs, Procedure } from "../wasm/procedure.js";
import { HANDLER, RECORD, SLOT, STOP } from "./format.js";
import { jumpEntry } from "./tables.js";

/** Handlers that are not frequent make up functions of this many, so that an engine compiles only those that are used. */
export const GROUP_SIZE = 16;

/** Generates `interpretCommon(record, slot, floor)`, which passes on to the group that has the slot's handler. */
export function generateChoiceOfGroup(first: number, groupCount: number): FunctionDefinition {
  const p = new Procedure("interpretCommon", SIGNATURE.service);
  const slot = p.parameters[1];
  p.parts(
    groupCount + 1,
    // Frequent handlers come out negative, and so take the last part.
    (groups) => p.brTable(load16(slot, SLOT.handler).sub(first).shrU(Math.log2(GROUP_SIZE)), groups),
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
 * Generates `interpret(record, slot, floor)`, which runs linked blocks until the budget would go below `floor`. It has the
 * handlers from number `first` on.
 */
export function generateInterpreter(
  addressing: Addressing,
  first: number,
  handlers: readonly Handler[],
): FunctionDefinition {
  const p = new Procedure(`interpret${first}`, SIGNATURE.service);
  p.reserveLocals(localTypes(addressing));
  const [record, slot, floor, next] = [LOCAL.record, LOCAL.slot, LOCAL.floor, LOCAL.next].map((local) =>
    inLocal(I32, local),
  );
  const value = inLocal(addressing.type, valueLocal(addressing));
  const pcOf = (of: I32): Address => loadAs(addressing.type, of, RECORD.pc);
  const [heat, budget] = [p.variable(), p.variable()];

  // A value that outlived its handler would take a register from all the others.
  const stop = (reason: number): void => {
    p.store(0, STOP_RECORD, record);
    p.store(0, STOP_SLOT, slot);
    if (reason !== STOP.careful && reason !== STOP.unusual) p.store(0, STOP_VALUE, value);
    p.return(reason);
  };
  const labels = {} as Record<Exit, Label>;
  const exits: Record<Exclude<Exit, "dispatch">, () => void> = {
    read: () => stop(STOP.read),
    write: () => stop(STOP.write),
    unusual: () => stop(STOP.unusual),
    unlinked: () => stop(STOP.taken),
    fallThrough: () => {
      p.set(next, load32(record, RECORD.following));
      p.brIf(next, labels.enter);
      p.set(value, pcOf(record).add(addressing.of(load8(record, RECORD.length))));
      stop(STOP.following);
    },
    returned: () => {
      p.increase(CALL_DEPTH, -1);
      p.if(load32(0, CALL_DEPTH).ltS(0), () => stop(STOP.returned));
    },
    computed: () => {
      p.set(next, load32(record, RECORD.taken));
      p.if(next, () => p.brIf(pcOf(next).eq(value), labels.enter));
      p.set(heat, jumpEntry(record, value.low()));
      p.set(next, load32(heat, 4));
      p.if(load32(heat).ne(record).or(pcOf(next).ne(value)), () => stop(STOP.computed));
      p.store(record, RECORD.taken, next);
    },
    enter: () => {
      p.block((refused) => {
        p.set(heat, load32(next, RECORD.heat));
        p.brIf(heat.eqz(), refused);
        p.set(budget, load32(0, BUDGET).sub(load8(next, RECORD.instructionCount)));
        p.brIf(budget.ltS(floor), refused);
        p.store(next, RECORD.heat, heat.sub(1));
        p.store(0, BUDGET, budget);
        p.set(record, next);
        p.set(slot, next.add(RECORD.size));
        p.br(labels.dispatch);
      });
      p.set(value, addressing.of(next));
      stop(STOP.atRecord);
    },
  };

  const [careful, elsewhere, firstHandler] = [0, 1, 2];
  const firstExit = firstHandler + handlers.length;
  p.loop((dispatch) =>
    p.parts(
      firstExit + EXITS.length,
      (parts) => {
        labels.dispatch = dispatch;
        for (const [index, exit] of EXITS.entries()) labels[exit] = parts[firstExit + index];
        const builtIn: Label[] = [];
        if (first === HANDLER.firstOfForms) {
          builtIn[HANDLER.careful] = parts[careful];
          builtIn[HANDLER.fallThrough] = labels.fallThrough;
        }
        const table = [...builtIn, ...parts.slice(firstHandler, firstExit), parts[elsewhere]];
        p.brTable(load16(slot, SLOT.handler).sub(first - builtIn.length), table);
      },
      (index) => {
        if (index === careful) stop(STOP.careful);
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
