import { I32, select } from "../../ir/values.js";
import { effectiveAddress } from "../addressing.js";
import { ADDRESS_REGISTERS, type Decoder } from "../decoder.js";
import { OVERFLOW_SET } from "../flags.js";
import { signedSource } from "../operands.js";
import { LONG, type Size, signed, WORD } from "../sizes.js";
import { INLINE_CALL_NUMBER, INLINE_CALL_RESULT, INLINE_CALL_SETTER, VECTOR } from "../state.js";

export function systemCall(decoder: Decoder): void {
  const { builder } = decoder;
  const number = decoder.get(0);
  const names = (word: number): I32 => select(number, builder.loadState(I32, 4 * word).eq(number), 0);
  const [gets, sets] = [names(INLINE_CALL_NUMBER), names(INLINE_CALL_SETTER)];
  const result = builder.loadState(I32, 4 * INLINE_CALL_RESULT);
  builder.storeState(4 * INLINE_CALL_RESULT, select(sets, decoder.get(1), result));
  decoder.set(0, select(gets, result, select(sets, 0, number)));
  builder.branchIf(gets.or(sets), decoder.next);
  builder.trapAfter("syscall", VECTOR.trap, decoder.next);
}

export function trap(decoder: Decoder): void {
  decoder.builder.trapAfter("exception", VECTOR.trap + (decoder.opcode & 15), decoder.next);
}

export function privileged(decoder: Decoder): void {
  decoder.builder.trap("protection", VECTOR.privilege);
}

export function trapOnOverflow(decoder: Decoder): void {
  decoder.raiseIf(decoder.flags.holds(OVERFLOW_SET), "exception", VECTOR.conditionalTrap);
}

/** TRAPcc may carry a word or a long for its handler to read. */
export function trapByCondition(decoder: Decoder, holds: I32): void {
  if (decoder.opcode & 2) decoder.fetchSigned(decoder.opcode & 1 ? LONG : WORD);
  decoder.raiseIf(holds, "exception", VECTOR.conditionalTrap);
}

/** CHK defines only N, and that only when it traps. */
export function checkBound(decoder: Decoder, size: Size): void {
  const bound = signedSource(decoder, size);
  const value = signed(decoder.get(decoder.upperRegister), size);
  decoder.flags.test(value);
  decoder.raiseIf(value.ltS(0).or(value.gtS(bound)), "exception", VECTOR.check);
}

/** CMP2 and CHK2, which leave N and V undefined. */
export function compareBounds(decoder: Decoder, size: Size): void {
  const extension = decoder.fetchWord();
  const address = effectiveAddress(decoder);
  const lower = signed(decoder.load(address, size), size);
  const upper = signed(decoder.load(address.add(size), size), size);
  const register = extension >> 12;
  const value = signed(decoder.get(register), register < ADDRESS_REGISTERS ? size : LONG);
  // Measuring from the lower bound serves signed and unsigned ranges alike.
  const outside = value.sub(lower).gtU(upper.sub(lower));
  decoder.flags.update(value.ne(lower).and(value.ne(upper)), 0, outside);
  if (extension & 0x800) decoder.raiseIf(outside, "exception", VECTOR.check);
}
