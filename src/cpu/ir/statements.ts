// The IR's statements and blocks. Statements have effects and an order; their operands are pure `Value` expressions.

import { I32_TYPE } from "../wasm/opcodes.js";
import type { Width } from "../wasm/widths.js";
import type { Address } from "./addressing.js";
import type { HostFunction } from "./host-function.js";
import type { Register } from "./register.js";
import { type I32, known, type Value } from "./values.js";

/** What a run of instructions does, in order. `pc` is the instruction to blame, or to resume at after a trap. */
export type Statement =
  | { kind: "get"; register: Register; result: Value }
  | { kind: "set"; register: Register; value: Value }
  /** The instruction that ends here read these transient registers. */
  | { kind: "readFlags"; flags: number }
  | { kind: "load"; width: Width; address: Address; result: Value; pc: number }
  | { kind: "store"; width: Width; address: Address; value: Value; pc: number }
  | { kind: "probe"; size: number; address: Address; pc: number }
  | { kind: "loadState"; width: Width; address: I32; result: Value }
  | { kind: "storeState"; width: Width; address: I32; value: Value }
  /** `args` holds three arguments, then the condition for the call, which only the interpreter heeds. */
  | { kind: "host"; callee: HostFunction; args: readonly I32[]; result: Value; pc: number }
  | { kind: "trapIf"; condition: I32; trap: number; pc: number }
  | { kind: "branchIf"; condition: I32; target: Address };

/** A statement that reaches guest memory. */
export type Access = Extract<Statement, { kind: "load" | "store" | "probe" }>;

export function sizeOfAccess(access: Access): number {
  return access.kind === "probe" ? access.size : access.width.size;
}

export type Ending =
  | { kind: "jump"; target: Address }
  | { kind: "call"; target: Address; returnAddress: number }
  | { kind: "return"; target: Address }
  | { kind: "trap"; target: Address; trap: number };

/** A straight run of instructions with one entry. */
export interface Block {
  readonly start: number;
  /** The address after its final instruction. */
  readonly end: number;
  /** The address of each instruction. */
  readonly addresses: readonly number[];
  /** False if it was cut short, and so goes on at `end` whatever happens. */
  readonly closes: boolean;
  readonly statements: Statement[];
  readonly ending: Ending;
}

/** The address that a value stands for, if that is known during translation. */
export function knownAddress(target: Address): number | undefined {
  const value = known(target);
  return value !== undefined && target.type === I32_TYPE ? value >>> 0 : value;
}

/** As `knownAddress`, for a target that is always a constant. */
export function fixedAddress(target: Address): number {
  return knownAddress(target) as number;
}
