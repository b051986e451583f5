import type { InodeSource } from "../fs/base/inode-source.js";
import { Store } from "../fs/base/store.js";
import { MemoryDirectory } from "../fs/memory/directory.js";
import { BLOCK_SIZE } from "../fs/memory/inode.js";

const MAX_NAMES = 16384;

/** The names that sockets have in granted folders. They stay in memory, so the host's disk gets no socket. */
export class SocketNames {
  private readonly store: Store;
  private readonly folders = new Map<string, MemoryDirectory>();

  constructor(inodes: InodeSource) {
    this.store = new Store(MAX_NAMES * BLOCK_SIZE, inodes);
  }

  /** Undefined if the folder with this key has none. */
  in(folder: string): MemoryDirectory | undefined {
    return this.folders.get(folder);
  }

  change<T>(folder: string, action: (names: MemoryDirectory) => T): T {
    const names = this.folders.get(folder) ?? new MemoryDirectory(this.store, 0o700);
    try {
      return action(names);
    } finally {
      if (names.isEmpty) this.folders.delete(folder);
      else this.folders.set(folder, names);
    }
  }
}
