import type { Builder } from "../ir/builder.js";
import type { FrontEnd } from "../ir/front-end.js";
import { frequencyOf } from "./common.js";
import { Decoder, readOpcode } from "./decoder.js";
import { instructionFor } from "./lookup.js";
import { SCRATCH, STATE_SIZE, VECTOR } from "./state.js";

/** A 68040 in user mode. It also runs code for the 68020 and 68030. */
export function describeM68k(): FrontEnd {
  return {
    littleEndian: false,
    stateSize: STATE_SIZE,
    scratch: SCRATCH,
    alignment: 2,
    frequencyOf,
    begin(builder: Builder): (pc: number) => number {
      const decoder = new Decoder(builder);
      return (pc) => describe(decoder, pc);
    },
  };
}

function describe(decoder: Decoder, pc: number): number {
  if (pc & 1) {
    decoder.builder.trap("alignment", VECTOR.addressError);
    return pc + 1;
  }
  decoder.start = pc;
  decoder.next = pc + 2;
  decoder.opcode = readOpcode(decoder.builder.code, pc);
  const instruction = instructionFor(decoder.opcode);
  if (instruction) instruction(decoder);
  else decoder.illegal();
  return decoder.next;
}
