import { type I32, i32, select } from "../../ir/values.js";
import { DATA_REGISTER, fieldOf, PREDECREMENT } from "../addressing.js";
import type { Decoder } from "../decoder.js";
import type { Flags } from "../flags.js";
import { operand, source } from "../operands.js";
import { BYTE, type Size, WORD } from "../sizes.js";
import { finishExtended } from "./arithmetic.js";

export function addDecimal(flags: Flags, _size: Size, left: I32, right: I32): I32 {
  const units = left.and(0x0f).add(right.and(0x0f)).add(flags.extend);
  const tens = left.and(0xf0).add(right.and(0xf0));
  const sum = tens.add(units).add(select(units.gtU(9), 6, 0));
  const carry = sum.gtU(0x9f);
  return finishExtended(flags, sum.add(select(carry, 0x60, 0)).extend8(), i32(0), carry);
}

export function subtractDecimal(flags: Flags, _size: Size, left: I32, right: I32): I32 {
  const units = left.and(0x0f).sub(right.and(0x0f)).sub(flags.extend);
  const tens = left.and(0xf0).sub(right.and(0xf0));
  const difference = tens.add(units).sub(select(units.ltS(0), 6, 0));
  const borrow = difference.ltS(0);
  return finishExtended(flags, difference.sub(select(borrow, 0x60, 0)).extend8(), i32(0), borrow);
}

export function pack(decoder: Decoder): void {
  convert(decoder, WORD, BYTE, (unpacked, adjustment) => {
    const digits = unpacked.add(adjustment);
    return digits.shrU(4).and(0xf0).or(digits.and(0x0f));
  });
}

export function unpack(decoder: Decoder): void {
  convert(decoder, BYTE, WORD, (packed, adjustment) => packed.and(0xf0).shl(4).or(packed.and(0x0f)).add(adjustment));
}

function convert(decoder: Decoder, from: Size, to: Size, conversion: (value: I32, adjustment: number) => I32): void {
  const mode = decoder.opcode & 8 ? PREDECREMENT : DATA_REGISTER;
  const result = conversion(source(decoder, from, fieldOf(mode, decoder.lowerRegister)), decoder.fetchWord());
  operand(decoder, to, fieldOf(mode, decoder.upperRegister)).write(result);
}
