/**
 * What compiled code and the slow path return: the next pc, and a packed trap or 0. With 32-bit addresses the
 * trap is the upper half. A 64-bit pc leaves room only for the low byte, so a trap with a code is also put in TRAP.
 */

import { TRAP } from "../base/layout.js";
import { SPENT } from "../base/trap.js";
import type { Address, Addressing } from "../ir/addressing.js";
import { type I32, type I64, type Int, i32, select } from "../ir/values.js";
import { type Code, OP } from "../wasm/code.js";
import { load32 } from "./procedure.js";

/** Guest calls are host calls until their frames take about this many bytes; then all of them are unwound. */
export const STACK_LIMIT = 160_000;

const KIND_BITS = 8;
const KIND_MASK = 0xff;

export function outcomeOf({ is64Bit }: Addressing, pc: Address, trap: Int): I64 {
  if (is64Bit) return (pc as I64).shl(KIND_BITS).or(i32(trap).and(KIND_MASK).toI64U());
  return (pc as I32).toI64U().or(i32(trap).toI64U().shl(32));
}

/** Pushes the outcome for a known pc. */
export function pushOutcome(code: Code, { is64Bit }: Addressing, pc: number, trap: number): Code {
  if (!is64Bit) return code.i64Pair(trap, pc);
  keepTrap(code, trap);
  if (pc < 0) return code.i64((BigInt(pc) << BigInt(KIND_BITS)) | BigInt(trap & KIND_MASK));
  return code.i64Pair(Math.floor(pc / 2 ** (32 - KIND_BITS)), (pc << KIND_BITS) | (trap & KIND_MASK));
}

/** Turns the pc on the stack into an outcome. */
export function toOutcome(code: Code, addressing: Addressing, trap: number): Code {
  if (addressing.is64Bit) code.i64(KIND_BITS).op(OP.i64Shl);
  else code.op(OP.extendU);
  return trap ? pushOutcome(code, addressing, 0, trap).op(OP.i64Or) : code;
}

function keepTrap(code: Code, trap: number): void {
  if (trap !== 0 && (trap & KIND_MASK) < SPENT) code.i32(0).i32(trap).store32(TRAP);
}

export function splitOutcome({ is64Bit }: Addressing, outcome: I64): { pc: Address; trap: I32 } {
  if (!is64Bit) return { pc: outcome.low(), trap: outcome.high() };
  const kind = outcome.low().and(KIND_MASK);
  return { pc: outcome.shrS(KIND_BITS), trap: select(kind.sub(1).ltU(SPENT - 1), load32(0, TRAP), kind) };
}
