/** How the meaning of an opcode changes in 64-bit code. */

import { VEX_ENCODED } from "./exceptions.js";
import { type Handler, illegal } from "./instruction.js";

/** Chooses by whether the code is 64-bit. */
export function byWidth(legacy: Handler, long: Handler): Handler {
  return (insn) => (insn.isLong ? long : legacy)(insn);
}

export function legacyOnly(handler: Handler): Handler {
  return byWidth(handler, illegal);
}

/** In 64-bit code, pushes and pops move 8 bytes unless a prefix makes that 2. */
export function stackSized(handler: Handler): Handler {
  return (insn) => {
    if (insn.isLong && insn.size === 4) insn.size = 8;
    handler(insn);
  };
}

/** In 64-bit code, near branches ignore the size prefix, as Intel's processors do. */
export function near(handler: Handler): Handler {
  return (insn) => {
    if (insn.isLong) insn.size = 8;
    handler(insn);
  };
}

/** VEX and EVEX prefixes took over these opcodes: wholly in 64-bit code, and elsewhere with a register operand. */
export function orVex(handler: Handler): Handler {
  return (insn) => (insn.isLong || insn.isRegister ? insn.b.trap("illegal", VEX_ENCODED) : handler(insn));
}
