import { Struct } from "../struct.js";
import { type FileAbi, GENERIC_FILES, STAT_TIMES } from "./file-abi.js";

export const I386_FILES: FileAbi = {
  ...GENERIC_FILES,
  // biome-ignore format: fields share lines, as in a header
  stat: new Struct({
    dev: "ulong", ino: "ulong", mode: "u16", nlink: "u16", uid: "u16", gid: "u16", rdev: "ulong",
    size: "ulong", blksize: "ulong", blocks: "ulong", ...STAT_TIMES, _unused: 8,
  }),
};
