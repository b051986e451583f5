/** Listing directories, and the working directory. */

import { WRITE } from "../../../cpu/index.js";
import { EINVAL, ENAMETOOLONG, ENOENT, ENOTDIR, ERANGE } from "../../abi/errno.js";
import { encodeText } from "../../abi/user-memory.js";
import { AT_FDCWD, PATH_MAX } from "../../fs/constants.js";
import { DirectoryFile } from "../../fs/open/directory-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import { entryAt, fileOf } from "./arguments.js";

/** `width` is that of a record's inode number and offset, and also its alignment. */
function getdents(width: 4 | 8): Handler {
  return (thread, fd, address, size) => {
    const { memory } = thread;
    const file = fileOf(thread, fd);
    if (!(file instanceof DirectoryFile)) return -ENOTDIR;
    const listing = file.listing();
    let used = 0;
    for (; file.position < listing.length; file.position++) {
      const { name, ino, type } = listing[file.position];
      const bytes = encodeText(name);
      // Two numbers, the record's length, the name with its NUL, and the type.
      const length = Math.ceil((2 * width + 2 + bytes.length + 2) / width) * width;
      if (used + length > size) return used || -EINVAL;
      const at = address + used;
      const record = memory.range(at, length, WRITE).fill(0);
      for (const [index, value] of [ino, file.position + 1].entries()) {
        if (width === 4) memory.write32(at + 4 * index, value);
        else memory.write64(at + 8 * index, BigInt(value));
      }
      memory.write16(at + 2 * width, length);
      record[width === 4 ? length - 1 : 18] = type >> 12;
      record.set(bytes, width === 4 ? 10 : 19);
      used += length;
    }
    return used;
  };
}

export const directoryCalls: Syscalls = {
  getdents: syscall("int ptr uint", getdents(4)),
  getdents64: syscall("int ptr uint", getdents(8)),

  getcwd: syscall("ptr uint", ({ files, memory }, result, size) => {
    if (files.directories.cwd.removed) return -ENOENT;
    const path = encodeText(`${files.cwdPath}\0`);
    if (path.length > PATH_MAX) return -ENAMETOOLONG;
    if (path.length > size) return -ERANGE;
    memory.write(result, path);
    return path.length;
  }),

  chdir: syscall("str", (thread, path) => {
    thread.files.changeDirectory(entryAt(thread, AT_FDCWD, path));
    return 0;
  }),

  fchdir: syscall("int", ({ files }, fd) => {
    files.changeDirectory(files.descriptors.descriptor(fd).file.entry);
    return 0;
  }),

  umask: syscall("oct", ({ files: { directories } }, mask) => {
    const old = directories.umask;
    directories.umask = mask & 0o777;
    return old;
  }),
};
