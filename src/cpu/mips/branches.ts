import { type I32, type Int, i32, known } from "../ir/values.js";
import { INSTRUCTION_INDEX, RS } from "./fields.js";
import { type Instruction, type Operation, reserved } from "./instruction.js";
import type { Condition } from "./integer.js";
import { REGISTER } from "./state.js";

// A branch and its delay slot are one instruction to the builder: nothing comes between them, and a fault in the slot
// reports the branch, as the hardware does. The slot replaces the fields of `Instruction`, so they are read first.

export const equal: Condition = (i) => i.s.eq(i.t);
export const notEqual: Condition = (i) => (known(i.t) === 0 ? i.s : i.s.ne(i.t));
export const positive: Condition = (i) => i.s.gtS(0);
export const notPositive: Condition = (i) => i.s.leS(0);
export const negative: Condition = (i) => (i.is(RS, 0) ? i32(0) : i.s.ltS(0));
export const notNegative: Condition = (i) => negative(i).eqz();

function withDelaySlot(operation: (i: Instruction, next: number) => void): Operation {
  return (i) => {
    if (i.inDelaySlot) {
      reserved(i);
      return;
    }
    i.inDelaySlot = true;
    operation(i, (i.builder.pc + 8) >>> 0);
  };
}

/** A "likely" branch skips its delay slot when not taken. One that links writes $ra whether taken or not. */
export function branch(condition: Condition, { likely = false, link = false } = {}): Operation {
  return withDelaySlot((i, next) => {
    const { builder } = i;
    const taken = condition(i);
    const target = builder.at(next - 4).add(i.immediate.shl(2));
    if (link) i.write(REGISTER.ra, builder.at(next));
    if (likely) builder.branchIf(taken.eqz(), next);
    i.describe(next - 4);
    // Position-independent code links to the very next instruction to learn its own address; that is no call.
    if (known(target) === (next | 0)) return;
    if (link) callIf(i, likely ? i32(1) : taken, target, next);
    else if (likely) builder.jump(target);
    else builder.branchIf(taken, target);
  });
}

function callIf({ builder }: Instruction, taken: I32, target: I32, next: number): void {
  builder.branchIf(taken.eqz(), next);
  builder.call(target, next);
}

function jump(i: Instruction, target: Int, link: number, next: number): void {
  i.write(link, i.builder.at(next));
  i.describe(next - 4);
  if (link === REGISTER.ra) i.builder.call(target, next);
  else i.builder.jump(target);
}

/** The target lies in the same 256 MB as the delay slot. */
function jumpInRegion(link: number): Operation {
  return withDelaySlot((i, next) => {
    const region = i.builder.at(next - 4).and(0xf000_0000);
    jump(i, region.or(i.unsigned(INSTRUCTION_INDEX).shl(2)), link, next);
  });
}

export const j = jumpInRegion(REGISTER.zero);
export const jal = jumpInRegion(REGISTER.ra);
export const jalr = withDelaySlot((i, next) => jump(i, i.s, i.rd, next));

export const jr = withDelaySlot((i, next) => {
  const { builder, s: target } = i;
  const returns = i.is(RS, REGISTER.ra);
  i.describe(next - 4);
  if (returns) builder.return(target);
  else builder.jump(target);
});
