import type { Table } from "../base/layout.js";
import type { Builder } from "./builder.js";
import type { CodeReader } from "./code-reader.js";

/** One instruction set: all that the translator knows of a CPU. */
export interface FrontEnd {
  readonly littleEndian: boolean;
  /** Whether addresses, the program counter among them, have 64 bits. */
  readonly is64Bit?: boolean | undefined;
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
  /**
   * Whether an instruction gets a template, which makes it fast to decode and to interpret. Each template adds to the
   * start-up time.
   */
  frequencyOf?(code: CodeReader, pc: number): Frequency | undefined;
  /**
   * Sequences of instructions that are common enough to share one handler. A row has one string for each position in
   * the sequence, which lists example instructions in hexadecimal. The row stands for every combination of those,
   * whatever their registers and constants, and for every prefix of such a sequence.
   */
  readonly superinstructions?: readonly (readonly string[])[];
  /**
   * The runtime that the build generated. Without one, it is generated on first use, and no compiled code is cached.
   */
  savedImage?(): SavedImage;
}

export const THREAD_MODES = 0xf8;

/**
 * The handlers of frequent instructions make up one function, which must stay small for engines to optimise it well.
 */
export type Frequency = "frequent" | "common";

/** A `RuntimeImage` as the build left it, in base 64. */
export interface SavedImage {
  /** Differs between CPUs, and with any change to how code is translated. */
  readonly version: string;
  readonly module: string;
  readonly templates: string;
}
