import fs from "node:fs";
import { EACCES, ENOENT, fail } from "../errno.js";
import type { Stat } from "../fs/tree/inode.js";
import { GID, UID } from "../process/identity.js";
import { encodeText } from "../user-memory.js";
import { attempt, onHost } from "./host-errors.js";

/** Node has no name for this flag, which opens a file without the right to read it. */
const O_PATH = 0o10000000;
const DESCRIPTORS = "/proc/self/fd";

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

  /**
   * Runs `action` on the folder at `path`, having made sure that no link leads there. Node has no openat(2), so on
   * Linux the folder is held open and named through /proc, and swapping it for a link meanwhile achieves nothing.
   */
  inFolder<T>(path: string, action: (pathOf: (name: string) => Buffer) => T): T {
    const under = (folder: string) => (name: string) => hostPath(`${folder}/${name}`);
    return onHost(() => {
      const expected = hostPath(path);
      if (!this.canPin) {
        if (!fs.realpathSync.native(expected, "buffer").equals(expected)) fail(ENOENT);
        return action(under(path));
      }
      return this.holding(expected, fs.constants.O_DIRECTORY, (held) => {
        if (!fs.readlinkSync(held, "buffer").equals(expected)) fail(ENOENT);
        return action(under(held));
      });
    });
  }

  /** chmod(2), except that it never follows a link. */
  setMode(path: Buffer, mode: number): void {
    const change = (target: Buffer | string, stats: fs.Stats): void => {
      if (stats.isSymbolicLink()) fail(EACCES);
      fs.chmodSync(target, mode);
    };
    if (this.canPin) this.holding(path, fs.constants.O_NOFOLLOW, (held) => change(held, fs.statSync(held)));
    else change(path, fs.lstatSync(path));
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
    for (const fd of this.descriptors) attempt(() => fs.closeSync(fd));
    this.descriptors.clear();
  }

  private holding<T>(path: Buffer, flags: number, action: (held: string) => T): T {
    const fd = fs.openSync(path, O_PATH | flags);
    try {
      return action(`${DESCRIPTORS}/${fd}`);
    } finally {
      fs.closeSync(fd);
    }
  }
}

export function withoutSetId(mode: number): number {
  return mode & ~0o6000;
}

/** Names need not be UTF-8. */
export function hostPath(path: string): Buffer {
  return Buffer.from(encodeText(path));
}

function intern(numbers: Map<bigint, number>, key: bigint): number {
  const number = numbers.get(key) ?? numbers.size;
  numbers.set(key, number);
  return number;
}
