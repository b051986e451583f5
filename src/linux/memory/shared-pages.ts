import { type GuestMemory, PAGE_SIZE, READ, WRITE } from "../../cpu/index.js";
import type { Quota } from "../base/quota.js";
import { filePosition, type MappedFile, type Mapping, pageFloor } from "./mapping.js";

/** Where the one live copy of a shared page is. */
interface Holder {
  readonly memory: GuestMemory;
  readonly address: number;
  readonly file: MappedFile;
  readonly position: number;
}

/**
 * Makes MAP_SHARED coherent although every address space has its own bytes. A shared page is present in one place at a
 * time. Whoever touches it elsewhere has it written back to its file and taken away, and then reads it from there.
 */
export class SharedPages {
  /** By the file's identity, then by the page's position in it. */
  private readonly holders = new Map<object, Map<number, Holder>>();

  /** Call before reading the page from its file. */
  claim(file: MappedFile, position: number, memory: GuestMemory, address: number): void {
    const previous = this.holders.get(file.identity)?.get(position);
    if (previous) this.evict(previous);
    const pages = this.holders.get(file.identity) ?? new Map<number, Holder>();
    this.holders.set(file.identity, pages.set(position, { memory, address, file, position }));
  }

  /** Writes back and gives up the pages that are held in a shared mapping of `memory`. */
  surrender(mapping: Mapping, memory: GuestMemory): void {
    const pages = mapping.shared && mapping.file && this.holders.get(mapping.file.identity);
    if (!pages) return;
    for (const address of memory.usedPages(mapping.start, mapping.end - mapping.start)) {
      const holder = pages.get(filePosition(mapping, address));
      if (holder?.memory === memory && holder.address === address) this.evict(holder);
    }
  }

  /** Brings a file up to date with what was stored through its mappings. */
  flush(identity: object): void {
    for (const holder of this.holders.get(identity)?.values() ?? []) writeBack(holder);
  }

  /** Brings the mappings of a file up to date with a write to it. */
  changed(identity: object, position: number, data: Uint8Array): void {
    const pages = this.holders.get(identity);
    if (!pages) return;
    for (let page = pageFloor(position); page < position + data.length; page += PAGE_SIZE) {
      const holder = pages.get(page);
      if (!holder) continue;
      const from = Math.max(page, position);
      const part = data.subarray(from - position, page + PAGE_SIZE - position);
      holder.memory.force(holder.address + from - page, part.length, WRITE).set(part);
    }
  }

  /** Writes back and takes away the pages from the one at `position` on, before the file's size changes. */
  recall(identity: object, position: number): void {
    for (const holder of this.holders.get(identity)?.values() ?? []) {
      if (holder.position + PAGE_SIZE > position) this.evict(holder);
    }
  }

  private evict(holder: Holder): void {
    writeBack(holder);
    holder.memory.discard(holder.address, PAGE_SIZE, true);
    const pages = this.holders.get(holder.file.identity);
    pages?.delete(holder.position);
    if (pages?.size === 0) this.holders.delete(holder.file.identity);
  }
}

function writeBack({ memory, address, file, position }: Holder): void {
  if (!memory.takeDirty(address)) return;
  const length = Math.min(PAGE_SIZE, file.size() - position);
  if (length > 0) file.write(position, memory.force(address, length, READ));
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
