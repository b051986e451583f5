import { type I32, i32 } from "../../ir/values.js";
import { DATA_REGISTER, modeOf } from "../addressing.js";
import type { Decoder, Instruction } from "../decoder.js";
import { operand, source } from "../operands.js";
import { BYTE, LONG, type Size, WORD } from "../sizes.js";
import { apply, type Operation } from "./forms.js";

type Combine = (left: I32, right: I32) => I32;

export const and: Combine = (left, right) => left.and(right);
export const or: Combine = (left, right) => left.or(right);
export const xor: Combine = (left, right) => left.xor(right);
export const andNot: Combine = (left, right) => left.and(right.not());

export function logical(combine: Combine): Operation {
  return (flags, _size, left, right) => {
    const result = combine(left, right);
    flags.test(result);
    return result;
  };
}

export function not(decoder: Decoder): void {
  apply(decoder, logical(xor), decoder.size, i32(-1), operand(decoder, decoder.size));
}

export function intoCcr(combine: Combine): Instruction {
  return (decoder) => {
    decoder.flags.ccr = combine(decoder.flags.ccr, i32(decoder.fetchWord()));
  };
}

export function testBit(decoder: Decoder): void {
  const [size, bit] = selectedBit(decoder);
  decoder.flags.updateZero(source(decoder, size).and(bit));
}

/** BCHG, BCLR and BSET. */
export function changeBit(combine: Combine): Instruction {
  return (decoder) => {
    const [size, bit] = selectedBit(decoder);
    const target = operand(decoder, size);
    const value = target.read();
    target.write(combine(value, bit));
    decoder.flags.updateZero(value.and(bit));
  };
}

function selectedBit(decoder: Decoder): [size: Size, bit: I32] {
  const number = decoder.opcode & 0x100 ? decoder.get(decoder.upperData) : decoder.fetchSigned(WORD);
  if (modeOf(decoder.opcode) === DATA_REGISTER) return [LONG, i32(1).shl(number)];
  return [BYTE, i32(1).shl(number.and(7))];
}
