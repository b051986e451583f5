import type { Builder } from "../translator/builder.js";
import { type FrontEnd, hostFunction } from "../translator/front-end.js";
import { I32, i32 } from "../translator/values.js";
import { Fault } from "../trap.js";
import { isFlat, segmentBase } from "./addressing.js";
import { commonInstructions } from "./common.js";
import { describeInstruction } from "./decoder.js";
import { TF } from "./eflags.js";
import { DEBUG } from "./exceptions.js";
import { Instruction } from "./instruction.js";
import { checkCodeLimit } from "./integer/control.js";
import { CODE_TOO_WIDE, CS, SCRATCH, STATE_SIZE, STEPPED, STEPPING, SYSTEM_FLAGS, THREAD_MODE } from "./layout.js";
import { SEQUENCES_IN_32_BITS, SEQUENCES_IN_64_BITS } from "./sequences.js";

export function describeX86(wide: boolean): FrontEnd {
  return {
    littleEndian: true,
    wide,
    stateSize: STATE_SIZE,
    threadMode: THREAD_MODE,
    scratch: SCRATCH,
    frequencyOf: commonInstructions(wide),
    sequences: wide ? SEQUENCES_IN_64_BITS : SEQUENCES_IN_32_BITS,
    begin,
  };
}

function begin(b: Builder): (pc: number) => number {
  const insn = new Instruction(b);
  return (pc) => {
    if (b.hasMode(CODE_TOO_WIDE)) {
      b.trap("budget");
      return pc + 1;
    }
    insn.start(pc);
    if (b.hasMode(STEPPING)) trapAfterStep(b);
    if (!isFlat(insn, CS)) checkCodeLimit(insn, i32(pc).sub(segmentBase(insn, CS)));
    describeInstruction(insn);
    return insn.isLong ? insn.next : insn.next >>> 0;
  };
}

const raiseStepTrap = hostFunction("x86.raiseStepTrap", ({ context }) => {
  context.words[STEPPED.offset / 4] = 0;
  throw new Fault("exception", DEBUG);
});

/** The trap that follows an instruction begun with TF set is raised before the next one, wherever that is. */
function trapAfterStep(b: Builder): void {
  b.callHostIf(b.get(STEPPED), raiseStepTrap);
  b.set(STEPPED, b.loadState(I32, SYSTEM_FLAGS).and(TF));
}
