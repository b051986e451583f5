import { type GuestMemory, PAGE_SIZE, type Range, RangeTree, READ, WRITE } from "../../cpu/index.js";
import type { Quota } from "../base/quota.js";
import { filePosition, type MappedFile, type Mapping } from "./mapping.js";

/** Where the one live copy of a shared page is. Its range is the page's place in the file. */
interface Holder extends Range {
  readonly memory: GuestMemory;
  readonly address: number;
  readonly file: MappedFile;
}

/** The pages of one file that are in some address space, and those of them that are ahead of the file. */
interface FilePages {
  readonly held: RangeTree<Holder>;
  readonly dirty: RangeTree<Holder>;
}

/**
 * Makes MAP_SHARED coherent although every address space has its own bytes. A shared page is present in one place at a
 * time. Whoever touches it elsewhere has it written back to its file and taken away, and then reads it from there.
 */
export class SharedPages {
  /** By the file's identity. */
  private readonly files = new WeakMap<object, FilePages>();

  /** Call before reading the page from its file. */
  claim(file: MappedFile, position: number, memory: GuestMemory, address: number): void {
    let pages = this.files.get(file.identity);
    if (!pages) {
      pages = { held: new RangeTree(), dirty: new RangeTree() };
      this.files.set(file.identity, pages);
    }
    const previous = pages.held.at(position);
    if (previous) evict(pages, previous);
    pages.held.add({ start: position, end: position + PAGE_SIZE, memory, address, file });
  }

  /** Call when a page that was claimed becomes dirty. */
  markDirty(identity: object, position: number): void {
    const pages = this.files.get(identity);
    const holder = pages?.held.at(position);
    if (holder) pages?.dirty.add(holder);
  }

  /** Writes back and gives up the pages that are held in a shared mapping of `memory`. */
  evictMapping(mapping: Mapping, memory: GuestMemory): void {
    const pages = mapping.shared && mapping.file && this.files.get(mapping.file.identity);
    if (!pages) return;
    for (const address of memory.usedPages(mapping.start, mapping.end - mapping.start)) {
      const holder = pages.held.at(filePosition(mapping, address));
      if (holder?.memory === memory && holder.address === address) evict(pages, holder);
    }
  }

  /** Brings a range of a file, or all of it, up to date with what was stored through its mappings. */
  flush(identity: object, start: number = 0, end: number = Number.POSITIVE_INFINITY): void {
    const pages = this.files.get(identity);
    if (pages) for (const holder of pages.dirty.overlapping(start, end)) writeBack(pages, holder);
  }

  /** Brings the mappings of a file up to date with a write to it. */
  changed(identity: object, position: number, data: Uint8Array): void {
    const pages = this.files.get(identity);
    if (!pages) return;
    for (const { start, end, memory, address } of pages.held.overlapping(position, position + data.length)) {
      const from = Math.max(start, position);
      const part = data.subarray(from - position, end - position);
      memory.force(address + from - start, part.length, WRITE).set(part);
    }
  }

  /** Writes back and takes away the pages from the one at `position` on, before the file's size changes. */
  evictFrom(identity: object, position: number): void {
    const pages = this.files.get(identity);
    if (pages) for (const holder of pages.held.overlapping(position, Number.POSITIVE_INFINITY)) evict(pages, holder);
  }
}

function evict(pages: FilePages, holder: Holder): void {
  writeBack(pages, holder);
  holder.memory.discard(holder.address, PAGE_SIZE, true);
  pages.held.remove(holder);
}

function writeBack({ dirty }: FilePages, holder: Holder): void {
  const { memory, address, file, start } = holder;
  if (!dirty.at(start)) return;
  dirty.remove(holder);
  memory.takeDirty(address);
  const length = Math.min(PAGE_SIZE, file.size() - start);
  if (length > 0) file.write(start, memory.force(address, length, READ));
}

/** What stands behind MAP_SHARED | MAP_ANONYMOUS. It is only ever read and written a page at a time. */
export class SharedMemory implements MappedFile {
  readonly path = "/dev/zero (deleted)";
  readonly identity: object = this;
  private readonly pages = new Map<number, Uint8Array>();
  private users = 1;

  constructor(
    private readonly length: number,
    private readonly budget: Quota,
  ) {
    budget.require(length);
    budget.used += length;
  }

  size(): number {
    return this.length;
  }

  read(position: number, into: Uint8Array): number {
    if (position >= this.length) return 0;
    const page = this.pages.get(position);
    if (page) into.set(page);
    return into.length;
  }

  write(position: number, data: Uint8Array): void {
    const page = this.pages.get(position);
    if (page) page.set(data);
    else this.pages.set(position, data.slice());
  }

  retain(): void {
    this.users++;
  }

  release(): void {
    if (--this.users === 0) this.budget.used -= this.length;
  }
}
