import {
  type ByteSource,
  catchElfError,
  type ElfFile,
  type Region,
  readSections,
  readSymbols,
  regionAt,
  SectionType,
  SymbolType,
} from "../elf/index.js";
import { readableName } from "./demangle/readable.js";

export interface SymbolMatch {
  /** Demangled. */
  readonly name: string;
  /** From the start of the symbol. */
  readonly offset: number;
  readonly isFunction: boolean;
}

interface NamedRegion extends Region {
  readonly symbol: string;
  readonly isFunction: boolean;
  name?: string;
}

/** The function or variable that covers an address, which is the file's own, without any load bias. */
export function symbolAt(file: ElfFile, address: number): SymbolMatch | undefined {
  const region = regionAt(namedRegions(file), address);
  if (!region) return undefined;
  region.name ??= readableName(region.symbol);
  return { name: region.name, offset: address - region.start, isFunction: region.isFunction };
}

/** Runs `read` once for each file. A guest may be inspected at every step. */
function perFile<T>(read: (file: ElfFile) => T, ifDamaged: T): (file: ElfFile) => T {
  const known = new WeakMap<ByteSource, T>();
  return (file: ElfFile) => {
    const result =
      known.get(file.source) ??
      catchElfError(
        () => read(file),
        () => ifDamaged,
      );
    known.set(file.source, result);
    return result;
  };
}

/** Whether it is a separate debug file, which has the program's headers and none of its bytes. */
export const isDebugOnly = perFile(
  (file) => readSections(file).some(({ name, type }) => name === ".text" && type === SectionType.noBits),
  true,
);

/** In ascending order, and not overlapping. Of aliases, the shortest name is kept. */
const namedRegions = perFile((file): NamedRegion[] => {
  const all: NamedRegion[] = [];
  for (const type of [SymbolType.object, SymbolType.function]) {
    for (const { name, value, size } of readSymbols(file, type)) {
      if (size > 0)
        all.push({ start: value, end: value + size, symbol: name, isFunction: type === SymbolType.function });
    }
  }
  const kept: NamedRegion[] = [];
  for (const region of all.sort((a, b) => a.start - b.start || a.symbol.length - b.symbol.length)) {
    if (region.start >= (kept.at(-1)?.end ?? 0)) kept.push(region);
  }
  return kept;
}, []);
