/** Where the architectures differ in their file system calls. A test compares all of it with Linux's headers. */

import * as flags from "../../fs/constants.js";
import { IEXTEN, TOSTOP } from "../../fs/terminal/termios.js";
import type { Thread } from "../../tasks/thread.js";
import { Struct } from "./struct.js";

/** Translates bits that an architecture keeps elsewhere than i386. */
export class Bits {
  private readonly moves: [number, number][];

  /** `moved` gives the architecture's own value for each i386 value. */
  constructor(moved: Record<number, number> = {}) {
    this.moves = Object.entries(moved).map(([common, own]) => [Number(common), own]);
  }

  fromGuest(value: number): number {
    return this.translate(value, 1, 0);
  }

  toGuest(value: number): number {
    return this.translate(value, 0, 1);
  }

  private translate(value: number, from: number, to: number): number {
    let kept = value;
    let moved = 0;
    for (const move of this.moves) {
      kept &= ~(move[0] | move[1]);
      if (value & move[from]) moved |= move[to];
    }
    return kept | moved;
  }
}

const GENERIC_IOCTLS = {
  TCGETS: 0x5401,
  TCSETS: 0x5402,
  TCSETSW: 0x5403,
  TCSETSF: 0x5404,
  TCSBRK: 0x5409,
  TCXONC: 0x540a,
  TCFLSH: 0x540b,
  TIOCSCTTY: 0x540e,
  TIOCGPGRP: 0x540f,
  TIOCSPGRP: 0x5410,
  TIOCOUTQ: 0x5411,
  TIOCGWINSZ: 0x5413,
  TIOCSWINSZ: 0x5414,
  FIONREAD: 0x541b,
  FIONBIO: 0x5421,
  TIOCNOTTY: 0x5422,
  TIOCGSID: 0x5429,
  TCGETS2: 0x802c542a,
  TCSETS2: 0x402c542b,
  TCSETSW2: 0x402c542c,
  TCSETSF2: 0x402c542d,
  TIOCGPTN: 0x80045430,
  TIOCSPTLCK: 0x40045431,
  TIOCGPTPEER: 0x5441,
  FIONCLEX: 0x5450,
  FIOCLEX: 0x5451,
};

const GENERIC_CONSTANTS = {
  F_GETLK: 5,
  F_GETLK64: 12,
  F_SETLK64: 13,
  F_SETLKW64: 14,
  SOCK_STREAM: 1,
  SOCK_DGRAM: 2,
  SOL_SOCKET: 1,
  SO_TYPE: 3,
  SO_ERROR: 4,
  SO_SNDBUF: 7,
  SO_RCVBUF: 8,
  SO_PEERCRED: 17,
  SO_PROTOCOL: 38,
  SO_DOMAIN: 39,
};

export type Ioctl = keyof typeof GENERIC_IOCTLS;
export type LockField = "type" | "whence" | "start" | "len" | "pid";

export interface FileAbi {
  readonly openFlags: Bits;
  readonly pollEvents: Bits;
  /** The `c_lflag` of termios. */
  readonly localModes: Bits;
  /** For each element of `c_cc`, its index on i386, or -1. */
  readonly controlCharacters: readonly number[];
  readonly ioctls: Readonly<Record<Ioctl, number>>;
  readonly constants: Readonly<typeof GENERIC_CONSTANTS>;
  readonly stat: Struct;
  readonly stat64: Struct;
  readonly statfs: Struct;
  readonly statfs64: Struct;
  readonly flock: Struct<LockField>;
  readonly flock64: Struct<LockField>;
  /** Where `data` is in an epoll_event, which ends with it. */
  readonly epollDataOffset: number;
}

const TIMES = "atime:4 atime_nsec:4 mtime:4 mtime_nsec:4 ctime:4 ctime_nsec:4";
const FLOCK = "type:2 whence:2 start:4 len:4 pid:4";

const statfs = (width: number): Struct =>
  new Struct(`type:4 bsize:4 blocks:${width} bfree:${width} bavail:${width} files:${width} ffree:${width}
    _:8 namelen:4 frsize:4 flags:4 _:16`);

const stat64 = (padding: number): Struct =>
  new Struct(`dev:8 _:${padding} short_ino:4 mode:4 nlink:4 uid:4 gid:4 rdev:8 _:${padding} size:8 blksize:4 blocks:8
    ${TIMES} ino:8`);

const X86: FileAbi = {
  openFlags: new Bits(),
  pollEvents: new Bits(),
  localModes: new Bits(),
  controlCharacters: Array.from({ length: 19 }, (_, index) => index),
  ioctls: GENERIC_IOCTLS,
  constants: GENERIC_CONSTANTS,
  stat: new Struct(`dev:4 ino:4 mode:2 nlink:2 uid:2 gid:2 rdev:4 size:4 blksize:4 blocks:4 ${TIMES} _:8`),
  stat64: stat64(4),
  statfs: statfs(4),
  statfs64: statfs(8),
  flock: new Struct(FLOCK),
  flock64: new Struct("type:2 whence:2 start:8 len:8 pid:4"),
  epollDataOffset: 4,
};

