import { EBUSY, ENOSPC, EPERM, fail } from "../../abi/errno.js";
import { O_RDONLY } from "../../abi/files/constants.js";
import { type MappableFile, mappable } from "../open/mappable.js";
import { type Contents, RegularFile } from "../open/regular-file.js";
import type { Entry } from "../tree/entry.js";
import { BLOCK_SIZE, MemoryInode } from "./inode.js";

const SEAL_SEAL = 1;
const SEAL_SHRINK = 2;
const SEAL_GROW = 4;
const SEAL_WRITE = 8;
const SEAL_FUTURE_WRITE = 16;
const SEAL_WRITES = SEAL_WRITE | SEAL_FUTURE_WRITE;
export const ALL_SEALS = 0x1f;

/** A regular file in memory. Blocks that were never written are holes, and cost nothing. */
export class MemoryFile extends MemoryInode implements Contents {
  readonly identity: object = this;
  seals: number = SEAL_SEAL;
  private readonly blocks = new Map<number, Uint8Array>();
  /** Whether it may be given a name while it has none. */
  linkable: boolean = false;
  private openings: number = 0;
  private writableMappings: number = 0;

  override open(entry: Entry, flags: number): RegularFile {
    this.openings++;
    return new RegularFile(entry, flags, this);
  }

  /** What mmap makes of one of its openings. */
  map(file: RegularFile, sharedWritable: boolean): MappableFile {
    const sealed = (this.seals & SEAL_WRITES) !== 0;
    if (sharedWritable && sealed) fail(EPERM);
    this.accessed();
    const own = this.open(file.entry, sealed ? O_RDONLY : file.flags);
    own.onClose(() => file.release());
    file.retain();
    const mapped = mappable(own);
    if (!sharedWritable) return mapped;
    this.writableMappings++;
    own.onClose(() => this.writableMappings--);
    // A page gets its block when it is first touched. With none left that is SIGBUS, not a store that is lost later.
    const hasBlock = (position: number): boolean =>
      position < this.metadata.size && this.allocate(Math.floor(position / BLOCK_SIZE)) !== undefined;
    return { ...mapped, read: (position, into) => (hasBlock(position) ? mapped.read(position, into) : 0) };
  }

  addSeals(seals: number): void {
    if (this.seals & SEAL_SEAL) fail(EPERM);
    if (seals & ~this.seals & SEAL_WRITE && this.writableMappings > 0) fail(EBUSY);
    this.seals |= seals;
  }

  /** As with the relatime option, which is the usual one. */
  accessed(): void {
    const { metadata } = this;
    if (metadata.atime <= metadata.mtime || metadata.atime <= metadata.ctime) metadata.atime = this.store.now();
  }

  checkWrite(end: number): void {
    if (this.seals & SEAL_WRITES || (this.seals & SEAL_GROW && end > this.metadata.size)) fail(EPERM);
  }

  override addLinks(count: number): void {
    super.addLinks(count);
    this.freeIfUnreachable();
  }

  close(): void {
    this.openings--;
    this.freeIfUnreachable();
  }

  read(position: number, into: Uint8Array): number {
    const length = Math.max(0, Math.min(into.length, this.metadata.size - position));
    for (let done = 0; done < length; ) {
      const offset = (position + done) % BLOCK_SIZE;
      const count = Math.min(BLOCK_SIZE - offset, length - done);
      const block = this.blocks.get(Math.floor((position + done) / BLOCK_SIZE));
      if (block) into.set(block.subarray(offset, offset + count), done);
      else into.fill(0, done, done + count);
      done += count;
    }
    return length;
  }

  write(position: number, data: Uint8Array): number {
    const { metadata } = this;
    if (this.seals & SEAL_WRITE) fail(EPERM);
    let done = 0;
    while (done < data.length) {
      const block = this.allocate(Math.floor((position + done) / BLOCK_SIZE));
      if (!block && done === 0) fail(ENOSPC);
      if (!block) break;
      const offset = (position + done) % BLOCK_SIZE;
      const part = data.subarray(done, done + BLOCK_SIZE - offset);
      block.set(part, offset);
      done += part.length;
    }
    metadata.size = Math.max(metadata.size, position + done);
    this.touch();
    return done;
  }

  resize(size: number): void {
    const { metadata } = this;
    if (size !== metadata.size && this.seals & (size < metadata.size ? SEAL_SHRINK : SEAL_GROW)) fail(EPERM);
    if (size < metadata.size) this.freeFrom(size);
    metadata.size = size;
    this.touch();
  }

  private allocate(index: number): Uint8Array | undefined {
    let block = this.blocks.get(index);
    if (!block && this.store.charge(BLOCK_SIZE)) {
      block = new Uint8Array(BLOCK_SIZE);
      this.blocks.set(index, block);
      this.metadata.blocks += BLOCK_SIZE / 512;
    }
    return block;
  }

  private freeFrom(position: number): void {
    this.blocks.get(Math.floor(position / BLOCK_SIZE))?.fill(0, position % BLOCK_SIZE);
    const first = Math.ceil(position / BLOCK_SIZE);
    const count = Math.ceil(this.metadata.size / BLOCK_SIZE) - first;
    // Whichever are fewer: the places that are cut off, or the blocks that exist.
    const indices =
      count < this.blocks.size ? Array.from({ length: count }, (_, at) => first + at) : this.blocks.keys();
    for (const index of indices) {
      if (index < first || !this.blocks.delete(index)) continue;
      this.store.charge(-BLOCK_SIZE);
      this.metadata.blocks -= BLOCK_SIZE / 512;
    }
  }

  private freeIfUnreachable(): void {
    if (this.openings === 0 && this.metadata.nlink === 0) this.freeFrom(0);
  }
}
