import type { Address } from "./addressing.js";
import type { HostFunction, Register } from "./front-end.js";
import { I32_TYPE } from "./opcodes.js";
import { type I32, known, type Value } from "./values.js";

/** The ways to move a value to or from memory: size in bytes, and WebAssembly's load and store opcodes. */
export const WIDTHS = {
  u8: { index: 0, size: 1, load: 0x2d, store: 0x3a },
  s8: { index: 1, size: 1, load: 0x2c, store: 0x3a },
  u16: { index: 2, size: 2, load: 0x2f, store: 0x3b },
  s16: { index: 3, size: 2, load: 0x2e, store: 0x3b },
  i32: { index: 4, size: 4, load: 0x28, store: 0x36 },
  i64: { index: 5, size: 8, load: 0x29, store: 0x37 },
  f32: { index: 6, size: 4, load: 0x2a, store: 0x38 },
  f64: { index: 7, size: 8, load: 0x2b, store: 0x39 },
  v128: { index: 8, size: 16, load: 0xfd_000, store: 0xfd_00b },
} as const;

export type Width = (typeof WIDTHS)[keyof typeof WIDTHS];

const WHOLE: readonly Width[] = [WIDTHS.i32, WIDTHS.i64, WIDTHS.f32, WIDTHS.f64, WIDTHS.v128];

export function widthOfType(type: number): Width {
  return WHOLE[0x7f - type];
}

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
  /** Of each instruction. */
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

/** The same, of a target that must be fixed. */
export function fixedAddress(target: Address): number {
  return knownAddress(target) as number;
}
