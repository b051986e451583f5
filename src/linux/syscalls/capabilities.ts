/** An ordinary user has no capabilities, and can gain none. */

import { WRITE } from "../../cpu/index.js";
import { EINVAL, EPERM } from "../abi/errno.js";
import { readWords } from "../abi/user-memory.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { threadById } from "./identity.js";

const NEWEST_VERSION = 0x20080522;
/** How many words hold the effective, permitted and inheritable sets, by the version in the header. */
const SET_WORDS: Readonly<Record<number, number>> = { 429392688: 3, 537333798: 6, [NEWEST_VERSION]: 6 };

/** A header with an unknown version is given the newest, which is how programs ask for that. */
function wordsFor({ memory }: Thread, header: number): number | undefined {
  const words = SET_WORDS[memory.read32(header)];
  if (words === undefined) memory.write32(header, NEWEST_VERSION);
  return words;
}

function capget(thread: Thread, header: number, sets: number): number {
  const words = wordsFor(thread, header);
  if (sets === 0) return 0;
  const tid = thread.memory.read32(header + 4) | 0;
  if (words === undefined || tid < 0) return -EINVAL;
  threadById(thread, tid);
  thread.memory.range(sets, 4 * words, WRITE).fill(0);
  return 0;
}

function capset(thread: Thread, header: number, sets: number): number {
  const words = wordsFor(thread, header);
  if (words === undefined) return -EINVAL;
  const tid = thread.memory.read32(header + 4);
  if (tid !== 0 && tid !== thread.tid) return -EPERM;
  return readWords(thread.memory, sets, words).some(Boolean) ? -EPERM : 0;
}

export const capabilityCalls: Syscalls = {
  capget: syscall("ptr ptr", capget),
  capset: syscall("ptr ptr", capset),
};
