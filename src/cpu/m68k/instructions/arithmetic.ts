import { type I32, select } from "../../ir/values.js";
import type { Decoder, RegisterName } from "../decoder.js";
import type { Codes, Flags } from "../flags.js";
import { signedSource } from "../operands.js";
import { LONG, type Size, signed, WORD } from "../sizes.js";

export function add(flags: Flags, size: Size, left: I32, right: I32): I32 {
  const result = signed(left.add(right), size);
  const carry = result.ltU(right);
  flags.update(result, sumOverflow(left, right, result), carry);
  flags.extend = carry;
  return result;
}

export function subtract(flags: Flags, size: Size, left: I32, right: I32): I32 {
  const codes = comparison(size, left, right);
  flags.codes = codes;
  flags.extend = codes.carry;
  return codes.result;
}

export function compare(flags: Flags, size: Size, left: I32, right: I32): undefined {
  flags.codes = comparison(size, left, right);
}

function comparison(size: Size, left: I32, right: I32): Codes {
  const result = signed(left.sub(right), size);
  return {
    result,
    sign: result,
    overflow: differenceOverflow(left, right, result),
    carry: left.ltU(right),
    left,
    right,
  };
}

export function addExtended(flags: Flags, size: Size, left: I32, right: I32): I32 {
  const result = signed(left.add(right).add(flags.extend), size);
  const carry = select(flags.extend, result.leU(right), result.ltU(right));
  return finishExtended(flags, result, sumOverflow(left, right, result), carry);
}

export function subtractExtended(flags: Flags, size: Size, left: I32, right: I32): I32 {
  const result = signed(left.sub(right).sub(flags.extend), size);
  const borrow = select(flags.extend, left.leU(right), left.ltU(right));
  return finishExtended(flags, result, differenceOverflow(left, right, result), borrow);
}

/** Sets the codes for one step of multiple-precision arithmetic, in which Z speaks for all the steps so far. */
export function finishExtended(flags: Flags, result: I32, overflow: I32, carry: I32): I32 {
  flags.codes = { result: flags.codes.result.or(result), sign: result, overflow, carry };
  flags.extend = carry;
  return result;
}

function sumOverflow(left: I32, right: I32, result: I32): I32 {
  return result.xor(left).and(result.xor(right));
}

function differenceOverflow(left: I32, right: I32, result: I32): I32 {
  return left.xor(right).and(left.xor(result));
}

export function addAddress(decoder: Decoder): void {
  const [register, left, right] = addressOperands(decoder);
  decoder.set(register, left.add(right));
}

export function subtractAddress(decoder: Decoder): void {
  const [register, left, right] = addressOperands(decoder);
  decoder.set(register, left.sub(right));
}

export function compareAddress(decoder: Decoder): void {
  const [, left, right] = addressOperands(decoder);
  compare(decoder.flags, LONG, left, right);
}

function addressOperands(decoder: Decoder): [register: RegisterName, left: I32, right: I32] {
  const register = decoder.upperAddress;
  const right = signedSource(decoder, decoder.opcode & 0x100 ? LONG : WORD);
  return [register, decoder.get(register), right];
}

/** ADDQ and SUBQ change all of an address register whatever their size, and no condition code. */
export function stepAddress(decoder: Decoder): void {
  const register = decoder.lowerAddress;
  const step = decoder.quickCount;
  decoder.set(register, decoder.get(register).add(decoder.opcode & 0x100 ? step.neg() : step));
}

export function test(decoder: Decoder): void {
  decoder.flags.test(signedSource(decoder, decoder.size));
}
