import type { Builder } from "../translator/builder.js";
import { type FrontEnd, hostFunction } from "../translator/front-end.js";
import { I32, i32 } from "../translator/values.js";
import { Fault } from "../trap.js";
import { segmentBase } from "./addressing.js";
import { frequencyOf } from "./common.js";
import { describeInstruction } from "./decoder.js";
import { TF } from "./eflags.js";
import { DEBUG } from "./exceptions.js";
import { Instruction } from "./instruction.js";
import { CS, LAST, SEGMENTED, STATE_SIZE, STEPPED, STEPPING, SYSTEM_FLAGS, segmentRecord } from "./layout.js";
import { SAVED_IMAGES } from "./saved-images.js";

export * from "./state.js";

export const x86: FrontEnd = {
  littleEndian: true,
  stateSize: STATE_SIZE,
  frequencyOf,
  saved: SAVED_IMAGES.x86,
  begin(b: Builder): (pc: number) => number {
    const insn = new Instruction(b);
    return (pc) => {
      if (b.hasMode(STEPPING)) trapAfterStep(b);
      if (b.hasMode(SEGMENTED)) checkCodeLimit(b);
      insn.start(pc);
      describeInstruction(insn);
      return insn.next >>> 0;
    };
  },
};

const raiseStepTrap = hostFunction(({ context }) => {
  context.words[STEPPED.offset / 4] = 0;
  throw new Fault("exception", DEBUG);
});

/** The trap that follows an instruction begun with TF set is raised before the next one, wherever that is. */
function trapAfterStep(b: Builder): void {
  b.callHostIf(b.get(STEPPED), raiseStepTrap);
  b.set(STEPPED, b.loadState(I32, SYSTEM_FLAGS).and(TF));
}

function checkCodeLimit(b: Builder): void {
  const offset = i32(b.pc).sub(segmentBase(b, CS));
  b.trapIf(offset.gtU(b.loadState(I32, segmentRecord(CS) + LAST)), "protection");
}
