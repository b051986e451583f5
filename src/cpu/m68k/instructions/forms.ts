import { type I32, i32 } from "../../ir/values.js";
import { DATA_REGISTER, fieldOf, PREDECREMENT } from "../addressing.js";
import type { Decoder, Instruction } from "../decoder.js";
import type { Flags } from "../flags.js";
import { type Operand, operand, RegisterOperand, source } from "../operands.js";
import { type Size, signed } from "../sizes.js";

/**
 * Combines a sign-extended destination and source, and sets the condition codes. Returns what to write back, if
 * anything. The functions here turn one into an instruction, by where that finds its operands.
 */
export type Operation = (flags: Flags, size: Size, left: I32, right: I32) => I32 | undefined;

export function apply(decoder: Decoder, operation: Operation, size: Size, right: I32, destination: Operand): void {
  const result = operation(decoder.flags, size, signed(destination.read(), size), signed(right, size));
  if (result) destination.write(result);
}

/** <ea>,Dn */
export function intoRegister(operation: Operation): Instruction {
  return (decoder) => {
    const { size } = decoder;
    apply(decoder, operation, size, source(decoder, size), new RegisterOperand(decoder, size, decoder.upperData));
  };
}

/** Dn,<ea> */
export function fromRegister(operation: Operation): Instruction {
  return (decoder) => {
    const { size } = decoder;
    apply(decoder, operation, size, decoder.get(decoder.upperData), operand(decoder, size));
  };
}

/** #data,<ea> */
export function immediate(operation: Operation): Instruction {
  return (decoder) => {
    const { size } = decoder;
    apply(decoder, operation, size, decoder.fetchSigned(size), operand(decoder, size));
  };
}

/** #1 to #8,<ea> */
export function quick(operation: Operation): Instruction {
  return (decoder) => {
    const { size } = decoder;
    apply(decoder, operation, size, decoder.quickCount, operand(decoder, size));
  };
}

/** <ea> alone, which is subtracted from zero. */
export function negated(subtraction: Operation): Instruction {
  return (decoder) => {
    const { size } = decoder;
    const target = operand(decoder, size);
    apply(decoder, subtraction, size, target.read(), { read: () => i32(0), write: (value) => target.write(value) });
  };
}

/** Dy,Dx, or with bit 3 set, two address registers in `memoryMode`. */
export function paired(operation: Operation, memoryMode: number = PREDECREMENT): Instruction {
  return (decoder) => {
    const { size } = decoder;
    const mode = decoder.opcode & 8 ? memoryMode : DATA_REGISTER;
    const right = source(decoder, size, fieldOf(mode, decoder.lowerRegister));
    apply(decoder, operation, size, right, operand(decoder, size, fieldOf(mode, decoder.upperRegister)));
  };
}
