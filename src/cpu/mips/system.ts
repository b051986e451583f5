import { Fault } from "../base/trap.js";
import { hostFunction } from "../ir/host-function.js";
import { I32, type Int, select } from "../ir/values.js";
import { byField, type Operation } from "./instruction.js";
import {
  CYCLE_COUNTER,
  exceptionCode,
  INLINE_CALL_NUMBER,
  LINK,
  type MipsOwner,
  MODE_NO_USER_LOCAL,
  REGISTER,
  USER_LOCAL,
} from "./state.js";

/** Barriers, prefetches and `synci`: one thread runs at a time, and writes to code are noticed when they happen. */
export const nothing: Operation = () => {};

export const unusableCoprocessor: Operation = (i) => i.builder.trap("protection");

export const syscall: Operation = (i) => {
  const { builder } = i;
  const number = i.read(REGISTER.v0);
  const isInline = select(number, builder.loadState(I32, INLINE_CALL_NUMBER).eq(number), 0);
  builder.storeState(USER_LOCAL, select(isInline, i.read(REGISTER.a0), builder.loadState(I32, USER_LOCAL)));
  builder.storeState(LINK, select(isInline, 0, builder.loadState(I32, LINK)));
  for (const result of [REGISTER.v0, REGISTER.a3]) i.write(result, select(isInline, 0, i.read(result)));
  builder.branchIf(isInline, builder.pc + 4);
  builder.trapAfter("syscall", 0, builder.pc + 4);
};

export const breakpoint: Operation = (i) => {
  i.builder.trap("exception", exceptionCode("break", (i.word >>> 6) & 0xfffff));
};

type Comparison = "geS" | "geU" | "ltS" | "ltU" | "eq" | "ne";

export function trapIf(comparison: Comparison): Operation {
  return (i) =>
    i.builder.trapIf(i.s[comparison](i.t), "exception", () => exceptionCode("trap", (i.word >>> 6) & 0x3ff));
}

export function trapIfImmediate(comparison: Comparison): Operation {
  return (i) => i.builder.trapIf(i.s[comparison](i.immediate), "exception", exceptionCode("trap"));
}

const askOwner = hostFunction<MipsOwner>("mips.askOwner", ({ context }, word) => {
  const value = context.owner.emulateRdhwr(word >>> 0);
  if (value === undefined) throw new Fault("illegal");
  return value;
});

const emulated: Operation = (i) => i.setT(i.builder.callHost(askOwner, i.word));

const readUserLocal: Operation = (i) => {
  if (i.builder.hasMode(MODE_NO_USER_LOCAL)) emulated(i);
  else i.setT(i.builder.loadState(I32, USER_LOCAL));
};

const CYCLES_BETWEEN_READS = 1000;

/** The counter moves only when it is read, so that a run can be repeated exactly. */
const readCycleCounter: Operation = (i) => {
  const cycles = i.builder.loadState(I32, CYCLE_COUNTER).add(CYCLES_BETWEEN_READS);
  i.builder.storeState(CYCLE_COUNTER, cycles);
  i.setT(cycles);
};

const readConstant = (value: Int): Operation => {
  return (i) => i.setT(value);
};

export const rdhwr = byField(
  11,
  5,
  {
    0: readConstant(0), // CPU number
    1: readConstant(32), // step for synci
    2: readCycleCounter,
    3: readConstant(2), // cycles a count
    29: readUserLocal,
  },
  emulated,
);
