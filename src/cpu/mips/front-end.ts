import type { Builder } from "../ir/builder.js";
import type { FrontEnd } from "../ir/front-end.js";
import { frequencyOf } from "./common.js";
import { anyInstruction } from "./decode.js";
import { Instruction } from "./instruction.js";
import { STATE_SIZE } from "./state.js";

/** MIPS32 release 2 in user mode, with its floating-point unit. */
export function describeMips(littleEndian: boolean): FrontEnd {
  return {
    littleEndian,
    stateSize: STATE_SIZE,
    alignment: 4,
    frequencyOf,
    begin(builder: Builder): (pc: number) => number {
      const instruction = new Instruction(builder, littleEndian, anyInstruction);
      return (pc) => {
        instruction.inDelaySlot = false;
        if (pc & 3) builder.trap("alignment");
        else instruction.describe(pc);
        return pc + (instruction.inDelaySlot ? 8 : 4);
      };
    },
  };
}
