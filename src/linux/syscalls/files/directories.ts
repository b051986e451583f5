/** Listing directories, and the working directory. */

import { WRITE } from "../../../cpu/index.js";
import { EFAULT, EINVAL, ENAMETOOLONG, ENOENT, ENOTDIR, ERANGE } from "../../abi/errno.js";
import { AT_FDCWD, PATH_MAX } from "../../abi/files/constants.js";
import { DIRENT, DIRENT64 } from "../../abi/files/structures.js";
import { roundUp } from "../../abi/struct.js";
import { encodeText } from "../../abi/user-memory.js";
import { DirectoryFile } from "../../fs/open/directory-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import { entryAt, fileOf } from "./arguments.js";

/** Each record is a `header`, a name with its NUL, and padding to the size of the header's first field. */
function getdents(header: typeof DIRENT | typeof DIRENT64): Handler {
  return (thread, fd, address, size) => {
    const { memory, abi } = thread;
    const file = fileOf(thread, fd);
    if (!(file instanceof DirectoryFile)) return -ENOTDIR;
    const { size: nameOffset, fields } = header.layout(abi);
    const typeComesLast = header === DIRENT;
    const listing = file.listing();
    let used = 0;
    for (; file.position < listing.length; file.position++) {
      const { name, ino, type } = listing[file.position];
      const bytes = encodeText(name);
      const reclen = roundUp(nameOffset + bytes.length + (typeComesLast ? 2 : 1), fields[0].size);
      if (used + reclen > size) return used || -EINVAL;
      if (memory.accessible(address + used, reclen, WRITE) < reclen) return used || -EFAULT;
      const record = memory.range(address + used, reclen, WRITE).fill(0);
      const values = { ino, off: file.position + 1, reclen, type: type >> 12 };
      record.set(header.pack(abi, values));
      record.set(bytes, nameOffset);
      if (typeComesLast) record[reclen - 1] = values.type;
      used += reclen;
    }
    return used;
  };
}

export const directoryCalls: Syscalls = {
  getdents: syscall("int ptr uint", getdents(DIRENT)),
  getdents64: syscall("int ptr uint", getdents(DIRENT64)),

  getcwd: syscall("ptr ulong", ({ files, memory }, result, size) => {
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
