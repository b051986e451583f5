import { Fault } from "../base/trap.js";
import type { Builder } from "../ir/builder.js";
import type { FrontEnd } from "../ir/front-end.js";
import { hostFunction } from "../ir/host-function.js";
import { I32, i32 } from "../ir/values.js";
import { isFlat, segmentBase } from "./addressing.js";
import { commonInstructions } from "./common.js";
import { describeInstruction } from "./decoder.js";
import { TF } from "./eflags.js";
import { DEBUG } from "./exceptions.js";
import { Instruction } from "./instruction.js";
import { checkCodeLimit } from "./integer/control.js";
import { CS, NEEDS_64_BIT_CPU, SCRATCH, STATE_SIZE, STEPPED, STEPPING, SYSTEM_FLAGS, THREAD_MODE } from "./layout.js";
import { SUPERINSTRUCTIONS_32, SUPERINSTRUCTIONS_64 } from "./superinstructions.js";

export function describeX86(is64Bit: boolean): FrontEnd {
  return {
    littleEndian: true,
    is64Bit,
    stateSize: STATE_SIZE,
    threadMode: THREAD_MODE,
    scratch: SCRATCH,
    frequencyOf: commonInstructions(is64Bit),
    superinstructions: is64Bit ? SUPERINSTRUCTIONS_64 : SUPERINSTRUCTIONS_32,
    begin,
  };
}

function begin(b: Builder): (pc: number) => number {
  const insn = new Instruction(b);
  return (pc) => {
    if (b.hasMode(NEEDS_64_BIT_CPU)) {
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
