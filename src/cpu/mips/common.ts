/** The instructions that get templates. A branch and its delay slot make one, so few are allowed in the slot. */

import type { CodeReader, Field } from "../ir/code-reader.js";
import type { Frequency } from "../ir/front-end.js";
import { FUNCTION, OPCODE, RD, RS, RT, SA } from "./fields.js";
import { REGISTER } from "./state.js";

const SPECIAL = 0;
const REGIMM = 1;
const SPECIAL2 = 28;
const SPECIAL3 = 31;

/** Opcodes and SPECIAL's functions, by the field that names the register they write, which must not be $0. */
interface Selection {
  readonly toRt: readonly number[];
  readonly others: readonly number[];
  readonly specialToRd: readonly number[];
  readonly specialOthers: readonly number[];
}

const AFTER_ANY_BRANCH: Selection = { toRt: [9, 35], others: [43], specialToRd: [33, 37], specialOthers: [] };

const AFTER_EQUALITY: Selection = { ...AFTER_ANY_BRANCH, toRt: [9, 11, 12, 15, 35, 36], specialToRd: [33, 35, 37, 43] };

const IN_DELAY_SLOTS: Selection = {
  toRt: [9, 10, 11, 12, 13, 14, 15, 32, 33, 35, 36, 37],
  others: [40, 41, 43],
  specialToRd: [3, 33, 35, 36, 37, 38, 39, 42, 43],
  specialOthers: [],
};

const ELSEWHERE: Selection = {
  toRt: [...IN_DELAY_SLOTS.toRt, 34, 38],
  others: [...IN_DELAY_SLOTS.others, 42, 46, 51],
  specialToRd: [...IN_DELAY_SLOTS.specialToRd, 4, 7, 10, 11, 16, 18],
  specialOthers: [15, 17, 19, 24, 25, 26, 27],
};

export function frequencyOf(code: CodeReader, pc: number): Frequency | undefined {
  if (!isBranch(code, pc)) return isSelected(code, pc, ELSEWHERE) || isExtension(code, pc) ? "frequent" : undefined;
  const isEquality = code.bits(pc, OPCODE) >> 1 === 2;
  if (isSelected(code, pc + 4, isEquality ? AFTER_EQUALITY : AFTER_ANY_BRANCH)) return "frequent";
  return isSelected(code, pc + 4, IN_DELAY_SLOTS) ? "common" : undefined;
}

function isBranch(code: CodeReader, pc: number): boolean {
  const opcode = code.bits(pc, OPCODE);
  if (opcode === REGIMM) return code.is(pc, RS, 0) ? code.is(pc, RT, 17) : code.bits(pc, RT) <= 1;
  if (opcode !== SPECIAL) return opcode >= 3 && opcode <= 7;
  const operation = code.bits(pc, FUNCTION);
  return operation === 8 || (operation === 9 && code.is(pc, RD, REGISTER.ra));
}

function isSelected(code: CodeReader, pc: number, { toRt, others, specialToRd, specialOthers }: Selection): boolean {
  const opcode = code.bits(pc, OPCODE);
  if (opcode !== SPECIAL) return others.includes(opcode) || (toRt.includes(opcode) && !code.is(pc, RT, 0));
  const operation = code.bits(pc, FUNCTION);
  // An sll to $0 is the nop.
  if (operation === 0 || specialOthers.includes(operation)) return true;
  const isPlainShift = operation === 2 && code.is(pc, RS, 0);
  return (isPlainShift || specialToRd.includes(operation)) && !code.is(pc, RD, 0);
}

/** srlv, teq, mul, madd, maddu, clz, ext, ins, seb, seh, wsbh, rdhwr $29, ll and sc. */
function isExtension(code: CodeReader, pc: number): boolean {
  const writes = (field: Field): boolean => !code.is(pc, field, 0);
  const opcode = code.bits(pc, OPCODE);
  if (opcode === 48 || opcode === 56) return writes(RT);
  if (opcode !== SPECIAL && opcode !== SPECIAL2 && opcode !== SPECIAL3) return false;
  const operation = code.bits(pc, FUNCTION);
  if (opcode === SPECIAL) return operation === 52 || (operation === 6 && code.is(pc, SA, 0) && writes(RD));
  if (opcode === SPECIAL2) return operation <= 1 || ((operation === 2 || operation === 32) && writes(RD));
  if (operation === 32) return writes(RD);
  return (operation === 0 || operation === 4 || (operation === 59 && code.is(pc, RD, 29))) && writes(RT);
}
