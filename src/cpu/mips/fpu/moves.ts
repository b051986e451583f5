import { register } from "../../ir/register.js";
import { I32, select, type Value } from "../../ir/values.js";
import type { Instruction, Operation } from "../instruction.js";
import type { Condition } from "../integer.js";
import { CONDITIONS } from "../state.js";
import { DOUBLE, type Format, LONG, WORD, writeUpperHalf } from "./formats.js";

export const conditions = register(I32, CONDITIONS);

/** Field `rt` holds the number of a condition code, and in its lowest bit the value to look for. */
export const conditionCode: Condition = ({ builder, rt }) => {
  const bit = builder.get(conditions).and(1 << (rt >>> 2));
  return rt & 1 ? bit : bit.eqz();
};

export const mfc1: Operation = (i) => i.setT(WORD.read(i.builder, i.rd));
export const mtc1: Operation = (i) => WORD.write(i.builder, i.rd, i.t);
export const mfhc1: Operation = (i) => i.setT(LONG.read(i.builder, i.rd).high());
export const mthc1: Operation = (i) => writeUpperHalf(i.builder, i.rd, i.t);

export function move<V extends Value>(format: Format<V>, condition?: Condition): Operation {
  return (i) => {
    const { builder, rd: fs, sa: fd } = i;
    const value = format.read(builder, fs);
    format.write(builder, fd, condition ? select(condition(i), value, format.read(builder, fd)) : value);
  };
}

const indexed = (i: Instruction): I32 => i.s.add(i.t);

export const lwc1: Operation = (i) => WORD.write(i.builder, i.rt, i.builder.load32(i.address));
export const ldc1: Operation = (i) => DOUBLE.write(i.builder, i.rt, i.builder.loadF64(i.address));
export const swc1: Operation = (i) => i.builder.store32(i.address, WORD.read(i.builder, i.rt));
export const sdc1: Operation = (i) => i.builder.storeF64(i.address, DOUBLE.read(i.builder, i.rt));
export const lwxc1: Operation = (i) => WORD.write(i.builder, i.sa, i.builder.load32(indexed(i)));
export const ldxc1: Operation = (i) => DOUBLE.write(i.builder, i.sa, i.builder.loadF64(indexed(i)));
export const luxc1: Operation = (i) => DOUBLE.write(i.builder, i.sa, i.builder.loadF64(indexed(i).and(~7)));
export const swxc1: Operation = (i) => i.builder.store32(indexed(i), WORD.read(i.builder, i.rd));
export const sdxc1: Operation = (i) => i.builder.storeF64(indexed(i), DOUBLE.read(i.builder, i.rd));
export const suxc1: Operation = (i) => i.builder.storeF64(indexed(i).and(~7), DOUBLE.read(i.builder, i.rd));
