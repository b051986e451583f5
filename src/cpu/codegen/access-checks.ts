// The WebAssembly that decides whether an access to guest memory may go ahead. No other file knows the tables' formats.

import { pageOf } from "../base/address.js";
import { PAGE_SHIFT, READ_LIMITS, WRITE_LIMITS } from "../base/layout.js";
import type { Addressing } from "../ir/addressing.js";
import { ADDEND_OFFSET, GENERAL_TLB, TLB_BITS, TLB_REACH, type TlbFormat, tlbOffset } from "../memory/tlb.js";
import { type Code, OP } from "../wasm/code.js";
import { WIDTHS } from "../wasm/widths.js";

/** A number that is known now, or a function that emits code to push it. */
export type Operand = number | (() => void);

/** Its size is at most a page. */
export interface MemoryAccess {
  readonly address: Operand;
  readonly size: Operand;
  readonly write: boolean;
}

function limitsFor(write: boolean): number {
  return write ? WRITE_LIMITS : READ_LIMITS;
}

/**
 * With 32-bit addresses: pushes whether an access runs past the limit of its first page. It pushes the address twice.
 */
export function failsLimit(code: Code, { address, size, write }: MemoryAccess): Code {
  if (typeof address === "number" && typeof size === "number") {
    code.i32(address + size - 1).i32(0);
    return code.load32(limitsFor(write) + 4 * (address >>> PAGE_SHIFT)).op(OP.geU);
  }
  push(code, address);
  if (typeof size !== "number") push(code, size).op(OP.add).add(-1);
  else if (size > 1) code.add(size - 1);
  push(code, address).i32(PAGE_SHIFT - 2);
  code.op(OP.shrU).i32(~3).op(OP.and);
  return code.load32(limitsFor(write)).op(OP.geU);
}

/** Locals for the look-up of an address that is computed: one to hold it, and one to keep the offset of its entry. */
export interface TlbLocals {
  readonly address: number;
  readonly entry: number | undefined;
}

/**
 * With 64-bit addresses: pushes whether the TLB fails to cover an access. A computed address must leave itself in its
 * local.
 */
export function failsTlb(
  code: Code,
  format: TlbFormat,
  { address, size, write }: MemoryAccess,
  locals: TlbLocals,
): Code {
  if (typeof address === "number") code.i64(address).i32(tlbOffset(format, pageOf(address)));
  else {
    const { entrySize, folds } = format;
    address();
    code.get(locals.address);
    if (folds) code.i64(TLB_BITS).op(OP.i64ShrU).get(locals.address).op(OP.i64Xor);
    code.op(OP.wrap).i32(PAGE_SHIFT - Math.log2(entrySize));
    code.op(OP.shrU).i32(((1 << TLB_BITS) - 1) * entrySize);
    code.op(OP.and);
    if (locals.entry !== undefined) code.tee(locals.entry);
  }
  code.load(WIDTHS.i64, write ? format.write : format.read).op(OP.i64Sub);
  if (typeof size === "number") code.i64(TLB_REACH - size);
  else push(code.i32(TLB_REACH), size).op(OP.sub).op(OP.extendU);
  return code.op(OP.i64GtU);
}

/** After a check against the general TLB: pushes what to add to the low half of the address. */
export function loadAddend(code: Code, { address, write }: MemoryAccess, entry: number): Code {
  if (typeof address === "number") code.i32(tlbOffset(GENERAL_TLB, pageOf(address)));
  else code.get(entry);
  return code.load32(limitsFor(write) + ADDEND_OFFSET);
}

/** The locals of an access: its guest address, and its index in guest memory. With 32-bit addresses they are one. */
export interface AccessLocals {
  readonly address: number;
  readonly index: number;
}

/** For any CPU: pushes whether the check of an access fails. If it does not, the index has been set. */
export function failsCheck(
  code: Code,
  { is64Bit }: Addressing,
  { address, index }: AccessLocals,
  size: Operand,
  write: boolean,
): Code {
  const access = { address: () => code.get(address), size, write };
  if (!is64Bit) return failsLimit(code, access);
  failsTlb(code, GENERAL_TLB, access, { address, entry: index });
  return loadAddend(code, access, index).get(address).op(OP.wrap).op(OP.add).set(index);
}

function push(code: Code, operand: Operand): Code {
  if (typeof operand === "number") return code.i32(operand);
  operand();
  return code;
}