const M68K: FileAbi = {
  ...X86,
  openFlags: new Bits({
    [flags.O_DIRECTORY]: 0x4000,
    [flags.O_NOFOLLOW]: 0x8000,
    [flags.O_DIRECT]: 0x10000,
    [flags.O_LARGEFILE]: 0x20000,
  }),
  pollEvents: new Bits({ [flags.POLLWRNORM]: 0, [flags.POLLWRBAND]: 0x100 }),
  stat: new Struct(`dev:2 _:2 ino:4 mode:2 nlink:2 uid:2 gid:2 rdev:2 _:2 size:4 blksize:4 blocks:4
    atime:4 _:4 mtime:4 _:4 ctime:4 _:12`),
  stat64: stat64(2),
};

const MIPS: FileAbi = {
  openFlags: new Bits({
    [flags.O_APPEND]: 0x8,
    [flags.O_DSYNC]: 0x10,
    [flags.O_NONBLOCK]: 0x80,
    [flags.O_CREAT]: 0x100,
    [flags.O_EXCL]: 0x400,
    [flags.O_NOCTTY]: 0x800,
    [flags.O_ASYNC]: 0x1000,
    [flags.O_LARGEFILE]: 0x2000,
    [flags.O_SYNC]: 0x4000,
    [flags.O_DIRECT]: 0x8000,
  }),
  pollEvents: M68K.pollEvents,
  localModes: new Bits({ [TOSTOP]: 0x8000, [IEXTEN]: 0x100 }),
  controlCharacters: [0, 1, 2, 3, 6, 5, 16, 7, 8, 9, 10, -1, 12, 13, 14, 15, 4, 11, -1, -1, -1, -1, -1],
  ioctls: {
    TCGETS: 0x540d,
    TCSETS: 0x540e,
    TCSETSW: 0x540f,
    TCSETSF: 0x5410,
    TCSBRK: 0x5405,
    TCXONC: 0x5406,
    TCFLSH: 0x5407,
    TIOCSCTTY: 0x5480,
    TIOCGPGRP: 0x40047477,
    TIOCSPGRP: 0x80047476,
    TIOCOUTQ: 0x7472,
    TIOCGWINSZ: 0x40087468,
    TIOCSWINSZ: 0x80087467,
    FIONREAD: 0x467f,
    FIONBIO: 0x667e,
    TIOCNOTTY: 0x5471,
    TIOCGSID: 0x7416,
    TCGETS2: 0x4030542a,
    TCSETS2: 0x8030542b,
    TCSETSW2: 0x8030542c,
    TCSETSF2: 0x8030542d,
    TIOCGPTN: 0x40045430,
    TIOCSPTLCK: 0x80045431,
    TIOCGPTPEER: 0x20005441,
    FIONCLEX: 0x6602,
    FIOCLEX: 0x6601,
  },
  constants: {
    F_GETLK: 14,
    F_GETLK64: 33,
    F_SETLK64: 34,
    F_SETLKW64: 35,
    SOCK_STREAM: 2,
    SOCK_DGRAM: 1,
    SOL_SOCKET: 0xffff,
    SO_TYPE: 0x1008,
    SO_ERROR: 0x1007,
    SO_SNDBUF: 0x1001,
    SO_RCVBUF: 0x1002,
    SO_PEERCRED: 18,
    SO_PROTOCOL: 0x1028,
    SO_DOMAIN: 0x1029,
  },
  stat: new Struct(
    `dev:4 _:12 ino:4 mode:4 nlink:4 uid:4 gid:4 rdev:4 _:8 size:4 _:4 ${TIMES} blksize:4 blocks:4 _:56`,
  ),
  stat64: new Struct(`dev:4 _:12 ino:8 mode:4 nlink:4 uid:4 gid:4 rdev:4 _:12 size:8 ${TIMES} blksize:4 _:4 blocks:8`),
  statfs: new Struct("type:4 bsize:4 frsize:4 blocks:4 bfree:4 files:4 ffree:4 bavail:4 _:8 namelen:4 flags:4 _:20"),
  statfs64: new Struct(`type:4 bsize:4 frsize:4 _:4 blocks:8 bfree:8 files:8 ffree:8 bavail:8
    _:8 namelen:4 flags:4 _:24`),
  flock: new Struct(`${FLOCK} _:20`),
  flock64: new Struct("type:2 whence:2 _:4 start:8 len:8 pid:4 _:4"),
  epollDataOffset: 8,
};

export const FILE_ABIS: Readonly<Record<Thread["abi"]["family"], FileAbi>> = { x86: X86, m68k: M68K, mips: MIPS };

export function fileAbi(thread: Thread): FileAbi {
  return FILE_ABIS[thread.abi.family];
}
