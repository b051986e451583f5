/** Where ABIs differ in their file calls. A test compares all of it with Linux's headers. */

import { type IntegerType, Struct } from "../struct.js";
import { Bits } from "./bits.js";
import { POLLWRBAND, POLLWRNORM } from "./constants.js";

const GENERIC_IOCTLS = {
  TCGETS: 0x5401,
  TCSETS: 0x5402,
  TCSETSW: 0x5403,
  TCSETSF: 0x5404,
  TCGETA: 0x5405,
  TCSETA: 0x5406,
  TCSETAW: 0x5407,
  TCSETAF: 0x5408,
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
  TIOCGETD: 0x5424,
  TCSBRKP: 0x5425,
  TIOCGSID: 0x5429,
  TCGETS2: 0x802c542a,
  TCSETS2: 0x402c542b,
  TCSETSW2: 0x402c542c,
  TCSETSF2: 0x402c542d,
  TIOCGPTN: 0x80045430,
  TIOCSPTLCK: 0x40045431,
  TIOCGPTLCK: 0x80045439,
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
  SO_REUSEADDR: 2,
  SO_TYPE: 3,
  SO_ERROR: 4,
  SO_DONTROUTE: 5,
  SO_BROADCAST: 6,
  SO_SNDBUF: 7,
  SO_RCVBUF: 8,
  SO_KEEPALIVE: 9,
  SO_OOBINLINE: 10,
  SO_PASSCRED: 16,
  SO_PEERCRED: 17,
  SO_RCVTIMEO_OLD: 20,
  SO_SNDTIMEO_OLD: 21,
  SO_ACCEPTCONN: 30,
  SO_PROTOCOL: 38,
  SO_DOMAIN: 39,
  SO_RCVTIMEO_NEW: 66,
  SO_SNDTIMEO_NEW: 67,
};

export type Ioctl = keyof typeof GENERIC_IOCTLS;

export const FLOCK_FIELDS = { type: "i16", whence: "i16", start: "long", len: "long", pid: "i32" } as const;
export const EPOLL_EVENT_FIELDS = { events: "u32", data: "opaque64" } as const;
const FLOCK64_FIELDS = { ...FLOCK_FIELDS, start: "i64", len: "i64" } as const;

// biome-ignore format: fields share lines, as in a header
export const STAT_TIMES = {
  atime: "long", atime_nsec: "ulong", mtime: "long", mtime_nsec: "ulong", ctime: "long", ctime_nsec: "ulong",
} as const;

type TerminalFields<Flags> = Record<"input" | "output" | "control" | "local", Flags> & { characters: number };

export interface TerminalStructures {
  /** For each element of `c_cc`, its index on i386, or -1. */
  readonly controlCharacters: readonly number[];
  readonly termio: Struct<TerminalFields<"u16">>;
  readonly termios: Struct<TerminalFields<"u32">>;
  readonly termios2: Struct<TerminalFields<"u32"> & Record<"inputSpeed" | "outputSpeed", "u32">>;
}

/** A 64-bit ABI has no use for the structures and commands whose names end in 64. */
export interface FileAbi extends TerminalStructures {
  readonly openFlags: Bits;
  readonly pollEvents: Bits;
  /** The `c_lflag` of termios. */
  readonly localModes: Bits;
  readonly ioctls: Readonly<Record<Ioctl, number>>;
  readonly constants: Readonly<typeof GENERIC_CONSTANTS>;
  readonly stat: Struct;
  readonly stat64: Struct;
  readonly statfs: Struct;
  readonly statfs64: Struct;
  readonly flock: Struct<typeof FLOCK_FIELDS>;
  readonly flock64: Struct<typeof FLOCK64_FIELDS>;
  readonly epollEvent: Struct<typeof EPOLL_EVENT_FIELDS>;
}

/** `inTermio` is how many characters the oldest structure has room for. */
export function terminalStructures(controlCharacters: readonly number[], inTermio: number): TerminalStructures {
  const fields = <Flags extends "u16" | "u32">(flags: Flags, characters: number) =>
    ({ input: flags, output: flags, control: flags, local: flags, _line: 1, characters }) as const;
  const termios = fields("u32", controlCharacters.length);
  return {
    controlCharacters,
    termio: new Struct(fields("u16", inTermio)),
    termios: new Struct(termios),
    termios2: new Struct({ ...termios, inputSpeed: "u32", outputSpeed: "u32" }),
  };
}

// biome-ignore format: fields share lines, as in a header
const statfs = (count: IntegerType): Struct =>
  new Struct({
    type: "ulong", bsize: "ulong", blocks: count, bfree: count, bavail: count, files: count, ffree: count, _fsid: 8,
    namelen: "ulong", frsize: "ulong", flags: "ulong", _spare0: "ulong", _spare1: "ulong", _spare2: "ulong", _spare3: "ulong",
  });

/** i386's, and with less padding m68k's. */
// biome-ignore format: fields share lines, as in a header
export const stat64 = (padding: number): Struct =>
  new Struct({
    dev: "u64", _dev: padding, short_ino: "ulong", mode: "u32", nlink: "u32", uid: "ulong", gid: "ulong",
    rdev: "u64", _rdev: padding, size: "i64", blksize: "ulong", blocks: "u64", ...STAT_TIMES, ino: "u64",
  });

/** What most of Linux shares, whatever the word size. Each ABI has its own `stat`. */
export const GENERIC_FILES: Omit<FileAbi, "stat"> = {
  openFlags: new Bits(),
  pollEvents: new Bits(),
  localModes: new Bits(),
  ...terminalStructures([...new Array(19).keys()], 8),
  ioctls: GENERIC_IOCTLS,
  constants: GENERIC_CONSTANTS,
  stat64: stat64(4),
  statfs: statfs("ulong"),
  statfs64: statfs("u64"),
  flock: new Struct(FLOCK_FIELDS),
  flock64: new Struct(FLOCK64_FIELDS),
  epollEvent: new Struct(EPOLL_EVENT_FIELDS),
};

/** Where POLLWRNORM is another name for POLLOUT. */
export const POLL_WITHOUT_WRNORM: Bits = new Bits({ [POLLWRNORM]: 0, [POLLWRBAND]: 0x100 });
