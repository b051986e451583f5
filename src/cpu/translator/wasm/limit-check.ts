import { PAGE_SHIFT, READ_LIMITS, WRITE_LIMITS } from "../../layout.js";
import { ADDEND_OFFSET, GENERAL_TLB, TLB_BITS, TLB_REACH, type TlbFormat } from "../../memory/tlb.js";
import type { Addressing } from "../addressing.js";
import { WIDTHS } from "../statements.js";
import { type Code, OP } from "./code.js";

export function limitsFor(write: boolean): number {
  return write ? WRITE_LIMITS : READ_LIMITS;
}

/** Turns the guest address on the stack into the limit of accesses that start there. */
export function loadLimit(code: Code, write: boolean): Code {
  return code
    .i32(PAGE_SHIFT - 2)
    .op(OP.shrU)
    .i32(~3)
    .op(OP.and)
    .load32(limitsFor(write));
}

/** Turns the wide address on the stack, which is also in a local, into the offset of its entry. */
export function tlbEntry(code: Code, { entrySize, folds }: TlbFormat, address: number): Code {
  const shift = PAGE_SHIFT - (31 - Math.clz32(entrySize));
  if (folds) code.i64(TLB_BITS).op(OP.i64ShrU).get(address).op(OP.i64Xor);
  code.op(OP.wrap).i32(shift).op(OP.shrU);
  return code.i32(((1 << TLB_BITS) - 1) * entrySize).op(OP.and);
}

/**
 * Turns an address and its entry, on the stack, into whether that fails to cover an access there. A size is at most a page,
 * and is either known or pushed by a function.
 */
export function failsTlb(code: Code, format: TlbFormat, write: boolean, size: number | (() => void)): Code {
  code.load(WIDTHS.i64, write ? format.write : format.read).op(OP.i64Sub);
  if (typeof size === "number") return code.i64(TLB_REACH - size).op(OP.i64GtU);
  code.i32(TLB_REACH);
  size();
  return code.op(OP.sub).op(OP.extendU).op(OP.i64GtU);
}

/** The locals of an access: its guest address, and its index in guest memory. With 32-bit addresses they are one. */
export interface AccessLocals {
  readonly address: number;
  readonly index: number;
}

/** Pushes whether the limits fail to cover an access. If they do not fail, its index is set. */
export function failsLimits(
  code: Code,
  { wide }: Addressing,
  { address, index }: AccessLocals,
  size: number | (() => void),
  write: boolean,
): Code {
  if (!wide) {
    code.get(address);
    if (typeof size !== "number") {
      size();
      code.op(OP.add).add(-1);
    } else if (size > 1) code.add(size - 1);
    return loadLimit(code.get(address), write).op(OP.geU);
  }
  tlbEntry(code.get(address).get(address), GENERAL_TLB, address).tee(index);
  failsTlb(code, GENERAL_TLB, write, size);
  code.get(index).load32(limitsFor(write) + ADDEND_OFFSET);
  return code.get(address).op(OP.wrap).op(OP.add).set(index);
}
