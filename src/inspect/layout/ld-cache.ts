import { type Encoding, Fields } from "../../elf/index.js";
import { ifUnsound } from "../error.js";
import type { FoundFile } from "./files.js";

const MAGIC = "glibc-ld.so.cache1.1";
const [HEADER_SIZE, ENTRY_SIZE] = [48, 24];
/** Until glibc 2.32 a table in libc5's format came first. */
const OLD = { magic: "ld.so-1.7.0", headerSize: 16, entrySize: 12 };
const MAX_CACHE_BYTES = 2 ** 24;

/** The paths that /etc/ld.so.cache has for each name, best first. A damaged cache gives what it can. */
export function readLdCache(file: FoundFile | undefined, encoding: Encoding): Map<string, string[]> {
  const paths = new Map<string, string[]>();
  const read = (whole: Fields): void => {
    const cache = currentTable(whole);
    for (const entry of cache?.slice(HEADER_SIZE, cache.u32(MAGIC.length) * ENTRY_SIZE).records(ENTRY_SIZE) ?? []) {
      const isForSomeProcessors = entry.u32(16) !== 0 || entry.u32(20) !== 0;
      if (!cache || isForSomeProcessors) continue;
      const [name, path] = [cache.string(entry.u32(4), 256), cache.string(entry.u32(8))];
      if (!paths.get(name)?.push(path)) paths.set(name, [path]);
    }
  };
  if (file) {
    ifUnsound(
      () => read(new Fields(file.source.read(0, MAX_CACHE_BYTES), encoding)),
      () => undefined,
    );
  }
  return paths;
}

function currentTable(whole: Fields): Fields | undefined {
  const hasOld = whole.string(0, OLD.magic.length) === OLD.magic;
  const oldEnd = hasOld ? OLD.headerSize + whole.u32(12) * OLD.entrySize : 0;
  // It is aligned as its machine aligns 64-bit integers.
  const start = [oldEnd, oldEnd + 4].find((at) => whole.string(at, MAGIC.length) === MAGIC);
  return start === undefined ? undefined : whole.slice(start);
}
