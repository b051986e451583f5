import { isAllZero } from "../compression/index.js";
import { type Abi, Fields, PAGE_SIZE, type Region, regionAt } from "../elf/index.js";

/** Returns all `length` bytes, or nothing. */
export type ReadBytes = (address: number, length: number) => Uint8Array | undefined;

const MAX_CACHED_PAGES = 2048;
const MAX_STRING_BYTES = 4096;

/** A target's address space. Any part may be missing, so every read can answer `undefined`. */
export class Memory {
  readonly #read: ReadBytes;
  readonly #pages = new Map<number, Fields | undefined>();
  readonly #zerosMissingIn = new Set<Region>();

  constructor(
    readonly abi: Abi,
    read: ReadBytes,
    /** Where thread structures can be searched for, in ascending order. */
    readonly writableRegions: readonly Region[] = [],
  ) {
    this.#read = read;
  }

  fields(address: number, length: number): Fields | undefined {
    const offset = address % PAGE_SIZE;
    const page = offset + length <= PAGE_SIZE ? this.#page(address - offset) : undefined;
    return page && offset >= 0 ? page.slice(offset, length) : this.#uncached(address, length);
  }

  u32(address: number): number | undefined {
    return this.fields(address, 4)?.u32(0);
  }

  /** Element `index` of the array of words at `address`, without any pointer tag. */
  word(address: number, index = 0): number | undefined {
    const { wordSize } = this.abi;
    return this.fields(address + index * wordSize, wordSize)?.address(0);
  }

  string(address: number): string | undefined {
    for (let length = 0; length < MAX_STRING_BYTES; ) {
      const part = this.fields(address + length, PAGE_SIZE - ((address + length) % PAGE_SIZE));
      if (!part) return undefined;
      length += part.bytes.length;
      if (part.bytes.includes(0)) return this.fields(address, length)?.string(0);
    }
    return undefined;
  }

  isZeroPage(address: number): boolean {
    const page = this.#present(address - (address % PAGE_SIZE), PAGE_SIZE);
    return page !== undefined && isAllZero(page);
  }

  /** From now on, pages of zeros in one of the writable regions count as missing. */
  treatZerosAsMissing(region: Region): void {
    this.#zerosMissingIn.add(region);
    this.#pages.clear();
  }

  #page(address: number): Fields | undefined {
    if (!this.#pages.has(address)) {
      if (this.#pages.size >= MAX_CACHED_PAGES) this.#pages.clear();
      this.#pages.set(address, this.#uncached(address, PAGE_SIZE));
    }
    return this.#pages.get(address);
  }

  #uncached(address: number, length: number): Fields | undefined {
    const bytes = this.#present(address, length);
    return bytes && !this.#touchesMissingZeros(address, length) ? new Fields(bytes, this.abi) : undefined;
  }

  #present(address: number, length: number): Uint8Array | undefined {
    return address >= 0 && Number.isSafeInteger(address + length) ? this.#read(address, length) : undefined;
  }

  #touchesMissingZeros(address: number, length: number): boolean {
    if (this.#zerosMissingIn.size === 0) return false;
    for (let page = address - (address % PAGE_SIZE); page < address + length; page += PAGE_SIZE) {
      const region = regionAt(this.writableRegions, page);
      if (region && this.#zerosMissingIn.has(region) && this.isZeroPage(page)) return true;
    }
    return false;
  }
}
