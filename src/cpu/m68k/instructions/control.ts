import { type I32, type Int, select } from "../../ir/values.js";
import { effectiveAddress } from "../addressing.js";
import { type Decoder, type Instruction, STACK_POINTER } from "../decoder.js";
import { operand, RegisterOperand } from "../operands.js";
import { BYTE, LONG, unsigned, WORD } from "../sizes.js";

/** An instruction that depends on the condition in bits 11 to 8. The FPU shares these, with conditions of its own. */
export function conditional(describe: (decoder: Decoder, holds: I32) => void): Instruction {
  return (decoder) => describe(decoder, decoder.flags.holds((decoder.opcode >> 8) & 15));
}

export function branch(decoder: Decoder, holds: I32): void {
  decoder.builder.branchIf(holds, fetchBranchTarget(decoder));
}

export function decrementAndBranch(decoder: Decoder, holds: I32): void {
  const target = decoder.fetchRelative(WORD);
  const counter = new RegisterOperand(decoder, WORD, decoder.lowerData);
  const count = counter.read();
  counter.write(select(holds, count, count.sub(1)));
  decoder.builder.branchIf(select(holds, 0, unsigned(count, WORD).ne(0)), target);
}

export function setByCondition(decoder: Decoder, holds: I32): void {
  operand(decoder, BYTE).write(holds.neg());
}

export function jump(decoder: Decoder): void {
  decoder.builder.jump(effectiveAddress(decoder));
}

export function branchToSubroutine(decoder: Decoder): void {
  call(decoder, fetchBranchTarget(decoder));
}

export function jumpToSubroutine(decoder: Decoder): void {
  call(decoder, effectiveAddress(decoder));
}

export function returnFromSubroutine(decoder: Decoder): void {
  decoder.builder.return(decoder.pop(LONG));
}

export function returnAndDeallocate(decoder: Decoder): void {
  const argumentBytes = decoder.fetchSigned(WORD);
  const target = decoder.pop(LONG);
  decoder.set(STACK_POINTER, decoder.get(STACK_POINTER).add(argumentBytes));
  decoder.builder.return(target);
}

export function returnAndRestoreCodes(decoder: Decoder): void {
  decoder.flags.ccr = decoder.pop(WORD);
  returnFromSubroutine(decoder);
}

function call(decoder: Decoder, target: Int): void {
  decoder.push(decoder.builder.at(decoder.next));
  decoder.builder.call(target, decoder.next);
}

/** The opcode's low byte is the displacement, except that 0 and -1 announce a longer one. */
function fetchBranchTarget(decoder: Decoder): I32 {
  const short = (decoder.opcode << 24) >> 24;
  if (short !== 0 && short !== -1) return decoder.builder.at(decoder.next).add(decoder.lowByte);
  return decoder.fetchRelative(short === 0 ? WORD : LONG);
}
