/** Integer operands of any width. Those of 8 bytes are I64 values, and all others are I32. */

import { type I32, I64, type Int, i32, i64 } from "../ir/values.js";

/** An operand's width in bytes. */
export type Size = 1 | 2 | 4 | 8;
export type SmallSize = Exclude<Size, 8>;

type Operand = Word | number | bigint;

/** What I32 and I64 have in common. Both operands must be of one type. */
interface Arithmetic {
  add(other: Operand): Word;
  sub(other: Operand): Word;
  mul(other: Operand): Word;
  divS(other: Operand): Word;
  divU(other: Operand): Word;
  and(other: Operand): Word;
  or(other: Operand): Word;
  xor(other: Operand): Word;
  shl(count: Operand): Word;
  shrS(count: Operand): Word;
  shrU(count: Operand): Word;
  rotl(count: Operand): Word;
  rotr(count: Operand): Word;
  eq(other: Operand): I32;
  ne(other: Operand): I32;
  ltS(other: Operand): I32;
  ltU(other: Operand): I32;
  gtU(other: Operand): I32;
  leS(other: Operand): I32;
  leU(other: Operand): I32;
}

export type Word = Arithmetic & (I32 | I64);

/** The lower 32 bits. */
export function low(value: Word | number): I32 {
  return value instanceof I64 ? value.low() : i32(value as Int);
}

/** How an address is passed to a host function, which puts it together with `joinAddress`. */
export function halves(address: Word): [I32, I32] {
  return [low(address), address instanceof I64 ? address.high() : i32(0)];
}

/** A value in the type that operands of this size have. It is cut short, or filled with zeros. */
export function unsignedAs(size: 8, value: Word | number): I64;
export function unsignedAs(size: Size, value: Word | number): Word;
export function unsignedAs(size: Size, value: Word | number): Word {
  if (size !== 8) return low(value);
  return typeof value === "number" || value instanceof I64 ? i64(value) : value.toI64U();
}

/** As `unsignedAs`, but filled with its sign. */
export function signedAs(size: 8, value: Word | number): I64;
export function signedAs(size: Size, value: Word | number): Word;
export function signedAs(size: Size, value: Word | number): Word {
  if (size !== 8) return low(value);
  return typeof value === "number" || value instanceof I64 ? i64(value) : value.toI64S();
}

export function signExtend<W extends Word>(value: W, size: Size): W {
  return size >= 4 ? value : ((size === 2 ? value.extend16() : value.extend8()) as W);
}

export function zeroExtend<W extends Word>(value: W, size: Size): W {
  return size >= 4 ? value : ((value as Word).and(size === 2 ? 0xffff : 0xff) as W);
}

/** The top bit of an operand, as 0 or 1. */
export function topBit(value: Word, size: Size): I32 {
  return value instanceof I64 ? value.ltS(0) : low(value.shl(32 - 8 * size)).shrU(31);
}

/** Every bit is the sign of a sign-extended operand. */
export function signFill(value: Word): Word {
  return value.shrS(value instanceof I64 ? 63 : 31);
}

/** A condition that holds if the value is not zero. */
export function nonZero(value: Word): I32 {
  return value instanceof I64 ? value.ne(0) : (value as I32);
}
