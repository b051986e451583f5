import { EACCES, ENODEV, ENOTDIR, fail } from "../abi/errno.js";
import { AT_FDCWD, O_RDONLY, S_IFREG, X_OK } from "../abi/files/constants.js";
import { RLIMIT_NOFILE } from "../abi/limits.js";
import type { Caller } from "./base/caller.js";
import type { Intent } from "./base/denials.js";
import type { Descriptors } from "./descriptors.js";
import type { FileSystem } from "./file-system.js";
import { MemoryFile } from "./memory/file.js";
import { ZeroDevice } from "./open/devices.js";
import { type MappableFile, mappable } from "./open/mappable.js";
import { RegularFile } from "./open/regular-file.js";
import type { Entry } from "./tree/entry.js";
import type { OpenFile } from "./tree/open-file.js";
import { type Place, Walk } from "./tree/walk.js";

/** No process can raise RLIMIT_NOFILE's effect beyond this. */
const MAX_DESCRIPTORS = 0x10000;

/** What CLONE_FS shares. */
export interface Directories {
  cwd: Entry;
  umask: number;
}

/** One thread's view of the file system. */
export class Files {
  private released: boolean = false;

  constructor(
    readonly system: FileSystem,
    public descriptors: Descriptors,
    readonly directories: Directories,
  ) {}

  get cwdPath(): string {
    return this.directories.cwd.path;
  }

  clone(shareDescriptors: boolean, shareDirectories: boolean): Files {
    if (shareDescriptors) this.descriptors.users++;
    return new Files(
      this.system,
      shareDescriptors ? this.descriptors : this.descriptors.copy(),
      shareDirectories ? this.directories : { ...this.directories },
    );
  }

  unshareDescriptors(): void {
    const shared = this.descriptors;
    if (shared.users === 1) return;
    this.descriptors = shared.copy();
    shared.release();
  }

  exec(): void {
    this.unshareDescriptors();
    const { descriptors } = this;
    for (const fd of descriptors.numbers()) if (descriptors.descriptor(fd).closeOnExec) descriptors.close(fd);
  }

  release(): void {
    if (!this.released) this.descriptors.release();
    this.released = true;
  }

  /** Gives `file` the lowest free descriptor. That takes over one reference, even on failure. */
  install(caller: Caller, file: OpenFile, closeOnExec: boolean, from: number = 0): number {
    return file.releasedOnFailure(() => {
      const fd = this.descriptors.lowestFree(from, descriptorLimit(caller));
      this.system.admit(file);
      this.descriptors.set(fd, file, closeOnExec);
      return fd;
    });
  }

  masked(mode: number): number {
    return mode & 0o7777 & ~this.directories.umask;
  }

  walk(caller: Caller | undefined, intent: Intent = "look"): Walk {
    return new Walk(this.system.root, caller, this.system.denials, intent);
  }

  /** The directory that `path` is relative to. */
  startOf(dirfd: number, path: string): Entry {
    if (dirfd === AT_FDCWD || path.startsWith("/")) return this.directories.cwd;
    return this.descriptors.descriptor(dirfd).file.entry;
  }

  find(caller: Caller | undefined, dirfd: number, path: string, follow: boolean = true): Entry {
    return this.walk(caller).find(this.startOf(dirfd, path), path, follow);
  }

  /** For calls that add or remove the last name, and so never follow it. */
  locate(caller: Caller | undefined, dirfd: number, path: string): Place {
    return this.walk(caller, "write").locate(this.startOf(dirfd, path), path, false);
  }

  changeDirectory(entry: Entry): void {
    if (!entry.inode.isDirectory) fail(ENOTDIR);
    entry.inode.require(X_OK);
    this.directories.cwd = entry;
  }

  /** An empty path means `dirfd` itself. The program that the user named runs whatever its mode. */
  openProgram(caller: Caller | undefined, path: string, dirfd: number = AT_FDCWD): MappableFile {
    const descriptor = path === "" && dirfd !== AT_FDCWD ? this.descriptors.descriptor(dirfd) : undefined;
    const entry = descriptor ? descriptor.file.entry : this.find(caller, dirfd, path);
    if (entry.inode.type !== S_IFREG) fail(EACCES);
    if (caller && !this.system.isNamedProgram(entry)) entry.inode.require(X_OK);
    const file = entry.inode.open(entry, O_RDONLY, caller);
    return file.releasedOnFailure(() => {
      if (!(file instanceof RegularFile)) fail(EACCES);
      this.system.busyFiles.claim(file, "running");
      return mappable(file);
    });
  }

  /** Undefined for /dev/zero, which maps as anonymous memory. */
  mappable(fd: number, sharedWritable: boolean): MappableFile | undefined {
    const file = this.descriptors.get(fd);
    if (!file.readable || (sharedWritable && !file.writable)) fail(EACCES);
    if (file instanceof ZeroDevice) return undefined;
    if (!(file instanceof RegularFile)) fail(ENODEV);
    return file.contents instanceof MemoryFile ? file.contents.map(file, sharedWritable) : mappable(file.retain());
  }
}

export function descriptorLimit(caller: Caller): number {
  return Math.min(caller.process.limits.soft(RLIMIT_NOFILE), MAX_DESCRIPTORS);
}
