import { TMPFS_MAGIC } from "../../abi/files/constants.js";
import type { Store } from "../base/store.js";
import { type Attributes, PlainInode, type Usage } from "../tree/inode.js";

export const BLOCK_SIZE = 4096;

export class MemoryInode extends PlainInode {
  constructor(
    protected readonly store: Store,
    mode: number,
  ) {
    super(mode, store.inodes);
  }

  override change({ mode, atime, mtime }: Attributes): void {
    const { metadata } = this;
    if (mode !== undefined) metadata.mode = this.type | mode;
    metadata.atime = atime ?? metadata.atime;
    metadata.mtime = mtime ?? metadata.mtime;
    metadata.ctime = this.store.now();
  }

  override usage(): Usage {
    const { limit, used } = this.store;
    const [blocks, free] = [limit, limit - used].map((bytes) => Math.floor(bytes / BLOCK_SIZE));
    // A name takes a block of the same allowance, so there is room for as many files as blocks.
    return { magic: TMPFS_MAGIC, blocks, bfree: free, bavail: free, files: blocks, ffree: free };
  }

  addLinks(count: number): void {
    this.metadata.nlink += count;
    this.metadata.ctime = this.store.now();
  }

  protected touch(): void {
    this.metadata.mtime = this.metadata.ctime = this.store.now();
  }
}
