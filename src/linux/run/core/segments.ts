import { PAGE_SIZE, READ } from "../../../cpu/index.js";
import { isElf } from "../../../elf/index.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { DONT_DUMP, type Mapping, withRange } from "../../memory/mapping.js";
import { SharedMemory } from "../../memory/shared-pages.js";

/** A 64-bit program may reserve terabytes, so of a mapping larger than this only the parts in use are dumped. */
const LARGEST_WHOLE = 128 << 20;
/** Shorter runs of unused pages are dumped with their neighbours. */
const LEAST_GAP = 1 << 20;
/** How many segments the splitting of large mappings may add. */
const MAX_EXTRA_SEGMENTS = 1 << 16;

/** A mapping or a part of one, of which the core holds the first `size` bytes. */
export interface Dumped {
  readonly mapping: Mapping;
  readonly size: number;
}

export function dumpedParts(space: AddressSpace): Dumped[] {
  const wholes = space.mappings().map((mapping) => ({ mapping, size: dumpedSize(space, mapping) }));
  if (!space.abi.frontEnd.is64Bit) return wholes;
  for (let gap = LEAST_GAP; ; gap *= 2) {
    const parts = wholes.flatMap((whole) =>
      whole.size > LARGEST_WHOLE && !whole.mapping.shared ? partsInUse(space, whole.mapping, gap) : whole,
    );
    if (parts.length <= wholes.length + MAX_EXTRA_SEGMENTS) return parts;
  }
}

/** Linux's default: private memory that was written to, shared anonymous memory, and the first page of ELF files. */
function dumpedSize(space: AddressSpace, { start, end, file, offset, shared, rights, flags }: Mapping): number {
  const { memory } = space;
  if (flags & DONT_DUMP) return 0;
  if (shared) return file instanceof SharedMemory ? end - start : 0;
  if (memory.usedPages(start, end - start).some((page) => memory.isDirty(page))) return end - start;
  const magic = file && offset === 0 && rights & READ ? space.peek(start, 4) : undefined;
  return magic && isElf(magic) ? PAGE_SIZE : 0;
}

function partsInUse({ memory }: AddressSpace, mapping: Mapping, gap: number): Dumped[] {
  const runs = [{ start: mapping.start, end: mapping.start }];
  for (const page of memory.usedPages(mapping.start, mapping.end - mapping.start)) {
    const last = runs[runs.length - 1];
    if (page - last.end < gap) last.end = page + PAGE_SIZE;
    else runs.push({ start: page, end: page + PAGE_SIZE });
  }
  return runs.map(({ start, end }, index) => ({
    mapping: withRange(mapping, start, runs[index + 1]?.start ?? mapping.end),
    size: end - start,
  }));
}
