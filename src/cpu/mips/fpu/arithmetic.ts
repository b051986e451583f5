import type { HostFunction } from "../../ir/host-function.js";
import { type F32, F64, f64, I32, type I64, i32, select, type Value } from "../../ir/values.js";
import type { Instruction, Operation } from "../instruction.js";
import { FAST_LIMIT, FLOAT_CAUSE, FLOAT_RESULT } from "../state.js";
import * as exact from "./exact.js";
import { DOUBLE, type Format, LONG, type Real, type RealFormat, SINGLE, WORD } from "./formats.js";
import type { Rounding } from "./ieee.js";
import { conditions } from "./moves.js";

// WebAssembly rounds to nearest, keeps no flags and has the other kind of NaN. So each instruction computes with it,
// tests cheaply that none of this mattered, and otherwise calls its exact version in exact.ts.

/** A result, and whether it is known to be right. */
type Attempt<V> = [result: V, sound: I32];

function checkWith(twin: HostFunction, i: Instruction, sound: I32, source: Format, destination: Format): void {
  i.builder.storeState(FLOAT_CAUSE, i32(0));
  i.builder.callHostIf(sound.eqz(), twin, i.word, source.code, destination.code);
}

function operation<V extends Value>(
  source: Format,
  destination: Format<V>,
  twin: HostFunction,
  attempt: (i: Instruction) => Attempt<V>,
): Operation {
  return (i) => {
    const [result, sound] = attempt(i);
    checkWith(twin, i, sound, source, destination);
    destination.write(i.builder, i.sa, select(sound, result, i.builder.loadState(destination.type, FLOAT_RESULT)));
  };
}

/** Whether FCSR allows fast arithmetic: the upper half of the limit is not zero. */
function isFast(i: Instruction): I32 {
  return i.builder.loadState(I32, FAST_LIMIT + 4).ne(0);
}

/** Whether a value is finite and FCSR allows fast arithmetic. */
function inRange(i: Instruction, value: F64): I32 {
  return value.abs().lt(i.builder.loadState(F64, FAST_LIMIT));
}

/** Whether a result cannot have underflowed: it is not tiny, or it is zero because an operand is. */
function notTiny<V extends Real<V>>(format: RealFormat<V>, result: V, operandIsZero: I32): I32 {
  return result
    .abs()
    .gt(format.constant(2 ** format.precision.minExponent))
    .or(operandIsZero);
}

/** The instructions whose operands and result have one format. */
export function arithmetic<V extends Real<V>>(format: RealFormat<V>): Record<string, Operation> {
  const fr = (i: Instruction): V => format.read(i.builder, i.rs);
  const ft = (i: Instruction): V => format.read(i.builder, i.rt);
  const fs = (i: Instruction): V => format.read(i.builder, i.rd);
  const isZero = (value: V): I32 => value.eq(format.constant(0));

  const quotient = (a: V, b: V): Attempt<V> => {
    const result = a.div(b);
    return [result, notTiny(format, result, isZero(a))];
  };
  const product = (a: V, b: V): Attempt<V> => {
    const result = a.mul(b);
    return [result, notTiny(format, result, isZero(a).or(isZero(b)))];
  };

  const rounded = (twin: HostFunction, attempt: (i: Instruction) => Attempt<V>): Operation =>
    operation(format, format, twin, (i) => {
      const [result, sound] = attempt(i);
      return [result, inRange(i, format.widen(result)).and(sound)];
    });

  // A sum cannot underflow, and has not overflowed if it equals an operand. That keeps infinity fast as a sentinel.
  const sum = (twin: HostFunction, addend: (i: Instruction) => V): Operation =>
    operation(format, format, twin, (i) => {
      const [a, b] = [fs(i), addend(i)];
      const result = a.add(b);
      const absorbed = result.eq(a).or(result.eq(b)).and(isFast(i));
      return [result, inRange(i, format.widen(result)).or(absorbed)];
    });

  // Release 2 rounds the product before adding.
  const multiplyThen = (twin: HostFunction, combine: (product: V, addend: V) => V): Operation =>
    rounded(twin, (i) => {
      const [result, sound] = product(fs(i), ft(i));
      return [combine(result, fr(i)), sound];
    });

  return {
    add: sum(exact.add, ft),
    sub: sum(exact.sub, (i) => ft(i).neg()),
    mul: rounded(exact.mul, (i) => product(fs(i), ft(i))),
    div: rounded(exact.div, (i) => quotient(fs(i), ft(i))),
    sqrt: rounded(exact.sqrt, (i) => [fs(i).sqrt(), i32(1)]),
    recip: rounded(exact.recip, (i) => quotient(format.constant(1), fs(i))),
    rsqrt: rounded(exact.rsqrt, (i) => quotient(format.constant(1), fs(i).sqrt())),
    madd: multiplyThen(exact.madd, (a, b) => a.add(b)),
    msub: multiplyThen(exact.msub, (a, b) => a.sub(b)),
    nmadd: multiplyThen(exact.nmadd, (a, b) => a.add(b).neg()),
    nmsub: multiplyThen(exact.nmsub, (a, b) => a.sub(b).neg()),
    abs: (i) => format.write(i.builder, i.sa, fs(i).abs()),
    neg: (i) => format.write(i.builder, i.sa, fs(i).neg()),
  };
}

