import { register } from "../ir/register.js";
import { I32, I64, type Int, i32, select } from "../ir/values.js";
import { IMMEDIATE, RD, SA } from "./fields.js";
import type { Instruction, Operation } from "./instruction.js";
import { exceptionCode, HI, LO } from "./state.js";

const hi = register(I32, HI);
const lo = register(I32, LO);

type Binary = (a: I32, b: Int) => I32;

const withRegister = (compute: Binary): Operation => {
  return (i) => i.setD(compute(i.s, i.t));
};
const withSigned = (compute: Binary): Operation => {
  return (i) => i.setT(compute(i.s, i.immediate));
};
const withUnsigned = (compute: Binary): Operation => {
  return (i) => i.setT(compute(i.s, i.unsigned(IMMEDIATE)));
};

export const addu = withRegister((a, b) => a.add(b));
export const subu = withRegister((a, b) => a.sub(b));
export const mul = withRegister((a, b) => a.mul(b));
export const and = withRegister((a, b) => a.and(b));
export const or = withRegister((a, b) => a.or(b));
export const xor = withRegister((a, b) => a.xor(b));
export const nor = withRegister((a, b) => a.or(b).not());
export const slt = withRegister((a, b) => a.ltS(b));
export const sltu = withRegister((a, b) => a.ltU(b));

export const addiu = withSigned((a, b) => a.add(b));
export const slti = withSigned((a, b) => a.ltS(b));
export const sltiu = withSigned((a, b) => a.ltU(b));
export const andi = withUnsigned((a, b) => a.and(b));
export const ori = withUnsigned((a, b) => a.or(b));
export const xori = withUnsigned((a, b) => a.xor(b));
export const lui: Operation = (i) => i.setT(i.unsigned(IMMEDIATE).shl(16));

/** Returns `result`, trapping if it is not the true sum of `a` and `b`. */
function checkedSum(i: Instruction, a: I32, b: Int, result: I32): I32 {
  i.builder.trapIf(result.xor(a).and(result.xor(b)).ltS(0), "exception", exceptionCode("overflow"));
  return result;
}

export const add: Operation = (i) => i.setD(checkedSum(i, i.s, i.t, i.s.add(i.t)));
export const addi: Operation = (i) => i.setT(checkedSum(i, i.s, i.immediate, i.s.add(i.immediate)));
export const sub: Operation = (i) => i.setD(checkedSum(i, i.s, i.t.not(), i.s.sub(i.t)));

export const sll: Operation = (i) => i.setD(i.t.shl(i.unsigned(SA)));
export const srl: Operation = (i) => i.setD(i.t.shrU(i.unsigned(SA)));
export const sra: Operation = (i) => i.setD(i.t.shrS(i.unsigned(SA)));
export const rotr: Operation = (i) => i.setD(i.t.rotr(i.unsigned(SA)));
export const sllv: Operation = (i) => i.setD(i.t.shl(i.s));
export const srlv: Operation = (i) => i.setD(i.t.shrU(i.s));
export const srav: Operation = (i) => i.setD(i.t.shrS(i.s));
export const rotrv: Operation = (i) => i.setD(i.t.rotr(i.s));

/** When a conditional move or branch is taken. */
export type Condition = (instruction: Instruction) => I32;

export const tIsZero: Condition = (i) => i.t.eqz();
export const tIsNotZero: Condition = (i) => i.t;

export function moveIf(condition: Condition): Operation {
  return (i) => i.setD(select(condition(i), i.s, i.d));
}

export const clz: Operation = (i) => i.setD(i.s.clz());
export const clo: Operation = (i) => i.setD(i.s.not().clz());
export const seb: Operation = (i) => i.setD(i.t.extend8());
export const seh: Operation = (i) => i.setD(i.t.extend16());
export const wsbh: Operation = (i) => i.setD(i.t.and(0x00ff00ff).shl(8).or(i.t.shrU(8).and(0x00ff00ff)));

/** The field starts at bit `sa`, and `rd` is one less than its size. */
export const ext: Operation = (i) => {
  const [first, last] = [i.unsigned(SA), i.unsigned(RD)];
  i.builder.trapIf(first.add(last).gtU(31), "illegal");
  i.setT(i.s.shrU(first).and(bitsUpTo(last)));
};

/** The field is bits `sa` to `rd`. */
export const ins: Operation = (i) => {
  const first = i.unsigned(SA);
  const mask = bitsUpTo(i.unsigned(RD)).and(i32(-1).shl(first));
  i.builder.trapIf(mask.eqz(), "illegal");
  i.setT(i.t.and(mask.not()).or(i.s.shl(first).and(mask)));
};

function bitsUpTo(last: I32): I32 {
  return i32(-1).shrU(last.xor(31));
}

export const mfhi: Operation = (i) => i.setD(i.builder.get(hi));
export const mflo: Operation = (i) => i.setD(i.builder.get(lo));
export const mthi: Operation = (i) => i.builder.set(hi, i.s);
export const mtlo: Operation = (i) => i.builder.set(lo, i.s);

function setHiLo({ builder }: Instruction, high: I32, low: I32): void {
  builder.set(hi, high);
  builder.set(lo, low);
}

function multiply(widen: "toI64S" | "toI64U", accumulate?: "add" | "sub"): Operation {
  return (i) => {
    const product = i.s[widen]().mul(i.t[widen]());
    const result = accumulate ? I64.join(i.builder.get(hi), i.builder.get(lo))[accumulate](product) : product;
    setHiLo(i, result.high(), result.low());
  };
}

export const mult = multiply("toI64S");
export const multu = multiply("toI64U");
export const madd = multiply("toI64S", "add");
export const maddu = multiply("toI64U", "add");
export const msub = multiply("toI64S", "sub");
export const msubu = multiply("toI64U", "sub");

/** Division never traps. Where the result is unpredictable, it is that of dividing by one. */
function divide(i: Instruction, impossible: I32, operation: "divS" | "divU"): void {
  const divisor = select(impossible, i32(1), i.t);
  const quotient = i.s[operation](divisor);
  setHiLo(i, i.s.sub(quotient.mul(divisor)), quotient);
}

export const div: Operation = (i) => divide(i, i.t.eqz().or(i.s.eq(1 << 31).and(i.t.eq(-1))), "divS");
export const divu: Operation = (i) => divide(i, i.t.eqz(), "divU");
