import type { InodeSource } from "./inode-source.js";

/** The allowance shared by everything that one run keeps in memory: files, names and pipe buffers. */
export class Store {
  used: number = 0;

  constructor(
    public limit: number,
    readonly inodes: InodeSource,
  ) {}

  /** Nanoseconds since 1970. */
  now(): bigint {
    return this.inodes.now();
  }

  /** Takes `bytes`, or gives them back if negative. False if they are not to be had. */
  charge(bytes: number): boolean {
    if (bytes > 0 && this.used + bytes > this.limit) return false;
    this.used += bytes;
    return true;
  }
}
