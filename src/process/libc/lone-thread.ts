// A static program that uses nothing of pthreads gets a control block and a DTV from uClibc, but no thread id.
import type { Memory } from "../memory.js";
import { dtvPointerOffset, isDtv } from "./nptl.js";

const MAX_BYTES = 2 ** 21;

/** The pointer of a process's only thread, if exactly one control block can be found. */
export function findLonePointer(memory: Memory): number | undefined {
  const { abi } = memory;
  if (!abi.blocksAbove) return undefined;
  const found: number[] = [];
  let budget = MAX_BYTES;
  // It is at the start of the heap, which follows the program's data.
  for (const { start, end } of memory.writableRegions) {
    const words = memory.fields(start, Math.min(end - start, budget));
    if (!words) continue;
    budget -= words.bytes.length;
    for (let offset = 0; offset + abi.wordSize <= words.bytes.length; offset += abi.wordSize) {
      const [dtv, pointer] = [words.word(offset), start + offset - dtvPointerOffset(abi)];
      // Its DTV lies in that data, and is still at generation 0.
      const isInitial = dtv >= memory.writableRegions[0].start && dtv < start + offset && memory.word(dtv) === 0;
      if (isInitial && isDtv(memory, dtv, pointer, "uClibc")) found.push(pointer);
    }
  }
  return found.length === 1 ? found[0] : undefined;
}
