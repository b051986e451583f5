/** Signal sets, siginfo and stack_t as a guest's architecture numbers and lays them out. */

import type { StackDescription } from "../tasks/signals/alternate-stack.js";
import type { Thread } from "../tasks/thread.js";
import type { Conventions } from "./conventions.js";
import { EINVAL, fail } from "./errno.js";
import type { SignalInfo } from "./signal-info.js";
import type { SignalSet } from "./signals.js";
import { readWords, writeWords } from "./user-memory.js";

export const SIGINFO_WORDS = 32;
/** What the kernel keeps of a siginfo that a program supplies. */
const KEPT_SIGINFO_WORDS = 8;

/** Checks a signal number that a guest passed. Zero is let through. */
export function signalFromGuest({ abi }: Thread, signal: number): number {
  if (signal < 0 || signal > abi.conventions.signalCount) fail(EINVAL);
  return abi.conventions.signals.fromGuest(signal);
}

export function checkSetSize({ abi }: Thread, size: number): void {
  if (size !== abi.conventions.signalCount / 8) fail(EINVAL);
}

export function setToWords(conventions: Conventions, set: SignalSet): number[] {
  const words = [renumberBits(conventions, Number(set & 0xffffffffn), "toGuest")];
  for (let rest = set >> 32n; words.length < conventions.signalCount / 32; rest >>= 32n) {
    words.push(Number(rest & 0xffffffffn));
  }
  return words;
}

export function setFromWords(conventions: Conventions, words: readonly number[]): SignalSet {
  let set = 0n;
  for (let index = words.length - 1; index > 0; index--) set = (set | BigInt(words[index])) << 32n;
  return set | BigInt(renumberBits(conventions, words[0], "fromGuest"));
}

export function readSet({ abi, memory }: Thread, address: number): SignalSet {
  return setFromWords(abi.conventions, readWords(memory, address, abi.conventions.signalCount / 32));
}

export function writeSet({ abi, memory }: Thread, address: number, set: SignalSet): void {
  writeWords(memory, address, setToWords(abi.conventions, set));
}

/** Only the signals of the first word differ between architectures. */
function renumberBits({ signals }: Conventions, word: number, direction: "toGuest" | "fromGuest"): number {
  if (signals.isIdentity || word === 0 || word === 0xffffffff) return word;
  let renumbered = 0;
  for (let bit = 0; bit < 32; bit++) {
    if ((word >>> bit) & 1) renumbered |= 1 << (signals[direction](bit + 1) - 1);
  }
  return renumbered >>> 0;
}

export function infoToWords(conventions: Conventions, { signal, code, errno = 0, fields }: SignalInfo): number[] {
  const guestCode = conventions.signalCodes.toGuest(code);
  const header = conventions.codeBeforeErrno ? [guestCode, errno] : [errno, guestCode];
  const words = [conventions.signals.toGuest(signal), ...header, ...fields];
  while (words.length < SIGINFO_WORDS) words.push(0);
  return words;
}

export function writeInfo({ abi, memory }: Thread, address: number, info: SignalInfo): void {
  writeWords(memory, address, infoToWords(abi.conventions, info));
}

export function readInfo({ abi, memory }: Thread, address: number, signal: number): SignalInfo {
  const [, second, third, ...fields] = readWords(memory, address, KEPT_SIGINFO_WORDS);
  const [code, errno] = abi.conventions.codeBeforeErrno ? [second, third] : [third, second];
  return { signal, code: abi.conventions.signalCodes.fromGuest(code | 0), errno, fields };
}

export function stackToWords({ stackFields }: Conventions, stack: StackDescription): number[] {
  return stackFields.map((field) => stack[field]);
}

export function readStack({ abi, memory }: Thread, address: number): StackDescription {
  return readFields(readWords(memory, address, 3), abi.conventions.stackFields);
}

/** Names the words of a structure. */
export function readFields<Field extends string>(
  words: readonly number[],
  fields: readonly Field[],
): Record<Field, number> {
  return Object.fromEntries(fields.map((field, index) => [field, words[index]])) as Record<Field, number>;
}
