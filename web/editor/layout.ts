// Where each field lands in the descriptor. This is found by trying every bit on the library's encoder.

import { Descriptor, type UserDesc } from "../../src/area/index.js";
import { BIT_FIELDS } from "../../src/explain/index.js";

export interface Origin {
  readonly field: string;
  readonly word: "base" | "limit" | "flags";
  readonly mask: number;
}

/** Neighbouring bits that come from one field, or from none. */
export interface Run {
  readonly word: Origin["word"] | "fixed";
  readonly label: string;
  /** From the highest down. */
  readonly bits: readonly { readonly position: number; readonly origin: Origin | undefined }[];
}

/** The processor manuals' names for the bits that are neither base nor limit. */
const LABELS: Readonly<Record<number, string>> = {
  55: "G",
  54: "D",
  53: "L",
  52: "AVL",
  47: "P",
  46: "DPL",
  45: "DPL",
  44: "S",
  43: "X",
  42: "E",
  41: "W",
  40: "A",
};

export function descriptorBits(desc: UserDesc): bigint {
  const { low, high } = Descriptor.fromUserDesc(desc);
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

export function flipped(desc: UserDesc, { word, mask }: Origin): UserDesc {
  return { ...desc, [word]: (desc[word] ^ mask) >>> 0 };
}

function findOrigins(): Map<number, Origin> {
  const zeros: UserDesc = { entryNumber: 0, base: 0, limit: 0, flags: 0 };
  const origins = new Map<number, Origin>();
  for (const word of ["base", "limit", "flags"] as const) {
    for (let mask = 1; mask < 2 ** 32; mask *= 2) {
      const flag = Object.entries(BIT_FIELDS).find(([, [lowest, most]]) => mask & (lowest * most));
      const origin = { field: { base: "base_addr", limit: "limit", flags: flag?.[0] ?? "" }[word], word, mask };
      const difference = descriptorBits(zeros) ^ descriptorBits(flipped(zeros, origin));
      if (difference) origins.set(difference.toString(2).length - 1, origin);
    }
  }
  return origins;
}

/** The descriptor as four rows of 16 bits, highest first. */
export function descriptorRows(): Run[][] {
  const origins = findOrigins();
  return [63, 47, 31, 15].map((highest) => {
    const runs: Run[] = [];
    for (let position = highest; position > highest - 16; position--) {
      const origin = origins.get(position);
      const label = LABELS[position] ?? origin?.word;
      const earlier = runs.at(-1)?.label === label ? (runs.pop() as Run).bits : [];
      runs.push({ word: origin?.word ?? "fixed", label, bits: [...earlier, { position, origin }] });
    }
    return runs;
  });
}
