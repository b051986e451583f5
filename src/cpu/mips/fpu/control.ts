import type { Builder } from "../../ir/builder.js";
import { hostFunction } from "../../ir/host-function.js";
import { I32, type Int } from "../../ir/values.js";
import { byField, type Operation } from "../instruction.js";
import { CAUSE_SHIFT, EXACT_COUNT, FLOAT_CAUSE, FLOAT_IMPLEMENTATION, FLOAT_STATUS, getFcsr } from "../state.js";
import { setFcsrOrTrap } from "./exact.js";
import { conditions } from "./moves.js";

// The control registers. FCCR, FEXR and FENR are windows on parts of FCSR.
const FIR = 0;
const FCCR = 25;
const FEXR = 26;
const FENR = 28;
const FCSR = 31;

const CAUSE_AND_FLAGS = 0x3f07c;
const ENABLES_AND_ROUNDING = 0xf83;
/** FENR shows the flush-to-zero bit as bit 2. */
const FLUSH_BIT = 4;
const FLUSH_DISTANCE = 22;

/** Inline, because the C library reads the rounding mode in most mathematical functions. */
function readFcsr(builder: Builder): I32 {
  const codes = builder.get(conditions);
  const cause = builder.loadState(I32, FLOAT_CAUSE).shl(CAUSE_SHIFT);
  return builder.loadState(I32, FLOAT_STATUS).or(cause).or(codes.and(1).shl(23)).or(codes.shrU(1).shl(25));
}

function reading(value: (builder: Builder) => Int): Operation {
  return (i) => i.setT(value(i.builder));
}

export const cfc1 = byField(11, 5, {
  [FIR]: reading(() => FLOAT_IMPLEMENTATION),
  [FCCR]: reading((builder) => builder.get(conditions)),
  [FEXR]: reading((builder) => readFcsr(builder).and(CAUSE_AND_FLAGS)),
  [FENR]: reading((builder) => {
    const fcsr = readFcsr(builder);
    return fcsr.and(ENABLES_AND_ROUNDING).or(fcsr.shrU(FLUSH_DISTANCE).and(FLUSH_BIT));
  }),
  [FCSR]: reading(readFcsr),
});

const writeFcsr = hostFunction("mips.writeFcsr", ({ context }, value, mask) => {
  context.words[EXACT_COUNT / 4] = 0;
  setFcsrOrTrap(context, (getFcsr(context) & ~mask) | (value & mask));
  return 0;
});

function writing(mask: number, place: (value: I32) => I32 = (value) => value): Operation {
  return (i) => i.builder.callHost(writeFcsr, place(i.t), mask);
}

export const ctc1 = byField(11, 5, {
  [FCCR]: (i) => i.builder.set(conditions, i.t.and(0xff)),
  [FEXR]: writing(CAUSE_AND_FLAGS),
  [FENR]: writing(ENABLES_AND_ROUNDING | (FLUSH_BIT << FLUSH_DISTANCE), (value) =>
    value.and(ENABLES_AND_ROUNDING).or(value.and(FLUSH_BIT).shl(FLUSH_DISTANCE)),
  ),
  [FCSR]: writing(-1),
});
