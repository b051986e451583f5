import type { Context } from "../context.js";
import type { GuestMemory } from "../memory.js";
import type { Builder } from "./builder.js";
import type { Value, ValueType } from "./values.js";

/** One instruction set: all that the translator knows of a CPU. */
export interface FrontEnd {
  readonly littleEndian: boolean;
  /** Bytes of register state, a multiple of 16, at most MAX_STATE_SIZE. The first word is the program counter. */
  readonly stateSize: number;
  /**
   * Starts a straight run of instructions. The function returned describes the instruction at `pc` to `builder` and
   * returns the address after it. It may remember things about earlier instructions of the run, such as what last set
   * the flags. An address can be decoded many times, starting from any instruction.
   */
  begin(builder: Builder): (pc: number) => number;
}

/** A slot of the state that translated code may keep in a WebAssembly local. Registers must not overlap. */
export interface Register<V extends Value = Value> {
  readonly type: ValueType<V>;
  readonly offset: number;
  /** A condition flag: a value that the program overwrites unread need not be there when a fault interrupts it. */
  readonly transient: boolean;
}

export function register<V extends Value>(type: ValueType<V>, offset: number, transient: boolean = false): Register<V> {
  return { type, offset, transient };
}

/** What a host function sees of the CPU that called it. */
export interface Machine<Owner = unknown> {
  readonly memory: GuestMemory;
  readonly context: Context<Owner>;
  /** Bits that the front end specialises code on. Changing them discards all code, so do it rarely. */
  mode: number;
}

/** JavaScript called by translated code, with signed 32-bit arguments. It may throw a `Fault`. */
export interface HostFunction {
  // biome-ignore lint/suspicious/noExplicitAny: each CPU has its own owner type
  readonly run: (machine: Machine<any>, a: number, b: number, c: number) => number;
  /** False promises that it neither uses a `Register` nor throws, which makes the call cheaper. */
  readonly usesRegisters: boolean;
  readonly id: number;
}

export const hostFunctions: HostFunction[] = [];

/** Call once for each function, at module level. */
export function hostFunction<Owner>(
  run: (machine: Machine<Owner>, a: number, b: number, c: number) => number,
  { usesRegisters = true }: { usesRegisters?: boolean } = {},
): HostFunction {
  const created = { run, usesRegisters, id: hostFunctions.length };
  hostFunctions.push(created);
  return created;
}
