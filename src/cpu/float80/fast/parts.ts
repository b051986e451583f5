/**
 * The common cases of extended arithmetic, described for WebAssembly fast paths. Each gives exactly what the code one
 * folder up gives, and leaves it whatever is rare: NaNs, denormals, overflow, underflow and invalid operations.
 */
import type { Routine } from "../../codegen/fast-path.js";
import { I32, I64, type Int, i32, i64, select } from "../../ir/values.js";
import { BIAS, SPECIAL_EXPONENT } from "../formats.js";
import { INTEGER_BIT } from "../real.js";
import { SLOT_HEAD } from "../slot.js";

/** A normal number, a zero (both fields zero) or an infinity (its integer bit set), in the extended format's fields. */
export type Parts = {
  readonly sign: I32;
  readonly exponent: I32;
  readonly significand: I64;
};

export function loadParts(routine: Routine, slot: Int): Parts {
  return splitHead(routine.load(I32, i32(slot).add(SLOT_HEAD)), routine.load(I64, slot));
}

export function splitHead(head: I32, significand: I64): Parts {
  return { sign: head.shrU(15), exponent: head.and(SPECIAL_EXPONENT), significand };
}

export function headOf({ sign, exponent }: Parts): I32 {
  return sign.shl(15).or(exponent);
}

export function storeParts(routine: Routine, slot: Int, x: Parts): void {
  routine.store(slot, x.significand);
  routine.store(i32(slot).add(SLOT_HEAD), headOf(x));
}

/** Lets through only the fields that `Parts` may hold. */
export function requireOrdinary(routine: Routine, x: Parts): Parts {
  routine.either(
    x.exponent.sub(1).ltU(SPECIAL_EXPONENT - 1),
    () => routine.require(x.significand.ltS(0n)),
    () => routine.require(x.significand.eq(x.exponent.ne(0).toI64U().shl(63n))),
  );
  return x;
}

export function requireFinite(routine: Routine, ...operands: Parts[]): void {
  for (const x of operands) routine.require(x.exponent.ne(SPECIAL_EXPONENT));
}

export function fromInteger(value: I64): Parts {
  const sign = value.ltS(0n);
  return fromMagnitude(sign, select(sign, i64(0n).sub(value), value));
}

export function fromMagnitude(sign: I32, magnitude: I64): Parts {
  const zeros = magnitude.clz();
  const exponent = select(magnitude.eqz(), 0, i32(BIAS + 63).sub(zeros.low()));
  return { sign, exponent, significand: magnitude.shl(zeros) };
}

/** From a single's or double's bits, moved to the top of 64. */
export function fromInterchange(routine: Routine, bits: I64, exponentBits: number): Parts {
  const allOnes = (1 << exponentBits) - 1;
  const field = bits
    .shrU(BigInt(63 - exponentBits))
    .low()
    .and(allOnes);
  const fraction = bits.shl(BigInt(exponentBits + 1)).shrU(1n);
  const sign = bits.ltS(0n);
  return routine.branch(
    field.sub(1).ltU(allOnes - 1),
    () => ({ sign, exponent: field.add(BIAS - (allOnes >> 1)), significand: fraction.or(INTEGER_BIT) }),
    () => {
      routine.require(fraction.eqz());
      return { sign, exponent: select(field, SPECIAL_EXPONENT, 0), significand: field.toI64U().shl(63n) };
    },
  );
}

/** The reverse, for a number that has been rounded to the format. */
export function toInterchange(x: Parts, exponentBits: number): I64 {
  const allOnes = (1 << exponentBits) - 1;
  const rebiased = x.exponent.sub(BIAS - (allOnes >> 1));
  const field = select(rebiased.ltU(allOnes), rebiased, select(x.exponent, allOnes, 0));
  const head = x.sign.shl(exponentBits).or(field).toI64U();
  return head.shl(BigInt(63 - exponentBits)).or(x.significand.shl(1n).shrU(BigInt(exponentBits + 1)));
}
