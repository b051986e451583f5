import { EXECUTE, type GuestMemory } from "../memory.js";
import type { BlockImage } from "./interpreter/encoder.js";
import type { Outline } from "./outline.js";

export interface SharedBlock {
  readonly outline: Outline;
  readonly image: BlockImage;
}

interface Entry extends SharedBlock {
  readonly mode: number;
  /** The guest's bytes in the outline's ranges. */
  readonly code: readonly number[];
  /** Other code that has been at the same address. */
  other: Entry | undefined;
}

/** The store is emptied when its images reach this many words. */
const MAX_WORDS = 8 << 20;
const MAX_VERSIONS = 4;

/** Decoded blocks that the CPUs of one instruction set pass on, so that `fork` and `execve` do not decode them again. */
export class SharedBlocks {
  private readonly entries = new Map<number, Entry>();
  private words = 0;

  /** A block that was made from the very bytes that are at the address now. */
  find(memory: GuestMemory, address: number, mode: number): SharedBlock | undefined {
    let entry = this.entries.get(address);
    while (entry && (entry.mode !== mode || !matches(memory, entry))) entry = entry.other;
    return entry;
  }

  add(memory: GuestMemory, outline: Outline, image: BlockImage, mode: number): void {
    if (this.words > MAX_WORDS) {
      this.entries.clear();
      this.words = 0;
    }
    this.words += image.words.length;
    const { start, ranges } = outline;
    const code: number[] = [];
    for (let i = 0; i < ranges.length; i += 2)
      for (let at = ranges[i]; at < ranges[i + 1]; at++) code.push(memory.bytes[at]);
    const entry: Entry = { outline, image, mode, code, other: this.entries.get(start) };
    this.entries.set(start, entry);
    let oldest: Entry | undefined = entry;
    for (let versions = 1; oldest && versions < MAX_VERSIONS; versions++) oldest = oldest.other;
    if (oldest) oldest.other = undefined;
  }
}

function matches(memory: GuestMemory, { outline: { ranges }, code }: Entry): boolean {
  const { bytes } = memory;
  let index = 0;
  for (let i = 0; i < ranges.length; i += 2) {
    const length = ranges[i + 1] - ranges[i];
    if (memory.accessible(ranges[i], length, EXECUTE) < length) return false;
    for (let at = ranges[i]; at < ranges[i + 1]; at++) if (bytes[at] !== code[index++]) return false;
  }
  return true;
}
