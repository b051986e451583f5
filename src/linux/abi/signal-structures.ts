/** Signal sets and siginfo as a guest's architecture numbers and lays them out. */

import { READ } from "../../cpu/index.js";
import type { Conventions } from "./conventions.js";
import { EINVAL, fail } from "./errno.js";
import { SI_KERNEL, SI_TIMER, SI_USER, type SignalInfo } from "./signal-info.js";
import { has, type SignalSet, SYNCHRONOUS } from "./signals.js";
import { roundUp, Struct } from "./struct.js";
import { type DataModel, packWords, readWords, type User, writeWords } from "./user-memory.js";

export interface SignalAbi extends DataModel {
  readonly conventions: Conventions;
}

export interface SignalUser extends User {
  readonly abi: SignalAbi;
}

const SIGINFO_SIZE = 128;

// The forms of a siginfo's union.
const FROM_PROCESS = new Struct({ pid: "i32", uid: "u32", value: "opaque" });
const FROM_TIMER = new Struct({ timer: "i32", overrun: "i32", value: "opaque" });
const FROM_CHILD = new Struct({ pid: "i32", uid: "u32", status: "i32", userTime: "long", systemTime: "long" });
const FROM_FAULT = new Struct({ address: "ptr" });

/** Undefined if there is no such signal. */
export function knownSignal({ abi: { conventions } }: SignalUser, signal: number): number | undefined {
  return signal < 0 || signal > conventions.signalCount ? undefined : conventions.signals.fromGuest(signal);
}

/** Checks a signal number that a guest passed. Zero is let through. */
export function signalFromGuest(user: SignalUser, signal: number): number {
  return knownSignal(user, signal) ?? fail(EINVAL);
}

export function checkSetSize({ abi }: SignalUser, size: number): void {
  if (size !== abi.conventions.signalCount / 8) fail(EINVAL);
}

/** As 32-bit words, the lowest signals first. */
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

export function readSet({ abi, memory }: SignalUser, address: number): SignalSet {
  return setFromWords(
    abi.conventions,
    inMemoryOrder(abi, readWords(memory, address, abi.conventions.signalCount / 32)),
  );
}

export function writeSet({ abi, memory }: SignalUser, address: number, set: SignalSet): void {
  writeWords(memory, address, inMemoryOrder(abi, setToWords(abi.conventions, set)));
}

export function packSet(abi: SignalAbi, set: SignalSet): Uint8Array {
  return packWords(inMemoryOrder(abi, setToWords(abi.conventions, set)), abi.littleEndian);
}

/** A set is an array of longs, so where those are big-endian and 64 bits wide, the words swap in pairs. */
function inMemoryOrder({ wordSize, littleEndian }: DataModel, words: number[]): number[] {
  return wordSize === 8 && !littleEndian ? words.map((_, index) => words[index ^ 1]) : words;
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

export function packInfo(abi: SignalAbi, { signal, code, errno, cause, taken, ...details }: SignalInfo): Uint8Array {
  const { infoHeader, signals, signalCodes } = abi.conventions;
  const bytes = new Uint8Array(SIGINFO_SIZE);
  const header = { signal: signals.toGuest(signal), errno, code: signalCodes.toGuest(code) };
  infoHeader.packInto(abi, bytes, 0, header);
  unionOf(signal, code).packInto(abi, bytes, unionOffset(abi), details);
  return bytes;
}

export function writeInfo({ abi, memory }: SignalUser, address: number, info: SignalInfo): void {
  memory.write(address, packInfo(abi, info));
}

/** `signal` takes the place of the one that the structure names. */
export function readInfo(user: SignalUser, address: number, signal: number): SignalInfo {
  const { abi, memory } = user;
  memory.check(address, unionOffset(abi) + FROM_CHILD.size(abi), READ);
  const header = abi.conventions.infoHeader.read(user, address);
  const code = abi.conventions.signalCodes.fromGuest(header.code);
  return { ...unionOf(signal, code).read(user, address + unionOffset(abi)), signal, code, errno: header.errno };
}

function unionOffset(abi: SignalAbi): number {
  return roundUp(abi.conventions.infoHeader.size(abi), abi.wordSize);
}

function unionOf(signal: number, code: number): Struct {
  if (code === SI_TIMER) return FROM_TIMER;
  if (code <= SI_USER || code >= SI_KERNEL) return FROM_PROCESS;
  return has(SYNCHRONOUS, signal) ? FROM_FAULT : FROM_CHILD;
}
