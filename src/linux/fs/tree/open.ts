import { EEXIST, EINVAL, EISDIR, ELOOP, ENOTDIR, EOPNOTSUPP, fail } from "../../abi/errno.js";
import {
  O_ACCMODE,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECTORY,
  O_EXCL,
  O_NOFOLLOW,
  O_PATH,
  O_RDONLY,
  O_TMPFILE,
  O_TRUNC,
  O_WRONLY,
  R_OK,
  S_IFREG,
  W_OK,
} from "../constants.js";
import type { Files } from "../files.js";
import { MemoryDirectory } from "../memory/directory.js";
import { DirectoryFile } from "../open/directory-file.js";
import { OpenFile } from "../open/open-file.js";
import { Entry } from "./entry.js";
import type { Caller } from "./inode.js";
import { createAt } from "./names.js";

/** open(2), short of giving the file a descriptor. */
export function openAt(
  files: Files,
  caller: Caller,
  dirfd: number,
  path: string,
  flags: number,
  mode: number,
): OpenFile {
  if (flags & O_PATH) flags &= O_PATH | O_DIRECTORY | O_NOFOLLOW;
  const access = accessFor(flags);
  const exclusive = (flags & (O_CREAT | O_EXCL)) === (O_CREAT | O_EXCL);
  const fileMode = S_IFREG | files.masked(mode);
  const walk = files.walk(caller, access & W_OK || flags & O_CREAT ? "write" : flags & O_CLOEXEC ? "look" : "read");
  const follow = !exclusive && (!(flags & O_NOFOLLOW) || path.endsWith("/"));
  const place = walk.locate(files.startOf(dirfd, path), path, follow);

  if (flags & O_CREAT && place.trailingSlash) fail(EISDIR);
  if (flags & O_CREAT && !place.entry) {
    // The creator may use the file whatever its mode, so that is set only once it is open.
    const entry = createAt(place, fileMode | 0o600);
    const file = entry.inode.open(entry, flags & ~O_TRUNC, caller);
    if ((fileMode & 0o600) !== 0o600) file.change({ mode: fileMode & 0o7777 });
    return file;
  }

  const entry = walk.existing(place);
  const { inode } = entry;
  if (exclusive) fail(EEXIST);
  if (flags & O_DIRECTORY && !inode.isDirectory) fail(ENOTDIR);
  if (flags & O_PATH) return new OpenFile(entry, flags);
  if (flags & O_TMPFILE) return openUnnamed(entry, flags, fileMode);
  if (inode.isLink) fail(ELOOP);
  if (inode.isDirectory && (access & W_OK || flags & O_CREAT)) fail(EISDIR);
  if (inode.type === S_IFREG && access & W_OK) entry.requireWritableMount();
  inode.require(access);
  return inode.isDirectory ? new DirectoryFile(entry, flags, files.system.snapshots) : inode.open(entry, flags, caller);
}

function accessFor(flags: number): number {
  const mode = flags & O_ACCMODE;
  return (mode === O_WRONLY ? 0 : R_OK) | (mode === O_RDONLY && !(flags & O_TRUNC) ? 0 : W_OK);
}

function openUnnamed(directory: Entry, flags: number, mode: number): OpenFile {
  if (!(flags & O_DIRECTORY) || (flags & O_ACCMODE) === O_RDONLY) fail(EINVAL);
  directory.requireWritableMount();
  if (!(directory.inode instanceof MemoryDirectory)) fail(EOPNOTSUPP);
  const inode = directory.inode.createUnnamed(mode);
  const entry = new Entry(inode, directory.mount, directory.pathOf(`#${inode.stat().ino} (deleted)`));
  return inode.open(entry, flags);
}
