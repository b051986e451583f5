import type fs from "node:fs";
import { PAGE_SIZE } from "../../cpu/index.js";

const MAX_PAGES = 1024;
const MAX_FILES = 1024;

/** By position. */
export type FilePages = Map<number, Uint8Array>;

interface KeptFile {
  readonly version: bigint;
  readonly pages: FilePages;
}

/** The pages that were mapped from libraries. Each program that starts needs the same ones, and asking the host is slow. */
export class KeptPages {
  private readonly files = new Map<string, KeptFile>();
  /** The sets of pages that are up to date, which an open file must check before each use. */
  private current = new WeakSet<FilePages>();
  private count = 0;

  /** For an opening of a file, which gets none if it is the first: a large program that starts once would only lose. */
  of(key: string, { ctimeNs }: fs.BigIntStats): FilePages | undefined {
    const known = this.files.get(key);
    if (known?.version === ctimeNs) return known.pages;
    if (this.files.size >= MAX_FILES) this.forget();
    const pages: FilePages = new Map();
    this.files.set(key, { version: ctimeNs, pages });
    this.current.add(pages);
    return undefined;
  }

  /** Fills one page, by `read` unless it was kept. Returns how many bytes the file has there. */
  fill(pages: FilePages, position: number, into: Uint8Array, read: () => number): number {
    if (!this.current.has(pages)) return read();
    const kept = pages.get(position);
    if (kept) {
      into.set(kept);
      return PAGE_SIZE;
    }
    const length = read();
    if (length === PAGE_SIZE) pages.set(position, into.slice());
    if (++this.count >= MAX_PAGES) this.forget();
    return length;
  }

  /** For when the guest writes to a file, which it may also be seeing under another path. */
  noteWrite(key: string): void {
    if (this.files.has(key)) this.forget();
  }

  private forget(): void {
    for (const { pages } of this.files.values()) pages.clear();
    this.files.clear();
    this.current = new WeakSet();
    this.count = 0;
  }
}
