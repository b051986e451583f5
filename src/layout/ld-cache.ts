import { catchElfError, type Encoding, Fields } from "../elf/index.js";
import type { FoundFile } from "../files/finder.js";

const MAGIC = "glibc-ld.so.cache1.1";
const [HEADER_SIZE, ENTRY_SIZE] = [48, 24];
/** Until glibc 2.32 a table in libc5's format came first. */
const OLD = { magic: "ld.so-1.7.0", headerSize: 16, entrySize: 12 };
const MAX_CACHE_BYTES = 2 ** 22;
const MAX_PATHS = 64;

/**
 * Returns a function that gives the paths that /etc/ld.so.cache has for a name, best first. A damaged cache has none.
 */
export function readLdCache(file: FoundFile | undefined, encoding: Encoding): (name: string) => string[] {
  const whole = new Fields(file?.source.read(0, MAX_CACHE_BYTES) ?? new Uint8Array(), encoding);
  let index: Map<string, (() => string)[]> | undefined;
  return (name: string) => {
    index ??= catchElfError(
      () => indexOf(currentTable(whole)),
      () => new Map(),
    );
    return (index.get(name) ?? []).slice(0, MAX_PATHS).map((path) => path());
  };
}

function indexOf(table: Fields | undefined): Map<string, (() => string)[]> {
  const index = new Map<string, (() => string)[]>();
  if (!table) return index;
  for (const entry of table.slice(HEADER_SIZE, table.u32(MAGIC.length) * ENTRY_SIZE).records(ENTRY_SIZE)) {
    const isForSomeProcessors = entry.u32(16) !== 0 || entry.u32(20) !== 0;
    if (isForSomeProcessors) continue;
    const [name, path] = [table.string(entry.u32(4), 256), (): string => table.string(entry.u32(8))];
    if (!index.get(name)?.push(path)) index.set(name, [path]);
  }
  return index;
}

function currentTable(whole: Fields): Fields | undefined {
  const hasOld = whole.string(0, OLD.magic.length) === OLD.magic;
  const oldEnd = hasOld ? OLD.headerSize + whole.u32(12) * OLD.entrySize : 0;
  // It is aligned as its machine aligns 64-bit integers.
  const start = [oldEnd, oldEnd + 4].find((at) => whole.string(at, MAGIC.length) === MAGIC);
  return start === undefined ? undefined : whole.slice(start);
}
