import { EEXIST, EINVAL, EISDIR, ELOOP, ENOTDIR, EOPNOTSUPP, EOVERFLOW, EPERM, fail } from "../abi/errno.js";
import {
  KNOWN_OPEN_FLAGS,
  MAX_SMALL_FILE_SIZE,
  O_ACCMODE,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECTORY,
  O_DSYNC,
  O_EXCL,
  O_LARGEFILE,
  O_NOATIME,
  O_NOFOLLOW,
  O_PATH,
  O_RDONLY,
  O_SYNC,
  O_TMPFILE,
  O_TRUNC,
  O_WRONLY,
  R_OK,
  S_IFREG,
  W_OK,
  X_OK,
} from "../abi/files/constants.js";
import { UID } from "../abi/identity.js";
import type { Caller } from "./base/caller.js";
import type { Files } from "./files.js";
import { MemoryDirectory } from "./memory/directory.js";
import { DirectoryFile } from "./open/directory-file.js";
import { RegularFile } from "./open/regular-file.js";
import { Entry } from "./tree/entry.js";
import { createAt, isOrdinary } from "./tree/names.js";
import { OpenFile } from "./tree/open-file.js";

/** The flags that an opening goes by. Fails for those that make no sense together. */
export function checkedOpenFlags(given: number): number {
  const flags = given & (given & O_PATH ? O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC : KNOWN_OPEN_FLAGS);
  if (flags & O_CREAT && flags & O_DIRECTORY) fail(EINVAL);
  if (flags & O_TMPFILE && (!(flags & O_DIRECTORY) || (flags & O_ACCMODE) === O_RDONLY)) fail(EINVAL);
  return flags & O_SYNC ? flags | O_DSYNC : flags;
}

/** open(2), short of giving the file a descriptor. */
export function openAt(
  files: Files,
  caller: Caller,
  dirfd: number,
  path: string,
  flags: number,
  mode: number,
): OpenFile {
  const access = accessFor(flags);
  const exclusive = (flags & (O_CREAT | O_EXCL)) === (O_CREAT | O_EXCL);
  const fileMode = S_IFREG | files.masked(mode);
  const walk = files.walk(caller, access & W_OK || flags & O_CREAT ? "write" : flags & O_CLOEXEC ? "look" : "read");
  const follow = !exclusive && (!(flags & O_NOFOLLOW) || path.endsWith("/"));
  const place = walk.locate(files.startOf(dirfd, path), path, follow);

  if (flags & O_CREAT && place.trailingSlash && isOrdinary(place)) fail(EISDIR);
  if (flags & O_CREAT && !place.entry) {
    // The creator may use the file whatever its mode, so that is set only once it is open.
    const file = openInode(files, caller, createAt(place, fileMode | 0o600), flags & ~O_TRUNC);
    if ((fileMode & 0o600) !== 0o600) file.releasedOnFailure(() => file.change({ mode: fileMode & 0o7777 }));
    return file;
  }

  const entry = walk.existing(place);
  const { inode } = entry;
  if (exclusive) fail(EEXIST);
  if (flags & O_DIRECTORY && !inode.isDirectory) fail(ENOTDIR);
  if (flags & O_PATH) return new OpenFile(entry, flags);
  if (flags & O_TMPFILE) return openInode(files, caller, unnamedIn(entry, flags, fileMode), flags);
  if (inode.isLink) fail(ELOOP);
  if (inode.isDirectory && (access & W_OK || flags & O_CREAT)) fail(EISDIR);
  if (inode.type === S_IFREG && access & W_OK) entry.requireWritableMount();
  inode.require(access);
  if (flags & O_NOATIME && inode.stat().uid !== UID) fail(EPERM);
  return inode.isDirectory
    ? new DirectoryFile(entry, flags, files.system.snapshots)
    : openInode(files, caller, entry, flags);
}

function openInode({ system }: Files, caller: Caller, entry: Entry, flags: number): OpenFile {
  const file = entry.inode.open(entry, flags, caller);
  if (!(file instanceof RegularFile)) return file;
  return file.releasedOnFailure(() => {
    if (file.writable || flags & O_TRUNC) system.busyFiles.claim(file, "writing");
    if (!(flags & O_LARGEFILE) && file.stat().size > MAX_SMALL_FILE_SIZE) fail(EOVERFLOW);
    if (flags & O_TRUNC) file.resize(0, caller);
    return file;
  });
}

function accessFor(flags: number): number {
  const mode = flags & O_ACCMODE;
  return (mode === O_WRONLY ? 0 : R_OK) | (mode === O_RDONLY && !(flags & O_TRUNC) ? 0 : W_OK);
}

function unnamedIn(directory: Entry, flags: number, mode: number): Entry {
  directory.requireWritableMount();
  directory.inode.require(W_OK | X_OK);
  if (!(directory.inode instanceof MemoryDirectory)) fail(EOPNOTSUPP);
  const inode = directory.inode.createUnnamed(mode, !(flags & O_EXCL));
  return new Entry(inode, directory.mount, directory.pathOf(`#${inode.stat().ino} (deleted)`));
}
