import { Struct } from "../struct.js";
import { EPOLL_EVENT_FIELDS, type FileAbi, GENERIC_FILES, STAT_TIMES } from "./file-abi.js";

export const X86_64_FILES: FileAbi = {
  ...GENERIC_FILES,
  // biome-ignore format: fields share lines, as in a header
  stat: new Struct({
    dev: "ulong", ino: "ulong", nlink: "ulong", mode: "u32", uid: "u32", gid: "u32", rdev: "ulong",
    size: "long", blksize: "long", blocks: "long", ...STAT_TIMES, _unused: 24,
  }),
  epollEvent: new Struct(EPOLL_EVENT_FIELDS, "packed"),
};
