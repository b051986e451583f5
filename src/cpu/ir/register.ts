import type { Value, ValueType } from "./values.js";

/** A part of the state that translated code may keep in a WebAssembly local. Registers must not overlap. */
export interface Register<V extends Value = Value> {
  readonly type: ValueType<V>;
  readonly offset: number;
  /** A bit of its own if the register is transient, else 0. */
  readonly flagBit: number;
}

let transientCount = 0;

/**
 * Condition flags are `transient`: a value that the program overwrites unread is never computed, and so is missing if a
 * fault comes in between. An instruction that reads one must `get` it, even if the front end remembers its value.
 */
export function register<V extends Value>(type: ValueType<V>, offset: number, transient: boolean = false): Register<V> {
  if (transient && transientCount === 32) throw new RangeError("too many transient registers");
  return { type, offset, flagBit: transient ? 1 << transientCount++ : 0 };
}
