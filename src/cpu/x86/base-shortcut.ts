/**
 * A user-level scheduler repeats one system call with a four-word argument in which only the second word, a segment's
 * base, changes. Once the owner has served such a call, it can have translated code serve the repeats in place.
 */

import type { Context } from "../context.js";
import { PAGE_SIZE } from "../layout.js";
import type { GuestMemory } from "../memory.js";
import type { Builder } from "../translator/builder.js";
import { I32, select } from "../translator/values.js";
import { BASE, BASE_SHORTCUT, EAX, EBX, FS, GENERAL, GS, segmentRecord } from "./layout.js";

/** Offsets in the state. The number is 0 while there is no shortcut. */
const NUMBER = BASE_SHORTCUT;
const PAGE = BASE_SHORTCUT + 4;
const FOLLOWERS = BASE_SHORTCUT + 8;
const ARGUMENT = BASE_SHORTCUT + 12;

const ARGUMENT_SIZE = 16;
const BASE_WORD = 4;

/**
 * From now on call `number` gives 0 without stopping the CPU, if EBX points into the same page as `address` and at
 * the same words but for the base. FS and GS take that base if their bits are set in `followers`.
 */
export function startBaseShortcut(
  { words }: Context,
  memory: GuestMemory,
  number: number,
  address: number,
  followers: number,
): void {
  for (let at = 0; at < ARGUMENT_SIZE; at += 4) words[(ARGUMENT + at) / 4] = memory.read32(address + at);
  words[NUMBER / 4] = number;
  words[PAGE / 4] = address & -PAGE_SIZE;
  words[FOLLOWERS / 4] = followers;
}

/** Returns the argument of the last call that was served. */
export function endBaseShortcut({ words }: Context): Uint8Array {
  words[NUMBER / 4] = 0;
  return new Uint8Array(words.buffer, words.byteOffset + ARGUMENT, ARGUMENT_SIZE);
}

export function describeBaseShortcut(b: Builder, next: number): void {
  const state = (offset: number): I32 => b.loadState(I32, offset);
  const [number, address] = [b.get(GENERAL[EAX]), b.get(GENERAL[EBX])];
  const isInPage = address.sub(state(PAGE)).leU(PAGE_SIZE - ARGUMENT_SIZE);
  const isCandidate = select(number, number.eq(state(NUMBER)).and(isInPage), 0);
  // Loads cannot be skipped, so other calls read the code itself, which is sure to be there.
  const argument = select(isCandidate, address, b.pc & -ARGUMENT_SIZE);
  const base = b.load32(argument.add(BASE_WORD));
  const served = [0, 8, 12].reduce(
    (same, at) => same.and(b.load32(argument.add(at)).eq(state(ARGUMENT + at))),
    isCandidate,
  );

  const update = (offset: number, condition: I32): void => b.storeState(offset, select(condition, base, state(offset)));
  update(ARGUMENT + BASE_WORD, served);
  for (const segment of [FS, GS]) update(segmentRecord(segment) + BASE, served.and(state(FOLLOWERS).shrU(segment)));
  b.set(GENERAL[EAX], select(served, 0, number));
  b.branchIf(served, next);
}
