/**
 * CRC-32C without a table. Polynomials have their highest power in the lowest bit, so the remainder of some bits is
 * what is left above them once the multiple of the divisor that clears them has been added.
 */

import { type I64, i64 } from "../../ir/values.js";
import type { Instruction } from "../instruction.js";
import { type Size, unsignedAs } from "../word.js";

const DIVISOR = 0x1_05ec_76f1n;

/** Its product with the divisor is 1 in the low 64 bits. */
const INVERSE = ((): bigint => {
  let inverse = 0n;
  let rest = 1n;
  for (let bit = 0n; bit < 64n; bit++) {
    if (!((rest >> bit) & 1n)) continue;
    inverse |= 1n << bit;
    rest ^= DIVISOR << bit;
  }
  return inverse;
})();

/** The carry-less product with the low `bits` bits of a constant, shifted right by `dropped`. */
function product(value: I64, factor: bigint, bits: number, dropped: number): I64 {
  let sum = i64(0);
  for (let bit = Math.max(0, dropped - 63); bit < bits; bit++) {
    if ((factor >> BigInt(bit)) & 1n)
      sum = sum.xor(bit < dropped ? value.shrU(dropped - bit) : value.shl(bit - dropped));
  }
  return sum;
}

export function crc32(insn: Instruction, size: Size = insn.size): void {
  const { registers, regField } = insn;
  const bits = 8 * size;
  const dividend = registers
    .get(regField)
    .toI64U()
    .xor(unsignedAs(8, insn.readUnsigned(size)));
  const quotient = product(dividend, INVERSE, bits, 0).and((1n << BigInt(bits)) - 1n);
  const untouched = size < 4 ? dividend.shrU(bits) : 0;
  registers.set(regField, 4, product(quotient, DIVISOR, 33, bits).xor(untouched));
}
