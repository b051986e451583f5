import { EACCES, EINVAL, ENOTDIR, ENXIO, EPERM, fail } from "../../abi/errno.js";
import { S_IFDIR, S_IFLNK, S_IFMT } from "../../abi/files/constants.js";
import { GID, UID } from "../../abi/identity.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import type { Entry } from "./entry.js";
import type { OpenFile } from "./open-file.js";

/** Times are nanoseconds since 1970. Device numbers are `major << 8 | minor`, and `ino` fits 32 bits. */
export interface Stat {
  dev: number;
  ino: number;
  mode: number;
  nlink: number;
  uid: number;
  gid: number;
  rdev: number;
  size: number;
  blocks: number;
  atime: bigint;
  mtime: bigint;
  ctime: bigint;
}

/** What chmod and utimes set. `mode` holds permissions only. */
export type Attributes = Partial<Pick<Stat, "mode" | "atime" | "mtime">>;

export interface Listed {
  readonly name: string;
  readonly ino: number;
  readonly type: number;
}

/** Sizes are in blocks of 4,096 bytes. */
export interface Usage {
  readonly magic: number;
  readonly blocks: number;
  readonly bfree: number;
  /** The free blocks that are not kept for root. */
  readonly bavail: number;
  readonly files: number;
  readonly ffree: number;
}

/**
 * A file of any kind. Directories deal in single names, never "." or "..", and links are never followed here: that is
 * `Walk`'s job. Callers have checked that names exist or are free, and that the mount can be written.
 */
export abstract class Inode {
  /** One of the S_IF values. */
  abstract readonly type: number;

  abstract stat(): Stat;

  get isDirectory(): boolean {
    return this.type === S_IFDIR;
  }

  get isLink(): boolean {
    return this.type === S_IFLNK;
  }

  /** Whether `other`, the result of a later lookup, is this same file. */
  is(other: Inode): boolean {
    return this === other;
  }

  /** The name by which it was looked up has been removed, or given to another file. */
  loseName(): void {}

  /** `access` combines R_OK, W_OK and X_OK. */
  permits(access: number): boolean {
    const { mode, uid } = this.stat();
    return ((uid === UID ? mode >> 6 : mode) & access) === access;
  }

  require(access: number): void {
    if (!this.permits(access)) fail(EACCES);
  }

  change(_attributes: Attributes): void {
    fail(EPERM);
  }

  /** Undefined if there is nothing to tell beyond what the mount knows. */
  usage(): Usage | undefined {
    return undefined;
  }

  open(_entry: Entry, _flags: number, _caller: Caller | undefined): OpenFile {
    fail(ENXIO);
  }

  readLink(_caller: Caller | undefined): string {
    fail(EINVAL);
  }

  /** Links in /proc lead straight to a file, even one with no name. */
  linkedEntry(): Entry | undefined {
    return undefined;
  }

  lookup(_name: string): Inode | undefined {
    fail(ENOTDIR);
  }

  list(): Listed[] {
    fail(ENOTDIR);
  }

  /** Makes a file of the type in `mode`; `target` is for a symbolic link. */
  create(_name: string, _mode: number, _target: string = ""): Inode {
    fail(EACCES);
  }

  link(_name: string, _file: Inode): void {
    fail(EPERM);
  }

  remove(_name: string, _file: Inode): void {
    fail(EPERM);
  }

  /** Moves `file` within its mount, replacing whatever has the new name. */
  rename(_name: string, _file: Inode, _directory: Inode, _newName: string): void {
    fail(EPERM);
  }
}

/** The device of everything that is not on the host. */
const MEMORY_DEVICE = 1;

function newStat(mode: number, inodes: InodeSource): Stat {
  const time = inodes.now();
  return {
    dev: MEMORY_DEVICE,
    ino: inodes.nextNumber(),
    mode,
    nlink: (mode & S_IFMT) === S_IFDIR ? 2 : 1,
    uid: UID,
    gid: GID,
    rdev: 0,
    size: 0,
    blocks: 0,
    atime: time,
    mtime: time,
    ctime: time,
  };
}

/** A file whose metadata lives in this object. */
export class PlainInode extends Inode {
  readonly type: number;
  protected readonly metadata: Stat;

  constructor(mode: number, inodes: InodeSource) {
    super();
    this.type = mode & S_IFMT;
    this.metadata = newStat(mode, inodes);
  }

  stat(): Stat {
    return this.metadata;
  }
}

export function listed(name: string, inode: Inode): Listed {
  return { name, ino: inode.stat().ino, type: inode.type };
}
