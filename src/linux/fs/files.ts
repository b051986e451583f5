import { EACCES, ENODEV, ENOTDIR, EPERM, fail } from "../abi/errno.js";
import { RLIMIT_NOFILE } from "../abi/limits.js";
import type { Thread } from "../tasks/thread.js";
import { AT_FDCWD, O_RDONLY, S_IFREG, X_OK } from "./constants.js";
import type { Intent } from "./denials.js";
import type { Descriptors } from "./descriptors.js";
import type { FileSystem } from "./file-system.js";
import { MemoryFile, SEAL_WRITES } from "./memory/file.js";
import { type MappableFile, mappable } from "./open/mappable.js";
import type { OpenFile } from "./open/open-file.js";
import { RegularFile } from "./open/regular-file.js";
import { ZeroDevice } from "./special/devices.js";
import type { Entry } from "./tree/entry.js";
import type { Caller } from "./tree/inode.js";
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
  install(thread: Thread, file: OpenFile, closeOnExec: boolean, from: number = 0): number {
    try {
      const fd = this.descriptors.lowestFree(from, descriptorLimit(thread));
      this.system.admit(file);
      this.descriptors.set(fd, file, closeOnExec);
      return fd;
    } catch (error) {
      file.release();
      throw error;
    }
  }

  masked(mode: number): number {
    return mode & 0o7777 & ~this.directories.umask;
  }

  walk(caller: Caller, intent: Intent = "look"): Walk {
    return new Walk(this.system.root, caller, this.system.denials, intent);
  }

  /** The directory that `path` is relative to. */
  startOf(dirfd: number, path: string): Entry {
    if (dirfd === AT_FDCWD || path.startsWith("/")) return this.directories.cwd;
    return this.descriptors.descriptor(dirfd).file.entry;
  }

  find(caller: Caller, dirfd: number, path: string, follow: boolean = true): Entry {
    return this.walk(caller).find(this.startOf(dirfd, path), path, follow);
  }

  /** For calls that add or remove the last name, and so never follow it. */
  locate(caller: Caller, dirfd: number, path: string): Place {
    return this.walk(caller, "write").locate(this.startOf(dirfd, path), path, false);
  }

  changeDirectory(entry: Entry): void {
    if (!entry.inode.isDirectory) fail(ENOTDIR);
    entry.inode.require(X_OK);
    this.directories.cwd = entry;
  }

  /** An empty path means `dirfd` itself. The program that the user named runs whatever its mode. */
  openProgram(caller: Caller, path: string, dirfd: number = AT_FDCWD): MappableFile {
    const descriptor = path === "" && dirfd !== AT_FDCWD ? this.descriptors.descriptor(dirfd) : undefined;
    const entry = descriptor ? descriptor.file.entry : this.find(caller, dirfd, path);
    if (entry.inode.type !== S_IFREG) fail(EACCES);
    if (caller && !this.system.isNamedProgram(entry)) entry.inode.require(X_OK);
    const file = entry.inode.open(entry, O_RDONLY, caller);
    if (file instanceof RegularFile) return mappable(file);
    file.release();
    fail(EACCES);
  }

  /** Undefined for /dev/zero, which maps as anonymous memory. */
  mappable(fd: number, sharedWritable: boolean): MappableFile | undefined {
    const file = this.descriptors.get(fd);
    if (!file.readable || (sharedWritable && !file.writable)) fail(EACCES);
    if (file instanceof ZeroDevice) return undefined;
    if (!(file instanceof RegularFile)) fail(ENODEV);
    if (sharedWritable && file.contents instanceof MemoryFile && file.contents.seals & SEAL_WRITES) fail(EPERM);
    return mappable(file.retain());
  }
}

export function descriptorLimit(thread: Thread): number {
  return Math.min(thread.process.limits.soft(RLIMIT_NOFILE), MAX_DESCRIPTORS);
}
