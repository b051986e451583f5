import { I32, i32, select } from "../ir/values.js";
import type { Instruction, Operation } from "./instruction.js";
import { LINK } from "./state.js";

// Misaligned addresses simply work, as they appear to under a kernel that fixes them up.
export const lb: Operation = (i) => i.setT(i.builder.load8S(i.address));
export const lbu: Operation = (i) => i.setT(i.builder.load8(i.address));
export const lh: Operation = (i) => i.setT(i.builder.load16S(i.address));
export const lhu: Operation = (i) => i.setT(i.builder.load16(i.address));
export const lw: Operation = (i) => i.setT(i.builder.load32(i.address));
export const sb: Operation = (i) => i.builder.store8(i.address, i.t);
export const sh: Operation = (i) => i.builder.store16(i.address, i.t);
export const sw: Operation = (i) => i.builder.store32(i.address, i.t);

type Side = "left" | "right";
type Shift = "shl" | "shrU";

/** Shifts `source` until the addressed byte is at one side of the word, and fills the gap from `background`. */
function merge(i: Instruction, side: Side, shift: Shift, source: I32, background: I32): I32 {
  const { address } = i;
  const count = ((side === "left") === i.littleEndian ? address.not() : address).and(3).shl(3);
  return source[shift](count).or(background.and(i32(-1)[shift](count).not()));
}

function loadPart(side: Side, shift: Shift): Operation {
  return (i) => i.setT(merge(i, side, shift, i.builder.load32(i.address.and(~3)), i.t));
}

function storePart(side: Side, shift: Shift): Operation {
  return (i) => {
    const aligned = i.address.and(~3);
    i.builder.store32(aligned, merge(i, side, shift, i.t, i.builder.load32(aligned)));
  };
}

export const lwl = loadPart("left", "shl");
export const lwr = loadPart("right", "shrU");
export const swl = storePart("left", "shrU");
export const swr = storePart("right", "shl");

function atomicAddress({ builder, address }: Instruction): I32 {
  builder.trapIf(address.and(3), "alignment");
  return address;
}

export const ll: Operation = (i) => {
  const address = atomicAddress(i);
  i.setT(i.builder.load32(address));
  i.builder.storeState(LINK, address.add(1));
};

/** No other thread can have run since `ll` without breaking the link. A failing store writes back what was there. */
export const sc: Operation = (i) => {
  const { builder } = i;
  const address = atomicAddress(i);
  const linked = builder.loadState(I32, LINK).eq(address.add(1));
  builder.store32(address, select(linked, i.t, builder.load32(address)));
  builder.storeState(LINK, i32(0));
  i.setT(linked);
};
