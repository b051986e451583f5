import { extended } from "../../float80/operands.js";
import type { Target } from "../../support/differential.js";
import { RecordLayout } from "../../support/record.js";
import { target as integer } from "../target.js";
import { padded, unpadded } from "./machine.js";

/** Numbers that QEMU reads as the manual does: no denormals, unnormals or signalling NaNs. */
function ordinary(random, near?: bigint): bigint {
  const bits = extended(random, near);
  const [field, significand] = [Number(bits >> 64n) & 0x7fff, BigInt.asUintN(64, bits)];
  if (field === 0x7fff) return significand === 1n << 63n ? bits - significand : bits | (3n << 62n);
  return (field === 0 ? significand === 0n : significand >> 63n) ? bits : ordinary(random, near);
}

export const layout: RecordLayout = new RecordLayout(
  [
    { name: "d0", size: 4 },
    { name: "a0", size: 4, input: () => layout.addressOf("memory") },
    { name: "fpcr", size: 4, input: (random) => random.below(4) << 4 },
    { name: "fpsr", size: 4, input: (random) => random.below(16) << 24 },
    { name: "fp0", size: 12, input: (random) => padded(ordinary(random)) },
    { name: "fp1", size: 12, input: (random, { fp0 }) => padded(ordinary(random, unpadded(fp0))) },
    { name: "fp2", size: 12, input: (random) => padded(ordinary(random)) },
    { name: "memory", size: 12, input: (random) => padded(ordinary(random)) },
    { name: "beyond", size: 12, input: (random) => padded(ordinary(random)) },
  ],
  false,
);

const transfer = (call: number, descriptor: number) =>
  `moveq #${call},d0; moveq #${descriptor},d1; move.l #record,d2; move.l #record_size,d3; trap #0`;

const driver = `
_start:
  ${transfer(3, 0)}
  move.l record,d7
  move.l (cases,d7.l*4),a6
  movem.l record_d0,d0/a0
  fmovem.x record_fp0,fp0-fp2
  fmove.l record_fpcr,fpcr
  fmove.l record_fpsr,fpsr
  jmp (a6)
done:
  fmove.l fpcr,record_fpcr
  fmove.l fpsr,record_fpsr
  fmovem.x fp0-fp2,record_fp0
  movem.l d0/a0,record_d0
  ${transfer(4, 1)}
  jmp _start
finish:
  moveq #1,d0; moveq #0,d1; trap #0`;

export const target: Target = { ...integer, layout, driver };
