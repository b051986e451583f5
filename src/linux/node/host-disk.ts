import fs from "node:fs";
import { EACCES, fail } from "../abi/errno.js";
import { GID, UID } from "../abi/identity.js";
import type { Stat } from "../fs/tree/inode.js";
import { attempt, onHost } from "./host-errors.js";
import { HostInodeNumbers } from "./host-inode-numbers.js";
import {
  CAN_PIN,
  DESCRIPTORS,
  type HostPath,
  hostPath,
  inFolder,
  O_PATH,
  openFolder,
  type PathOf,
} from "./host-paths.js";
import { KeptPages } from "./kept-pages.js";
import { RecentAnswers } from "./recent-answers.js";
import type { SocketNames } from "./socket-names.js";

const MAX_HELD_FOLDERS = 64;

/** A descriptor of the host's, and an identity that all openings of its file share. */
export interface HostDescriptor {
  readonly fd: number;
  readonly identity: object;
  /** Names the file for as long as the host has it. */
  readonly key: string;
  close(): void;
}

/** What one run knows of the host's disk: the files it has open, and the numbers it gives the guest. */
export class HostDisk {
  /** The user that the guest's stands for. */
  readonly uid: number | undefined = process.getuid?.();
  readonly recent = new RecentAnswers();
  readonly keptPages = new KeptPages();
  /** Undefined until the run has a file system. */
  socketNames: SocketNames | undefined;
  /** The host's /proc holds the runner's own memory, environment and descriptors. */
  private readonly procDevice: bigint | undefined = CAN_PIN
    ? fs.statSync(DESCRIPTORS, { bigint: true }).dev
    : undefined;
  readonly inodeNumbers: HostInodeNumbers;
  private readonly devices = new Map<bigint, number>();
  private readonly hidesAccessTimes: boolean;
  private readonly isSeeded: boolean;
  /** The descriptors of each open file. The set also serves as the file's identity. */
  private readonly openings = new Map<string, Set<number>>();
  private readonly descriptors = new Set<number>();
  /** Least recently used first. */
  private readonly heldFolders = new Map<string, number>();

  constructor({ isSeeded = false, isWritable = false } = {}) {
    this.isSeeded = isSeeded;
    this.inodeNumbers = new HostInodeNumbers(isSeeded);
    // One run's reading would show in the next. A guest that can set these times must be able to read them back.
    this.hidesAccessTimes = isSeeded && !isWritable;
  }

  /** As `inFolder`, but the folder stays open for next time. `ino` tells apart the folders that have had the same path. */
  inFolder<T>(path: string, ino: bigint, action: (pathOf: PathOf) => T): T {
    return onHost(() => {
      if (!CAN_PIN) return inFolder(path, action);
      const folder = `${DESCRIPTORS}/${this.hold(path, ino)}`;
      return action((name) => hostPath(`${folder}/${name}`));
    });
  }

  /** chmod(2), except that it never follows a link. */
  setMode(path: HostPath, mode: number): void {
    const fd = CAN_PIN ? fs.openSync(path, O_PATH | fs.constants.O_NOFOLLOW) : undefined;
    try {
      if ((fd === undefined ? fs.lstatSync(path) : fs.fstatSync(fd)).isSymbolicLink()) fail(EACCES);
      fs.chmodSync(fd === undefined ? path : `${DESCRIPTORS}/${fd}`, mode);
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }

  isOffLimits(stats: fs.BigIntStats): boolean {
    return stats.dev === this.procDevice;
  }

  toStat(stats: fs.BigIntStats): Stat {
    const own = this.uid === undefined || Number(stats.uid) === this.uid;
    return {
      dev: 0x10 + intern(this.devices, stats.dev),
      ino: this.inodeNumbers.of(keyOf(stats), stats.ino),
      mode: withoutSetId(Number(stats.mode)),
      nlink: Number(stats.nlink),
      uid: own ? UID : 0,
      gid: own ? GID : 0,
      rdev: 0,
      size: Number(stats.size),
      blocks: Number(stats.blocks),
      atime: this.hidesAccessTimes ? stats.mtimeNs : stats.atimeNs,
      mtime: stats.mtimeNs,
      ctime: stats.ctimeNs,
    };
  }

  /** A count of free blocks or inodes. It changes all the time, so with a seed it is rounded down to a power of two. */
  toFreeCount(count: number): number {
    return this.isSeeded && count > 0 ? 2 ** (count.toString(2).length - 1) : count;
  }

  /** Takes over an open descriptor. */
  adopt(fd: number, stats: fs.BigIntStats): HostDescriptor {
    const key = keyOf(stats);
    const identity = this.openings.get(key) ?? new Set();
    this.openings.set(key, identity.add(fd));
    this.descriptors.add(fd);
    const close = (): void => {
      identity.delete(fd);
      if (identity.size === 0) this.openings.delete(key);
      if (this.descriptors.delete(fd)) attempt(() => fs.closeSync(fd));
    };
    return { fd, identity, key, close };
  }

  /** A link to a file that the guest has open, which holds whatever has become of its names. */
  linkTo(stats: fs.BigIntStats): string | undefined {
    const [fd] = this.openings.get(keyOf(stats)) ?? [];
    return fd === undefined || !CAN_PIN ? undefined : `${DESCRIPTORS}/${fd}`;
  }

  close(): void {
    for (const fd of [...this.descriptors, ...this.heldFolders.values()]) attempt(() => fs.closeSync(fd));
    this.descriptors.clear();
    this.heldFolders.clear();
  }

  private hold(path: string, ino: bigint): number {
    const { heldFolders } = this;
    const key = `${ino}${path}`;
    const fd = heldFolders.get(key) ?? openFolder(path);
    heldFolders.delete(key);
    heldFolders.set(key, fd);
    if (heldFolders.size > MAX_HELD_FOLDERS) {
      const [[oldest, oldestFd]] = heldFolders;
      heldFolders.delete(oldest);
      fs.closeSync(oldestFd);
    }
    return fd;
  }
}

export function keyOf({ dev, ino }: fs.BigIntStats): string {
  return `${dev}:${ino}`;
}

export function withoutSetId(mode: number): number {
  return mode & ~0o6000;
}

function intern(numbers: Map<bigint, number>, key: bigint): number {
  const number = numbers.get(key) ?? numbers.size;
  numbers.set(key, number);
  return number;
}
