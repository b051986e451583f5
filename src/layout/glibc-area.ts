// Reads the state of the static TLS area from the memory of glibc's dynamic linker. No symbol leads to it.

import type { Region } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { LinkedTls } from "../process/libc/linked-tls.js";
import { NptlBlocks } from "../process/libc/nptl-blocks.js";
import type { Memory } from "../process/memory.js";
import type { Target } from "../process/target.js";
import { type AreaState, type Place, roundUp, type Surplus, surplusOf } from "./area.js";
import { assumedGlibc, type Environment, FirstRelease, type Glibc } from "./c-library.js";
import type { Library } from "./library.js";

const AUXILIARY_RSEQ = { size: 27, alignment: 28 };
/** On x86 the recorded size includes the thread's structure, whose own size differs by release. */
const THREAD_STRUCTURE_BYTES = { least: 1024, most: 4096 };
/** The last release of each way to keep the state, for a process whose libc.so.6 is not at hand. */
const LAST = {
  withoutTunable: FirstRelease.tunable - 1,
  withWritableSize: 33,
  withoutRseq: FirstRelease.rseqBlock - 1,
};

/** The variables that follow the pointer to the table of modules. */
interface Counters {
  readonly startCount: number;
  readonly used: number;
  readonly optional?: number;
  /** The size and alignment are here until 2.33. Later they lie in read-only data, followed by the surplus. */
  readonly extent?: Extent;
}

interface Extent {
  readonly size: number;
  readonly alignment: number;
  readonly surplus?: number;
}

export interface GlibcState {
  readonly libc: Glibc;
  readonly surplus: Surplus;
  readonly area: AreaState;
}

interface KnownFacts {
  readonly linkerData: Region;
  readonly records: ReadonlyMap<Library, LinkedTls>;
  readonly environment: Environment;
  readonly release?: number;
}

export function readGlibcState({ memory, auxiliaryVector }: Target, facts: KnownFacts): GlibcState {
  const { linkerData, records, environment, release } = facts;
  const { blocksAbove, controlBlockSize } = memory.abi;
  if (records.size === 0) throw unreadable();
  const counters = readCounters(
    memory,
    new NptlBlocks(memory, "glibc", linkerData, [...records.values()]).findSlotListPointer(),
  );
  const { places, usedDynamically } = readPlaces(memory, records, counters.startCount);
  const blocks = [...places.values()];
  const startEnd = blocks.reduce(
    (most, { cause, end }) => Math.max(most, cause === "start" ? end : 0),
    controlBlockSize,
  );

  const rseq = {
    size: auxiliaryVector.get(AUXILIARY_RSEQ.size) ?? 0,
    alignment: auxiliaryVector.get(AUXILIARY_RSEQ.alignment) ?? 0,
  };
  const pastRseq = ({ rseq }: Surplus): number => (rseq ? roundUp(startEnd, rseq.alignment) + rseq.size : startEnd);
  const rseqEnd = pastRseq(surplusOf(assumedGlibc(), environment, rseq));
  const mayHaveRseq =
    counters.used >= rseqEnd && blocks.every(({ cause, start }) => cause === "start" || start >= rseqEnd);
  const hasTunable = counters.optional !== undefined;
  const libc: Glibc = release ? { name: "glibc", release, hasTunable } : guessGlibc(counters, mayHaveRseq);

  const asked = surplusOf(libc, environment, rseq);
  const atStart = pastRseq(asked);
  const extent = counters.extent ?? findExtent(memory, linkerData, atStart);
  const surplusBytes = extent?.surplus ?? asked.fixed + asked.tunable;
  if (!extent || !isConsistent(memory, extent, atStart + surplusBytes)) throw unreadable();
  const size = blocksAbove ? extent.size : roundUp(atStart + surplusBytes, extent.alignment);
  const { used, optional = Number.POSITIVE_INFINITY } = counters;
  if (used > size || blocks.some(({ end }) => end > used)) throw unreadable();
  return {
    libc,
    surplus: { ...asked, tunable: surplusBytes - asked.fixed },
    area: { size, used, atStart, optional, places, usedDynamically },
  };
}

function unreadable(): InspectError {
  return new InspectError("cannot tell how much room is left: the dynamic linker's record of it cannot be read");
}

function isAlignment(value: number): boolean {
  return value >= 16 && value <= 2 ** 24 && Number.isInteger(Math.log2(value));
}

function readCounters(memory: Memory, slotListPointer: number | undefined): Counters {
  const words = slotListPointer && memory.fields(slotListPointer, 6 * memory.abi.wordSize);
  if (!words) throw unreadable();
  const [startCount, second, third, fourth, fifth] = [1, 2, 3, 4, 5].map((index) => words.wordAt(index));
  // In every release a pointer follows the counters, and it cannot be mistaken for an alignment or a size.
  if (!isAlignment(fourth)) return { startCount, used: second, optional: third };
  const optional = fifth <= second ? fifth : undefined;
  return { startCount, used: third, optional, extent: { size: second, alignment: fourth } };
}

function readPlaces(
  { abi }: Memory,
  records: KnownFacts["records"],
  startCount: number,
): Pick<AreaState, "places" | "usedDynamically"> {
  const [places, usedDynamically] = [new Map<Library, Place>(), new Set<Library>()];
  // The first offset that cannot be a block's means "none yet", and the one below it "dynamic for good".
  const none = abi.blocksAbove && abi.controlBlockSize === 0 ? -1 : 0;
  for (const [library, { offset, size, id }] of records) {
    if (offset === none - 1) usedDynamically.add(library);
    if (offset <= none) continue;
    const start = abi.blocksAbove ? offset : offset - size;
    places.set(library, { start, end: start + size, from: start, cause: id <= startCount ? "start" : "initial-exec" });
  }
  return { places, usedDynamically };
}

function findExtent(memory: Memory, { start, end }: Region, atStart: number): Extent | undefined {
  const step = memory.abi.wordAlignment;
  for (let at = start; at < end; at += step) {
    const alignment = memory.word(at, 1) ?? 0;
    if (!isAlignment(alignment)) continue;
    const extent = { size: memory.word(at) ?? 0, alignment, surplus: memory.word(at, 2) ?? 0 };
    if (extent.surplus > 0 && isConsistent(memory, extent, atStart + extent.surplus)) return extent;
  }
  return undefined;
}

/** Whether an area of this extent is what glibc makes when it wants `bytes`. */
function isConsistent({ abi }: Memory, { size, alignment }: Extent, bytes: number): boolean {
  if (abi.blocksAbove) return size % 16 === 0 && size >= bytes && size < bytes + 128;
  const structure = size - roundUp(bytes, alignment);
  return size % 64 === 0 && structure >= THREAD_STRUCTURE_BYTES.least && structure <= THREAD_STRUCTURE_BYTES.most;
}

function guessGlibc({ extent, optional }: Counters, mayHaveRseq: boolean): Glibc {
  if (extent) return assumedGlibc(optional === undefined ? LAST.withoutTunable : LAST.withWritableSize);
  return mayHaveRseq ? assumedGlibc() : assumedGlibc(LAST.withoutRseq);
}
