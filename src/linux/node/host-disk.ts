import fs from "node:fs";
import { EACCES, ENOENT, fail } from "../abi/errno.js";
import { GID, UID } from "../abi/identity.js";
import { decodeBytes, encodeText } from "../abi/user-memory.js";
import type { Stat } from "../fs/tree/inode.js";
import { attempt, onHost } from "./host-errors.js";

/** Node has no name for this flag, which opens a file without the right to read it. */
const O_PATH = 0o10000000;
const DESCRIPTORS = "/proc/self/fd";
const MAX_HELD_FOLDERS = 64;

export type HostPath = string | Buffer;

/** What one run knows of the host's disk: the files it has open, and the numbers it gives the guest. */
export class HostDisk {
  /** The user that the guest's stands for. */
  readonly uid: number | undefined = process.getuid?.();
  private readonly canPin: boolean = process.platform === "linux" && fs.existsSync(DESCRIPTORS);
  /** The host's /proc holds the runner's own memory, environment and descriptors. */
  private readonly procDevice: bigint | undefined = this.canPin
    ? fs.statSync(DESCRIPTORS, { bigint: true }).dev
    : undefined;
  private readonly devices = new Map<bigint, number>();
  private readonly largeInodeNumbers = new Map<bigint, number>();
  private readonly identities = new Map<string, { openings: number }>();
  private readonly descriptors = new Set<number>();
  /** Least recently used first. */
  private readonly heldFolders = new Map<string, number>();

  /**
   * Runs `action` on the folder at `path`, having made sure that no link leads there. Node has no openat(2), so on
   * Linux the folder is held open and named through /proc, and swapping it for a link meanwhile achieves nothing.
   * `ino` tells apart the folders that have had the same path.
   */
  inFolder<T>(path: string, ino: bigint, action: (pathOf: (name: string) => HostPath) => T): T {
    return onHost(() => {
      if (!this.canPin && decodeBytes(fs.realpathSync.native(hostPath(path), "buffer")) !== path) fail(ENOENT);
      const folder = this.canPin ? `${DESCRIPTORS}/${this.hold(path, ino)}` : path;
      return action((name) => hostPath(`${folder}/${name}`));
    });
  }

  /** chmod(2), except that it never follows a link. */
  setMode(path: HostPath, mode: number): void {
    const fd = this.canPin ? fs.openSync(path, O_PATH | fs.constants.O_NOFOLLOW) : undefined;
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
      // Programs built without large-file support fail on numbers that do not fit 32 bits.
      ino: stats.ino <= 0xf0000000n ? Number(stats.ino) : 0xffffffff - intern(this.largeInodeNumbers, stats.ino),
      mode: withoutSetId(Number(stats.mode)),
      nlink: Number(stats.nlink),
      uid: own ? UID : 0,
      gid: own ? GID : 0,
      rdev: 0,
      size: Number(stats.size),
      blocks: Number(stats.blocks),
      atime: stats.atimeNs,
      mtime: stats.mtimeNs,
      ctime: stats.ctimeNs,
    };
  }

  /** Takes over an open descriptor. Returns an identity that all openings of the file share, and a way to close it. */
  adopt(fd: number, stats: fs.BigIntStats): { identity: object; close(): void } {
    const key = `${stats.dev}:${stats.ino}`;
    const identity = this.identities.get(key) ?? { openings: 0 };
    identity.openings++;
    this.identities.set(key, identity);
    this.descriptors.add(fd);
    const close = (): void => {
      if (--identity.openings === 0) this.identities.delete(key);
      if (this.descriptors.delete(fd)) attempt(() => fs.closeSync(fd));
    };
    return { identity, close };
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

function openFolder(path: string): number {
  const fd = fs.openSync(hostPath(path), O_PATH | fs.constants.O_DIRECTORY);
  const real = attempt(() => decodeBytes(fs.readlinkSync(`${DESCRIPTORS}/${fd}`, "buffer")));
  if (real === path) return fd;
  fs.closeSync(fd);
  fail(ENOENT);
}

export function withoutSetId(mode: number): number {
  return mode & ~0o6000;
}

/** Names need not be UTF-8. */
export function hostPath(path: string): HostPath {
  return /\p{Surrogate}/u.test(path) ? Buffer.from(encodeText(path)) : path;
}

function intern(numbers: Map<bigint, number>, key: bigint): number {
  const number = numbers.get(key) ?? numbers.size;
  numbers.set(key, number);
  return number;
}
