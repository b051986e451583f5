import { Struct } from "../struct.js";
import { Bits } from "./bits.js";
import { O_DIRECT, O_DIRECTORY, O_LARGEFILE, O_NOFOLLOW } from "./constants.js";
import { type FileAbi, GENERIC_FILES, POLL_WITHOUT_WRNORM, stat64 } from "./file-abi.js";

export const M68K_FILES: FileAbi = {
  ...GENERIC_FILES,
  openFlags: new Bits({
    [O_DIRECTORY]: 0x4000,
    [O_NOFOLLOW]: 0x8000,
    [O_DIRECT]: 0x10000,
    [O_LARGEFILE]: 0x20000,
  }),
  pollEvents: POLL_WITHOUT_WRNORM,
  // biome-ignore format: fields share lines, as in a header
  stat: new Struct({
    dev: "u16", _dev: 2, ino: "ulong", mode: "u16", nlink: "u16", uid: "u16", gid: "u16", rdev: "u16", _rdev: 2,
    size: "ulong", blksize: "ulong", blocks: "ulong", atime: "ulong", _a: 4, mtime: "ulong", _m: 4, ctime: "ulong", _unused: 12,
  }),
  stat64: stat64(2),
};
