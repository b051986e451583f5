import { DynamicTag, readAddress, readDynamicSection, tagEntries } from "./dynamic.js";
import { corrupt } from "./error.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";

export interface DynamicSymbol {
  readonly name: string;
  /** The symbol version that defines it, or that a reference to it requires. */
  readonly version?: string;
  readonly binding: "local" | "global" | "weak" | "unique";
  readonly defined: boolean;
  /** Its visibility is not the default, so no other module's definition can take its place. */
  readonly bindsLocally: boolean;
}

const BINDINGS: Readonly<Record<number, DynamicSymbol["binding"]>> = { 0: "local", 2: "weak", 10: "unique" };
const MAX_NEEDED = 8192;
const MAX_TEXT_BYTES = 2 ** 17;
/** A symbol's version is an index of 15 bits. 0 and 1 stand for none. */
const VERSION_INDEX = 0x7fff;

export const symbolSize = (wordSize: number): number => (wordSize === 8 ? 24 : 16);

/** What a dynamic linker reads of a file: its dynamic section, and the tables that this points to. */
export class DynamicTable {
  readonly #values = new Map<number, number>();
  readonly #needed: number[] = [];
  #strings?: Fields;
  #versions?: Map<number, number>;

  constructor(readonly file: ElfFile) {
    for (const [tag, { value }] of tagEntries(readDynamicSection(file))) {
      if (tag === DynamicTag.needed) this.#needed.push(value);
      else this.#values.set(tag, value);
    }
  }

  value(tag: number): number | undefined {
    return this.#values.get(tag);
  }

  /** The string that a tag names. */
  text(tag: number): string | undefined {
    const offset = this.value(tag);
    return offset === undefined ? undefined : this.strings.string(offset, MAX_TEXT_BYTES);
  }

  needed(): string[] {
    if (this.#needed.length > MAX_NEEDED) throw corrupt(`it needs ${this.#needed.length} libraries`);
    return this.#needed.map((offset) => this.strings.string(offset));
  }

  get strings(): Fields {
    this.#strings ??= this.#read(this.value(DynamicTag.strings) ?? 0, this.value(DynamicTag.stringsSize) ?? 0);
    return this.#strings;
  }

  symbolEntries(): Fields | undefined {
    const address = this.value(DynamicTag.symbols);
    if (address === undefined || this.value(DynamicTag.strings) === undefined) return undefined;
    return this.#read(address, this.#symbolCount() * symbolSize(this.file.header.wordSize));
  }

  /** The indices of the symbols of one SymbolType. */
  *symbolsOfType(type: number): Generator<number> {
    const { wordSize } = this.file.header;
    const [bytes = [], size] = [this.symbolEntries()?.bytes, symbolSize(wordSize)];
    for (let at = wordSize === 8 ? 4 : 12, index = 0; at < bytes.length; at += size, index++) {
      if ((bytes[at] & 0xf) === type) yield index;
    }
  }

  symbol(index: number): DynamicSymbol {
    const { wordSize } = this.file.header;
    const size = symbolSize(wordSize);
    const entry = this.#read((this.value(DynamicTag.symbols) ?? 0) + index * size, size);
    const kind = entry.slice(wordSize === 8 ? 4 : 12);
    return {
      name: this.strings.string(entry.u32(0)),
      version: this.#versionOf(index),
      binding: BINDINGS[kind.u8(0) >> 4] ?? "global",
      defined: kind.u16(2) !== 0,
      bindsLocally: (kind.u8(1) & 3) !== 0,
    };
  }

  #versionOf(index: number): string | undefined {
    const address = this.value(DynamicTag.symbolVersions);
    const version = address === undefined ? 0 : this.#read(address + 2 * index, 2).u16(0) & VERSION_INDEX;
    if (version < 2) return undefined;
    this.#versions ??= this.#readVersions();
    const name = this.#versions.get(version);
    return name === undefined ? undefined : this.strings.string(name);
  }

  /** Where each version's name is. Definitions form one list; needs form a list for each library. */
  #readVersions(): Map<number, number> {
    const names = new Map<number, number>();
    const budget = { records: 2 * VERSION_INDEX };
    for (const [at, definition] of this.#chain(this.value(DynamicTag.definedVersions), 20, budget)) {
      names.set(definition.u16(4), this.#read(at + definition.u32(12), 4).u32(0));
    }
    for (const [at, library] of this.#chain(this.value(DynamicTag.neededVersions), 16, budget)) {
      for (const [, need] of this.#chain(at + library.u32(8), 16, budget)) names.set(need.u16(6), need.u32(8));
    }
    return names;
  }

  /** Follows a list in which each record ends with the offset of the next. */
  *#chain(first: number | undefined, size: number, budget: { records: number }): Generator<[number, Fields]> {
    for (let at = first; at !== undefined; ) {
      if (budget.records-- === 0) throw corrupt("its list of versions does not end");
      const record = this.#read(at, size);
      yield [at, record];
      at = record.u32(size - 4) ? at + record.u32(size - 4) : undefined;
    }
  }

  #symbolCount(): number {
    const [hash, gnuHash] = [this.value(DynamicTag.hash), this.value(DynamicTag.gnuHash)];
    if (hash !== undefined) return this.#read(hash, 8).u32(4);
    return gnuHash === undefined ? (this.value(DynamicTag.mipsSymbolCount) ?? 0) : this.#countFromGnuHash(gnuHash);
  }

  /** A GNU hash table has no symbol count, so this finds the end of the chain that starts at the highest index. */
  #countFromGnuHash(address: number): number {
    const header = this.#read(address, 16);
    const [bucketCount, firstHashed, filterWords] = [header.u32(0), header.u32(4), header.u32(8)];
    const bucketsAt = address + 16 + filterWords * this.file.header.wordSize;
    const buckets = this.#read(bucketsAt, 4 * bucketCount);
    let last = 0;
    for (let at = 0; at < buckets.bytes.length; at += 4) last = Math.max(last, buckets.u32(at));
    if (last < firstHashed) return firstHashed;
    const chainsAt = bucketsAt + 4 * (bucketCount - firstHashed);
    while ((this.#read(chainsAt + 4 * last, 4).u32(0) & 1) === 0) last++;
    return last + 1;
  }

  #read(address: number, length: number): Fields {
    return readAddress(this.file, address, length, "dynamic symbols");
  }
}
