import { Struct } from "../struct.js";

/** The structures of file calls that every ABI describes alike. */
// biome-ignore-all format: fields share lines, as in a header

export const IOVEC = new Struct({ base: "ptr", len: "long" });

export const POLLFD = new Struct({ fd: "i32", events: "u16", revents: "u16" });

export const MSGHDR = new Struct({
  name: "ptr",
  namelen: "i32",
  iov: "ptr",
  iovlen: "ulong",
  control: "ptr",
  controllen: "ulong",
  flags: "u32",
});

export const CMSGHDR = new Struct({ len: "ulong", level: "i32", type: "i32" });

/** What comes before the name in a socket's address. */
export const ADDRESS_FAMILY = new Struct({ family: "u16" });

export const UCRED = new Struct({ pid: "i32", uid: "u32", gid: "u32" });

export const WINSIZE = new Struct({ row: "u16", col: "u16", xpixel: "u16", ypixel: "u16" });

/** What comes before the name in a directory's record. The older kind has the type in its last byte. */
export const DIRENT = new Struct({ ino: "ulong", off: "ulong", reclen: "u16" }, "packed");
export const DIRENT64 = new Struct({ ino: "u64", off: "i64", reclen: "u16", type: "u8" }, "packed");

/** Times as they are, for the calls that give their own meaning to values out of range. */
export const TIME = new Struct({ seconds: "long" });
export const TIME_WITH_FRACTION = new Struct({ seconds: "long", fraction: "long" });
export const TIMEVAL64 = new Struct({ seconds: "i64", fraction: "i64" });
/** Of `fraction`, only as much as a long holds counts. */
export const TIME64_WITH_FRACTION = new Struct({ seconds: "i64", fraction: "opaque64" });

export const STATX = new Struct({
  mask: "u32",
  blksize: "u32",
  _attributes: 8,
  nlink: "u32",
  uid: "u32",
  gid: "u32",
  mode: "u16",
  _spare: 2,
  ino: "u64",
  size: "u64",
  blocks: "u64",
  _attributesMask: 8,
  atime: "i64",
  atime_nsec: "u32",
  _btime: 20,
  ctime: "i64",
  ctime_nsec: "u32",
  _c: 4,
  mtime: "i64",
  mtime_nsec: "u32",
  _m: 4,
  rdev_major: "u32",
  rdev_minor: "u32",
  dev_major: "u32",
  dev_minor: "u32",
  _rest: 112,
});
