// The functions of the runtime's module: the services that it imports from JavaScript, and its own.

import { numbered, type Service } from "../wasm/module.js";

/**
 * What the runtime asks of JavaScript. Each declares four parameters, so that all share one compiled wrapper.
 * Where the first is a guest address, the last is its upper half.
 */
export interface Services {
  /** Empties the arena. */
  makeRoom: Service;
  /** (pc) starts watching the pc's page for writes. Returns the address of the head of the page's list of blocks. */
  watchPage: Service;
  /**
   * (pc, insn, block) decodes into `insn` an instruction that has no template. Returns its length, plus its
   * ending times 256, or 0 if it is not the first and cannot be fetched.
   */
  describe: Service;
  /** (pc, block) of an instruction that runs on into the next page. Returns whether the decoder may read it there. */
  straddle: Service;
  /** (pc) compiles or queues the block whose countdown reached zero. Returns whether compiled code was discarded. */
  tierUp: Service;
  /** Empties the log of computed jumps. */
  readJumps: Service;
  /**
   * (address, right or 0) handles the instruction at PC, whose template failed an access check or may trap. Returns a
   * decoded block that runs it on the slow path, or 0 to try the template again.
   */
  recover: Service;
  /** (address, size, right) of an access that the limit tables do not cover. Returns its index. */
  resolveAccess: Service;
  /** (a, b, c, id of a host function). */
  callHost: Service;
}

export const SERVICES = [
  "makeRoom",
  "watchPage",
  "describe",
  "straddle",
  "tierUp",
  "readJumps",
  "recover",
  "resolveAccess",
  "callHost",
] as const satisfies readonly (keyof Services)[];

/** The runtime's own functions. Those of the interpreter's groups of handlers come after them. */
export const OWN_FUNCTIONS = [
  "slowPath",
  "interpret",
  "interpretCommon",
  "decode",
  "run",
  "dispatch",
  "runNested",
  "step",
  "stepByTemplate",
] as const;

/** Function indices in the runtime's module. */
export const FUNCTION = numbered([...SERVICES, ...OWN_FUNCTIONS, "firstGroup"]);
