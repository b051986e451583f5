import { ENOSPC, EPERM, fail } from "../../abi/errno.js";
import { O_TRUNC } from "../constants.js";
import { type Contents, RegularFile } from "../open/regular-file.js";
import type { Entry } from "../tree/entry.js";
import { BLOCK_SIZE, MemoryInode } from "./inode.js";

export const SEAL_SEAL = 1;
const SEAL_SHRINK = 2;
const SEAL_GROW = 4;
/** F_SEAL_WRITE and F_SEAL_FUTURE_WRITE. */
export const SEAL_WRITES = 8 | 16;

/** A regular file in memory. Blocks that were never written are holes, and cost nothing. */
export class MemoryFile extends MemoryInode implements Contents {
  readonly identity: object = this;
  seals: number = SEAL_SEAL;
  private readonly blocks = new Map<number, Uint8Array>();
  private openings: number = 0;

  override open(entry: Entry, flags: number): RegularFile {
    if (flags & O_TRUNC) this.resize(0);
    this.openings++;
    return new RegularFile(entry, flags, this);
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
    if (this.seals & SEAL_WRITES || (this.seals & SEAL_GROW && position + data.length > metadata.size)) fail(EPERM);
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
    for (const index of this.blocks.keys()) {
      if (index * BLOCK_SIZE < position) continue;
      this.blocks.delete(index);
      this.store.charge(-BLOCK_SIZE);
      this.metadata.blocks -= BLOCK_SIZE / 512;
    }
  }

  private freeIfUnreachable(): void {
    if (this.openings === 0 && this.metadata.nlink === 0) this.freeFrom(0);
  }
}
