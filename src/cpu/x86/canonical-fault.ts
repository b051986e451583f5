import type { Context } from "../base/context.js";
import { Fault, type Trap } from "../base/trap.js";
import { addressingOf } from "../ir/addressing.js";
import { Builder } from "../ir/builder.js";
import { Fetcher } from "../ir/decoder.js";
import { EXECUTE, type GuestMemory } from "../memory/guest-memory.js";
import { isCanonical } from "./addressing.js";
import { describeInstruction } from "./decoder.js";
import { exceptionCode, STACK_FAULT } from "./exceptions.js";
import { getRegister64 } from "./general-state.js";
import { Instruction } from "./instruction.js";
import { ESP, SEGMENTED, SS } from "./layout.js";

const CPU_64 = { littleEndian: true, is64Bit: true };

/**
 * Translated code takes an address that is not canonical for one that is not mapped. The hardware raises #GP, or #SS if
 * the access is to the stack. Other traps are returned as they are.
 */
export function canonicalFault(context: Context, memory: GuestMemory, trap: Trap): Trap {
  if (trap.kind !== "page" || isCanonical(trap.address)) return trap;
  const onStack = trap.code !== EXECUTE && isStackAccess(context, memory);
  return onStack ? new Fault("exception", exceptionCode(STACK_FAULT)) : new Fault("protection");
}

function isStackAccess(context: Context, memory: GuestMemory): boolean {
  // Only in this mode does an instruction work out whether its operand is in SS.
  const b = new Builder(new Fetcher(memory, addressingOf(CPU_64), false), SEGMENTED, CPU_64, false);
  const insn = new Instruction(b);
  b.pc = context.pc;
  insn.start(b.pc);
  describeInstruction(insn);
  if (!(insn.segmentsUsed & (1 << SS))) return false;
  const top = Number(BigInt.asIntN(64, getRegister64(context, ESP)));
  return insn.segmentsUsed === 1 << SS || !isCanonical(top);
}