/** Bits 0, 1 and 2 of the instruction say whether unordered, equal and less count as true. */
export function compare<V extends Real<V>>(format: RealFormat<V>): Operation {
  return (i) => {
    const { builder, word } = i;
    const a = format.read(builder, i.rd);
    const b = format.read(builder, i.rt);
    const ordered = a.le(b).or(a.ge(b));
    checkWith(exact.compareUnordered, i, ordered, format, format);
    const relation = [i32(0), a.eq(b), a.lt(b), a.le(b)][(word >>> 1) & 3];
    const holds = word & 1 ? relation.or(ordered.eqz()) : relation;
    const code = i.sa >>> 2;
    const others = builder.get(conditions).and(~(1 << code));
    builder.set(conditions, others.or(holds.shl(code)));
  };
}

export function toInteger<V extends Real<V>>(source: RealFormat<V>, bits: 32 | 64, rounding: Rounding): Operation {
  const attempt = <R>(i: Instruction, convert: (whole: V) => R): Attempt<R> => {
    const value = source.read(i.builder, i.rd);
    // The conversion itself truncates.
    const whole = rounding === "trunc" ? value : value[rounding]();
    const fits = whole.abs().lt(source.constant(2 ** (bits - 1)));
    return [convert(whole), fits.and(isFast(i))];
  };
  return bits === 32
    ? operation(source, WORD, exact.toWord, (i) => attempt(i, (whole) => whole.toI32()))
    : operation(source, LONG, exact.toLong, (i) => attempt(i, (whole) => whole.toI64()));
}

export const singleFromDouble = operation(DOUBLE, SINGLE, exact.toReal, (i): Attempt<F32> => {
  const value = DOUBLE.read(i.builder, i.rd);
  const result = value.toF32();
  return [result, inRange(i, result.toF64()).and(notTiny(SINGLE, result, value.eq(f64(0))))];
});

export const doubleFromSingle = operation(SINGLE, DOUBLE, exact.toReal, (i) => {
  const result = SINGLE.read(i.builder, i.rd).toF64();
  return [result, result.eq(result)];
});

export const doubleFromWord: Operation = ({ builder, rd, sa }) => {
  builder.storeState(FLOAT_CAUSE, i32(0));
  DOUBLE.write(builder, sa, WORD.read(builder, rd).toF64());
};

function fromInteger<S extends I32 | I64, V extends Value>(
  source: Format<S>,
  destination: Format<V>,
  convert: (value: S) => V,
): Operation {
  const attempt = (i: Instruction): Attempt<V> => [convert(source.read(i.builder, i.rd)), isFast(i)];
  return operation(source, destination, exact.toReal, attempt);
}

export const singleFromWord = fromInteger(WORD, SINGLE, (value) => value.toF32());
export const singleFromLong = fromInteger(LONG, SINGLE, (value) => value.toF32());
export const doubleFromLong = fromInteger(LONG, DOUBLE, (value) => value.toF64());
