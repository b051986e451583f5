/** Character devices. None is the host's. */

import { ENOSPC, EPERM, fail } from "../../abi/errno.js";
import { S_IFCHR } from "../../abi/files/constants.js";
import type { Entropy } from "../../base/random.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import type { Entry } from "../tree/entry.js";
import { type Attributes, PlainInode } from "../tree/inode.js";
import { OpenFile } from "../tree/open-file.js";

const MAX_RANDOM_READ = 32 << 20;

export type Opener = (entry: Entry, flags: number, caller: Caller | undefined) => OpenFile;

export class Device extends PlainInode {
  constructor(
    inodes: InodeSource,
    major: number,
    minor: number,
    private readonly opener: Opener,
  ) {
    super(S_IFCHR | 0o666, inodes);
    this.metadata.rdev = (major << 8) | minor;
  }

  /** Anyone may touch a device. */
  override change({ mode, atime = this.metadata.atime, mtime = this.metadata.mtime }: Attributes): void {
    if (mode !== undefined) fail(EPERM);
    Object.assign(this.metadata, { atime, mtime });
  }

  override open(entry: Entry, flags: number, caller: Caller | undefined): OpenFile {
    return this.opener(entry, flags, caller);
  }
}

export class NullDevice extends OpenFile {
  override readonly hasPositions: boolean = true;

  override read(_into: Uint8Array, _caller: Caller): number {
    return 0;
  }

  override write(data: Uint8Array): number {
    return data.length;
  }

  override readAt(_position: number, into: Uint8Array, caller: Caller): number {
    return this.read(into, caller);
  }

  override writeAt(_position: number, data: Uint8Array): number {
    return this.write(data);
  }

  override seek(): number {
    return 0;
  }
}

export class ZeroDevice extends NullDevice {
  override read(into: Uint8Array): number {
    return into.fill(0).length;
  }
}

export class FullDevice extends ZeroDevice {
  override write(): number {
    fail(ENOSPC);
  }
}

export class RandomDevice extends NullDevice {
  constructor(
    entry: Entry,
    flags: number,
    private readonly entropy: Entropy,
  ) {
    super(entry, flags);
  }

  override read(into: Uint8Array): number {
    const part = into.subarray(0, MAX_RANDOM_READ);
    this.entropy.fill(part);
    return part.length;
  }
}
