/** Adding, removing and moving names, with Linux's order of errors. */

import { EBUSY, EEXIST, EINVAL, EISDIR, ENOENT, ENOTDIR, ENOTEMPTY, EPERM, EXDEV, fail } from "../../abi/errno.js";
import { S_IFDIR, S_IFMT, W_OK } from "../../abi/files/constants.js";
import type { Entry } from "./entry.js";
import type { Place } from "./walk.js";

export function createAt(place: Place, mode: number, target?: string): Entry {
  const { directory, name } = place;
  requireFree(place, (mode & S_IFMT) === S_IFDIR);
  directory.inode.require(W_OK);
  return directory.child(name, directory.inode.create(name, mode, target));
}

export function linkAt(place: Place, file: Entry): void {
  const { directory, name } = place;
  requireFree(place, false);
  if (file.mount !== directory.mount) fail(EXDEV);
  directory.inode.require(W_OK);
  if (file.inode.isDirectory) fail(EPERM);
  if (file.removed) fail(ENOENT);
  directory.inode.link(name, file.inode);
}

export function unlinkAt(place: Place): void {
  if (!isOrdinary(place)) fail(EISDIR);
  const entry = removable(place);
  if (!place.trailingSlash) place.directory.inode.require(W_OK);
  if (entry.inode.isDirectory) fail(EISDIR);
  if (place.trailingSlash) fail(ENOTDIR);
  remove(place, entry);
}

export function removeDirectoryAt(place: Place): void {
  if (!isOrdinary(place)) fail(place.name === "." ? EINVAL : place.name === ".." ? ENOTEMPTY : EBUSY);
  const entry = removable(place);
  place.directory.inode.require(W_OK);
  if (!entry.inode.isDirectory) fail(ENOTDIR);
  remove(place, entry);
}

export function rename(from: Place, to: Place, replace: boolean): void {
  if (from.directory.mount !== to.directory.mount) fail(EXDEV);
  if (!isOrdinary(from)) fail(EBUSY);
  if (!isOrdinary(to)) fail(replace ? EBUSY : EEXIST);
  const moved = removable(from);
  const replaced = to.entry;
  if (replaced && !replace) fail(EEXIST);
  if (!moved.inode.isDirectory && (from.trailingSlash || to.trailingSlash)) fail(ENOTDIR);
  if (to.directory.isWithin(moved)) fail(EINVAL);
  if (replaced && from.directory.isWithin(replaced)) fail(ENOTEMPTY);
  if (replaced?.inode.is(moved.inode)) return;
  from.directory.inode.require(W_OK);
  if (to.directory.removed) fail(ENOENT);
  to.directory.inode.require(W_OK);
  if (replaced && replaced.inode.isDirectory !== moved.inode.isDirectory) {
    fail(moved.inode.isDirectory ? ENOTDIR : EISDIR);
  }
  // Its ".." changes.
  if (moved.inode.isDirectory && from.directory !== to.directory) moved.inode.require(W_OK);
  if (moved.pinned || replaced?.pinned) fail(EBUSY);
  from.directory.inode.rename(from.name, moved.inode, to.directory.inode, to.name);
  replaced?.markRemoved();
  moved.moveTo(to.directory, to.name);
}

export function isOrdinary({ name }: Place): boolean {
  return name !== "" && name !== "." && name !== "..";
}

function requireFree({ directory, name, entry, trailingSlash }: Place, forDirectory: boolean): void {
  if (entry) fail(EEXIST);
  if (directory.removed || (trailingSlash && !forDirectory)) fail(ENOENT);
  directory.requireWritableMount(name);
}

function removable({ directory, name, entry }: Place): Entry {
  directory.requireWritableMount(name);
  return entry ?? fail(ENOENT);
}

function remove({ directory, name }: Place, entry: Entry): void {
  if (entry.pinned) fail(EBUSY);
  directory.inode.remove(name, entry.inode);
  entry.markRemoved();
}
