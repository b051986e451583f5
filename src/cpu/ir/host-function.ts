// Host functions: JavaScript that translated code calls for work that the IR cannot express.

import type { Context } from "../base/context.js";
import type { GuestMemory } from "../memory/guest-memory.js";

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
  readonly fastPath: FastPath | undefined;
  /** Its index in `hostFunctions`. It follows the order in which CPUs were loaded, so it must not be stored. */
  readonly id: number;
}

export type BoundHostFunction = (a: number, b: number, c: number) => number;
/** Encodes a module that exports "fastPath", which is called in place of `run`, and imports that for the rare cases. */
export type FastPath = () => Uint8Array<ArrayBuffer>;

export const hostFunctions: HostFunction[] = [];
const byName = new Map<string, HostFunction>();

/** Call at module level, so that the function exists before any cached code asks for it. */
export function hostFunction<Owner>(
  name: string,
  run: (machine: Machine<Owner>, a: number, b: number, c: number) => number,
  { usesRegisters = true, fastPath }: { usesRegisters?: boolean; fastPath?: FastPath } = {},
): HostFunction {
  if (byName.has(name)) throw new Error(`two host functions are named ${name}`);
  const created = { name, run, usesRegisters, fastPath, id: hostFunctions.length };
  hostFunctions.push(created);
  byName.set(name, created);
  return created;
}

export function hostFunctionNamed(name: string): HostFunction | undefined {
  return byName.get(name);
}
