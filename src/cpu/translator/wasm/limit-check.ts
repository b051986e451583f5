import { PAGE_SHIFT, READ_LIMITS, WRITE_LIMITS } from "../../layout.js";
import { TLB } from "../../memory/tlb.js";
import type { Addressing } from "../addressing.js";
import { WIDTHS } from "../statements.js";
import { type Code, OP } from "./code.js";

const ENTRY_SHIFT = PAGE_SHIFT - Math.log2(TLB.entrySize);
const ENTRY_MASK = (2 ** TLB.indexBits - 1) * TLB.entrySize;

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

/** Pushes the offset in a wide CPU's tables of the entry for the address in a local. */
export function tlbEntry(code: Code, address: number): Code {
  code.get(address).i64(ENTRY_SHIFT).op(OP.i64ShrU);
  code
    .get(address)
    .i64(ENTRY_SHIFT + TLB.indexBits)
    .op(OP.i64ShrU);
  return code.op(OP.i64Xor).op(OP.wrap).i32(ENTRY_MASK).op(OP.and);
}

/** Turns the entry on the stack into whether it fails to cover an access that starts on its page and has this end. */
export function failsTlb(code: Code, write: boolean, pushEnd: () => void): Code {
  code.load(WIDTHS.i64, limitsFor(write) + TLB.limit);
  pushEnd();
  return code.op(OP.i64Sub).i64(TLB.reach).op(OP.i64GtU);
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
  const table = limitsFor(write);
  tlbEntry(code, address).tee(index);
  failsTlb(code, write, () => {
    code.get(address);
    if (typeof size === "number") code.i64(size);
    else {
      size();
      code.op(OP.extendU);
    }
    code.op(OP.i64Add);
  });
  code.get(index).load32(table + TLB.displacement);
  return code.get(address).op(OP.wrap).op(OP.add).set(index);
}
