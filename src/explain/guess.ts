import { Descriptor, decodeRdhwr, decodeUserDesc, encodeUserDesc, type UserDesc } from "../area/index.js";
import type { Dump } from "./dump.js";
import { ExplainError, hex, hexBytes, hexDescriptor, isConforming, type Reading } from "./reading.js";

interface Candidate {
  reading: Reading;
  /** Whether a real program or kernel could have held it. */
  likely: boolean;
  /** How to write it so that it has this reading alone. */
  spelling: string;
}

/** The kinds of value by their size in bytes. Each is given every way its bytes might have been laid out. */
const KINDS = new Map<number, (layouts: Uint8Array[]) => Candidate[]>([
  [16, userDescs],
  [8, descriptors],
  [4, instructions],
  [2, selectors],
]);

/** Decides what a dump holds, going by its size and then by which byte order makes sense. */
export function guess(dump: Dump): Reading {
  const all = candidates(dump);
  // If the groups make no sense as they were spaced, try all their digits as one group.
  const joined = dump.groups.join("");
  const regroup = all.length === 0 && joined.length >= 8 && KINDS.has(joined.length / 2);
  const found = regroup ? candidates({ ...dump, groups: [joined] }) : all;
  const distinct = found.filter((one, i) => found.findIndex((other) => other.spelling === one.spelling) === i);
  const likely = distinct.filter((candidate) => candidate.likely);
  if (likely.length > 1) {
    const readings = likely.map(({ reading, spelling }) => `${label(reading)} (write "${spelling}")`);
    throw new ExplainError(`this is ambiguous: it could be ${readings.join(" or ")}`);
  }
  const chosen = likely[0] ?? distinct[0];
  if (chosen) return { ...chosen.reading, notes: dump.notes };

  const size = dump.groups.reduce((sum, group) => sum + Math.ceil(group.length / 2), 0);
  if (size === 4 || size === 3)
    throw new ExplainError("this word is not an rdhwr instruction, and is too large for a selector");
  throw new ExplainError(`this is ${size} bytes; a user_desc has 16, a descriptor 8, an rdhwr word 4 and a selector 2`);
}

function candidates({ groups, order }: Dump): Candidate[] {
  const width = groupWidth(groups);
  const full = groups.map((group) => group.padStart(width, "0"));
  const found = KINDS.get((width * groups.length) / 2)?.(layouts(full, order)) ?? [];
  // Debuggers pad a selector to the width of a register.
  const value = Number.parseInt(groups[0], 16);
  const isSelector = groups.length === 1 && width <= 16 && value <= 0xffff && (value > 0 || width < 16);
  return isSelector ? [...found, selector(value)] : found;
}

/** How many digits each group would have with its leading zeros put back. */
function groupWidth(groups: string[]): number {
  const digits = Math.max(...groups.map((group) => group.length));
  const uniform = digits > 1 && groups.every((group) => group.length === digits);
  const least = groups.length === 1 ? 4 : groups.length === 4 && !uniform ? 8 : 2;
  return [2, 4, 8, 16].find((width) => width >= Math.max(digits, least)) ?? digits;
}

/** The memory that the groups might stand for, the usual meaning first. */
function layouts(groups: string[], order: Dump["order"]): Uint8Array[] {
  const split = (group: string): number[] => (group.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16));
  const asNumbers = Uint8Array.from(groups.flatMap((group) => split(group).reverse()));
  const asBytes = Uint8Array.from(groups.flatMap(split));
  if (order) return [order === "numbers" ? asNumbers : asBytes];
  if (groups[0].length === 2 && groups.length > 4) return [asBytes];
  if (groups[0].length === 32) return [asBytes, ...layouts(groups[0].match(/.{8}/g) ?? [], "numbers")];
  if (groups.length === 1 && asBytes.length === 2) return [asNumbers];
  return asBytes.length === 16 ? [asNumbers, asBytes] : [asNumbers, asBytes, asBytes.toReversed()];
}

function userDescs(layouts: Uint8Array[]): Candidate[] {
  const sensible = ({ entryNumber, limit, flags }: UserDesc): boolean =>
    entryNumber >= -1 && entryNumber < 8192 && (flags <= 0xff || (limit <= 0xf_ffff && (flags & 0xff) !== 0));
  const all = layouts.map(decodeUserDesc);
  const desc = all.find(sensible) ?? all[0];
  return [{ reading: { kind: "user_desc", desc }, likely: sensible(desc), spelling: hexBytes(encodeUserDesc(desc)) }];
}

function descriptors(layouts: Uint8Array[]): Candidate[] {
  return layouts.map((bytes) => {
    const view = new DataView(bytes.buffer);
    const descriptor = new Descriptor(view.getInt32(0, true), view.getInt32(4, true));
    return { reading: { kind: "descriptor", descriptor }, likely: isLikely(descriptor), spelling: hexBytes(bytes) };
  });
}

function isLikely(descriptor: Descriptor): boolean {
  const { system, present, long, big, code, privilege } = descriptor;
  // The usual limit of 0xffff, taken for the other word, would look like conforming code.
  if (system || isConforming(descriptor) || (long && (big || !code))) return false;
  return privilege === 3 || (privilege === 0 && present);
}

/** MIPS comes in both byte orders, and little-endian microMIPS keeps its halfwords in big-endian order. */
function instructions(layouts: Uint8Array[]): Candidate[] {
  const words = layouts.flatMap((bytes) =>
    [true, false].map((little) => new DataView(bytes.buffer).getUint32(0, little)),
  );
  const candidate = (word: number, microMips: boolean): Candidate[] => {
    if (!decodeRdhwr(word, microMips)) return [];
    const spelling = microMips ? `${hex(word >>> 16, 4)} ${hex(word & 0xffff, 4)}` : hex(word, 8);
    return [{ reading: { kind: "rdhwr", word, microMips }, likely: true, spelling }];
  };
  return words.flatMap((word) => [
    ...candidate(word, false),
    ...candidate(word, true),
    ...candidate(((word << 16) | (word >>> 16)) >>> 0, true),
  ]);
}

function selectors(layouts: Uint8Array[]): Candidate[] {
  return layouts.map(([low, high]) => selector(low | (high << 8)));
}

function selector(value: number): Candidate {
  return { reading: { kind: "selector", selector: value }, likely: true, spelling: hex(value) };
}

function label(reading: Reading): string {
  switch (reading.kind) {
    case "user_desc":
      return `a user_desc with base ${hex(reading.desc.base)}`;
    case "descriptor":
      return `the descriptor ${hexDescriptor(reading.descriptor)}`;
    case "selector":
      return `the selector ${hex(reading.selector)}`;
    case "rdhwr":
      return `the ${reading.microMips ? "microMIPS " : ""}rdhwr word ${hex(reading.word, 8)}`;
  }
}
