import type { Context } from "../context.js";
import type { Table } from "../layout.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import type { Builder } from "./builder.js";
import type { CodeReader } from "./code-reader.js";
import type { Value, ValueType } from "./values.js";

/** One instruction set: all that the translator knows of a CPU. */
export interface FrontEnd {
  readonly littleEndian: boolean;
  /** Whether addresses, the program counter among them, have 64 bits. */
  readonly wide?: boolean | undefined;
  /** Bytes of register state, a multiple of 16, at most MAX_STATE_SIZE. The program counter comes first. */
  readonly stateSize: number;
  /**
   * The offset of a word of the state that holds further bits of the mode, out of THREAD_MODES. Code is kept apart by
   * them, so changing them discards nothing. An instruction that does so must call `endRun`.
   */
  readonly threadMode?: number;
  /**
   * Starts a straight run of instructions. The function returned describes the instruction at `pc` to `builder` and
   * returns the address after it. It may remember things about earlier instructions of the run, such as what last set
   * the flags. An address can be decoded many times, starting from any instruction.
   */
  begin(builder: Builder): (pc: number) => number;
  /** The parts of the state whose bytes depend on the tier: transient registers, and room for intermediate values. */
  readonly scratch?: readonly Table[];
  /** Instructions lie at multiples of this. */
  readonly alignment?: number;
  /** Whether an instruction deserves a form, which makes it quick to decode and to interpret. Each makes start-up slower. */
  frequencyOf?(code: CodeReader, pc: number): Frequency | undefined;
  /**
   * Instructions that often follow each other, and so get one handler. A row has a list of examples in hexadecimal for each
   * place. It stands for every choice from them, whatever the registers and constants, and for the beginnings of those.
   */
  readonly sequences?: readonly (readonly string[])[];
  /** Without one, the image is worked out when it is first needed, and no compiled code is cached. */
  savedImage?(): SavedImage;
}

export const THREAD_MODES = 0xf0;

/** The handlers of frequent instructions make up one function, which must stay small for engines to optimise it well. */
export type Frequency = "frequent" | "common";

/** What is worked out once from a CPU's description. The build saves it, since that takes longer than a small program. */
export interface RuntimeImage {
  readonly module: Uint8Array<ArrayBuffer>;
  readonly forms: Uint8Array<ArrayBuffer>;
}

/** A `RuntimeImage` as the build left it, in base 64. */
export interface SavedImage {
  readonly name: string;
  /** Differs between CPUs, and with any change to how code is translated. */
  readonly version: string;
  readonly module: string;
  readonly forms: string;
}

/** A slot of the state that translated code may keep in a WebAssembly local. Registers must not overlap. */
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

/** What a host function sees of the CPU that called it. */
export interface Machine<Owner = unknown> {
  readonly memory: GuestMemory;
  readonly context: Context<Owner>;
  /** Bits that the front end specialises code on. Changing them discards all code, so do it rarely. */
  mode: number;
  /** Takes from the budget for slow work, so that a loop of it cannot outlast a time limit. */
  chargeExtra(instructions: number): void;
}

/** JavaScript called by translated code, with signed 32-bit arguments. It may throw a `Fault`. */
export interface HostFunction {
  /** Cached code refers to it by this. */
  readonly name: string;
  // biome-ignore lint/suspicious/noExplicitAny: each CPU has its own owner type
  readonly run: (machine: Machine<any>, a: number, b: number, c: number) => number;
  /** False promises that it neither uses a `Register` nor throws, which makes the call cheaper. */
  readonly usesRegisters: boolean;
  readonly shortcut: Shortcut | undefined;
  /** Its index in `hostFunctions`. It follows the order in which CPUs were loaded, so it must not be stored. */
  readonly id: number;
}

export type BoundHostFunction = (a: number, b: number, c: number) => number;
/** Encodes a module that exports "shortcut", which is called in place of `run`, and imports that for the rare cases. */
export type Shortcut = () => Uint8Array<ArrayBuffer>;

export const hostFunctions: HostFunction[] = [];
const byName = new Map<string, HostFunction>();

/** Call at module level, so that the function exists before any cached code asks for it. */
export function hostFunction<Owner>(
  name: string,
  run: (machine: Machine<Owner>, a: number, b: number, c: number) => number,
  { usesRegisters = true, shortcut }: { usesRegisters?: boolean; shortcut?: Shortcut } = {},
): HostFunction {
  if (byName.has(name)) throw new Error(`two host functions are named ${name}`);
  const created = { name, run, usesRegisters, shortcut, id: hostFunctions.length };
  hostFunctions.push(created);
  byName.set(name, created);
  return created;
}

export function hostFunctionNamed(name: string): HostFunction | undefined {
  return byName.get(name);
}
