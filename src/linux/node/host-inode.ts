import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { EACCES, EINVAL, ENOENT, ENOTEMPTY, EPERM, EXDEV, fail } from "../abi/errno.js";
import {
  O_ACCMODE,
  O_RDONLY,
  O_TRUNC,
  O_WRONLY,
  S_IFDIR,
  S_IFLNK,
  S_IFMT,
  S_IFREG,
  S_IFSOCK,
  X_OK,
} from "../abi/files/constants.js";
import { decodeBytes } from "../abi/user-memory.js";
import { unlessRefused } from "../fs/base/refusal.js";
import type { MemoryDirectory } from "../fs/memory/directory.js";
import { RegularFile } from "../fs/open/regular-file.js";
import type { Entry } from "../fs/tree/entry.js";
import { type Attributes, Inode, type Listed, type Stat, type Usage } from "../fs/tree/inode.js";
import { isReservedName } from "./cache-name.js";
import { HostContents, timesOf } from "./host-contents.js";
import { type HostDescriptor, type HostDisk, keyOf, withoutSetId } from "./host-disk.js";
import { attempt, onHost } from "./host-errors.js";
import { type HostPath, hostPath } from "./host-paths.js";

/** On Windows these would make one name a path, a stream or a device. */
const SPECIAL_ON_WINDOWS = /[\\:]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** A file of the host's. No call made here follows a link, in the last name or before it. */
export class HostInode extends Inode {
  readonly type: number;
  /** Its name is gone, and may by now be another file's. */
  private nameless: boolean = false;
  /** As far as is known without asking the host again. */
  private searchable: boolean;

  private constructor(
    private readonly disk: HostDisk,
    /** The folder it is in: a path for the root of a mount. */
    private parent: HostInode | string,
    private name: string,
    private readonly found: fs.BigIntStats,
    /** It is part of a sysroot or the program, so what other host processes do to it need not show at once. */
    private readonly isSteady: boolean,
  ) {
    super();
    this.type = Number(found.mode) & S_IFMT;
    this.searchable = (Number(found.mode) & (X_OK << 6)) !== 0;
  }

  /** `path` must be absolute and free of links. */
  static at(disk: HostDisk, path: string, isSteady: boolean = false): HostInode {
    const stats = fs.lstatSync(hostPath(path), { bigint: true });
    return stats.isDirectory()
      ? new HostInode(disk, path, ".", stats, isSteady)
      : new HostInode(disk, dirname(path), basename(path), stats, isSteady);
  }

  override is(other: Inode): boolean {
    return other instanceof HostInode && keyOf(other.found) === keyOf(this.found) && other.type === this.type;
  }

  override loseName(): void {
    this.nameless = true;
  }

  stat(): Stat {
    // A folder that was removed while in use still has to answer.
    const look = this.nameless ? fs.statSync : fs.lstatSync;
    const stats = unlessRefused(() => this.withFile((path) => look(path, { bigint: true })));
    return stats ? this.disk.toStat(stats) : { ...this.disk.toStat(this.found), nlink: 0 };
  }

  override permits(access: number): boolean {
    if (this.disk.isOffLimits(this.found)) return false;
    // The host checks the right to search a folder whenever something in it is used.
    if (access === X_OK && this.isDirectory && this.searchable) return true;
    if (this.nameless) return super.permits(access);
    return this.cached(`/access ${access}`, () => this.hostPermits(access));
  }

  private hostPermits(access: number): boolean {
    // The guest is an ordinary user even if the runner is root, so the modes of its own files bind it.
    if (this.disk.uid === 0 && this.found.uid === 0n && !super.permits(access)) return false;
    return this.withPath((path) => attempt(() => fs.accessSync(path, access) ?? true) ?? false);
  }

  override change(attributes: Attributes): void {
    this.disk.recent.forget();
    const { mode } = attributes;
    const times = timesOf(attributes, this);
    if (this.type !== S_IFREG && !this.isDirectory && !this.isLink) fail(EPERM);
    if (mode !== undefined) this.withPath((path) => this.disk.setMode(path, withoutSetId(mode)));
    this.searchable &&= mode === undefined;
    if (times) this.withPath((path) => fs.lutimesSync(path, ...times));
  }

  override usage(): Usage {
    const { type, bsize, blocks, bfree, bavail, files, ffree } = this.inParent((pathOf) => fs.statfsSync(pathOf(".")));
    const scaled = (count: number): number => Math.floor((count * bsize) / 4096);
    const free = (count: number): number => this.disk.toFreeCount(count);
    return {
      magic: type,
      blocks: scaled(blocks),
      bfree: free(scaled(bfree)),
      bavail: free(scaled(bavail)),
      files,
      ffree: free(ffree),
    };
  }

  override open(entry: Entry, flags: number): RegularFile {
    if (this.type !== S_IFREG) fail(EACCES);
    const [descriptor, stats] = this.openOnHost(hostFlags(flags));
    const pages = this.isSteady ? this.disk.keptPages.of(descriptor.key, stats) : undefined;
    const contents = new HostContents(this.disk, descriptor, () => this.openAppender(descriptor.identity), pages);
    const file = new RegularFile(entry, flags, contents);
    return file.releasedOnFailure(() => {
      if (!stats.isFile()) fail(EACCES);
      const mode = Number(stats.mode) & 0o7777;
      // Linux leaves these bits on a file that root writes to.
      if (hostFlags(flags) !== fs.constants.O_RDONLY && mode !== withoutSetId(mode)) contents.change({ mode });
      return file;
    });
  }

  override readLink(): string {
    if (!this.isLink) fail(EINVAL);
    return this.cached("/target", () => decodeBytes(this.withPath((path) => fs.readlinkSync(path, "buffer"))));
  }

  override lookup(name: string): Inode | undefined {
    return this.sockets?.lookup(name) ?? this.lookupOnHost(name);
  }

  private lookupOnHost(name: string): HostInode | undefined {
    return this.cached(name, () => {
      const stats = this.withChild(name, (path) => fs.lstatSync(path, { bigint: true, throwIfNoEntry: false }));
      return stats && new HostInode(this.disk, this, name, stats, this.isSteady);
    });
  }

  override list(): Listed[] {
    return [...this.listOnHost(), ...(this.sockets?.list() ?? [])];
  }

  private listOnHost(): Listed[] {
    return this.disk.inFolder(this.path, this.found.ino, (pathOf) =>
      fs.readdirSync(pathOf("."), "buffer").flatMap((bytes) => {
        const name = decodeBytes(bytes);
        const stats = isReservedName(name) ? undefined : attempt(() => fs.lstatSync(pathOf(name), { bigint: true }));
        return stats ? [{ name, ino: this.disk.toStat(stats).ino, type: Number(stats.mode) & S_IFMT }] : [];
      }),
    );
  }

  override create(name: string, mode: number, target: string = ""): Inode {
    this.disk.recent.forget();
    const permissions = withoutSetId(mode & 0o7777);
    const type = mode & S_IFMT;
    if (type === S_IFSOCK) return this.changeSockets((names) => names.create(name, mode));
    this.withChild(name, (path) => {
      if (type === S_IFLNK) fs.symlinkSync(hostPath(target), path);
      else if (type === S_IFDIR) fs.mkdirSync(path, permissions);
      else if (type === S_IFREG) fs.closeSync(fs.openSync(path, "wx", permissions));
      else fail(EPERM);
    });
    const made = this.lookupOnHost(name) ?? fail(ENOENT);
    this.disk.inodeNumbers.forget(keyOf(made.found));
    // Only the guest's umask counts, so what the runner's own took away is given back, where the disk keeps modes.
    const given = Number(made.found.mode) & 0o7777;
    if (type !== S_IFLNK && permissions & ~given) {
      unlessRefused(() => made.withPath((path) => this.disk.setMode(path, given | permissions)));
    }
    return made;
  }

  override link(name: string, file: Inode): void {
    if (file instanceof HostInode) this.linkOnHost(name, file);
    else this.changeSockets((names) => names.link(name, file));
  }

  private linkOnHost(name: string, file: HostInode): void {
    this.disk.recent.forget();
    // Outside Linux, link(2) would follow a symbolic link.
    if (file.type !== S_IFREG && !(file.isLink && process.platform === "linux")) fail(EPERM);
    file.withPath((from) => this.withChild(name, (to) => fs.linkSync(from, to)));
  }

  override remove(name: string, file: Inode): void {
    this.disk.recent.forget();
    if (!(file instanceof HostInode)) this.changeSockets((names) => names.remove(name));
    else if (file.sockets) fail(ENOTEMPTY);
    else this.withChild(name, file.isDirectory ? fs.rmdirSync : fs.unlinkSync);
  }

  override rename(name: string, file: Inode, directory: Inode, newName: string): void {
    if (!(directory instanceof HostInode)) fail(EXDEV);
    const replaced = directory.lookup(newName);
    // The host replaces its own files in one step, but knows nothing of sockets.
    if (replaced && !(file instanceof HostInode && replaced instanceof HostInode && !replaced.sockets))
      directory.remove(newName, replaced);
    if (!(file instanceof HostInode)) {
      directory.link(newName, file);
      this.remove(name, file);
      return;
    }
    this.disk.recent.forget();
    this.withChild(name, (from) => directory.withChild(newName, (to) => fs.renameSync(from, to)));
    file.parent = directory;
    file.name = newName;
  }

  /** Should the file have become a link, a FIFO or a terminal since it was looked at, opening it does no harm. */
  private openOnHost(flags: number): [HostDescriptor, fs.BigIntStats] {
    const { O_NOFOLLOW, O_NONBLOCK, O_NOCTTY } = fs.constants;
    const harmless = O_NONBLOCK | O_NOCTTY | (this.nameless ? 0 : O_NOFOLLOW);
    const fd = this.withFile((path) => fs.openSync(path, flags | harmless));
    const stats = fs.fstatSync(fd, { bigint: true });
    return [this.disk.adopt(fd, stats), stats];
  }

  /** Undefined if the file with this `identity` can no longer be opened. */
  private openAppender(identity: object): HostDescriptor | undefined {
    const [appender] = unlessRefused(() => this.openOnHost(fs.constants.O_WRONLY | fs.constants.O_APPEND)) ?? [];
    if (appender?.identity === identity) return appender;
    appender?.close();
    return undefined;
  }

  private get sockets(): MemoryDirectory | undefined {
    return this.disk.socketNames?.in(keyOf(this.found));
  }

  private changeSockets<T>(action: (names: MemoryDirectory) => T): T {
    return (this.disk.socketNames ?? fail(EPERM)).change(keyOf(this.found), action);
  }

  private cached<T>(question: string, ask: () => T): T {
    return this.isSteady ? this.disk.recent.about(this, question, ask) : ask();
  }

  private get folder(): string {
    const names: string[] = [];
    let { parent } = this;
    for (; typeof parent !== "string"; parent = parent.parent) names.push(parent.name);
    return join(parent, names.reverse().join("/"));
  }

  private get path(): string {
    return join(this.folder, this.name);
  }

  private inParent<T>(action: (pathOf: (name: string) => HostPath) => T): T {
    return this.disk.inFolder(this.folder, (typeof this.parent === "string" ? this : this.parent).found.ino, action);
  }

  /** As `withPath`, but a file that has no name is given as a link to follow. */
  private withFile<T>(action: (path: HostPath) => T): T {
    return this.nameless ? onHost(() => action(this.disk.linkTo(this.found) ?? fail(ENOENT))) : this.withPath(action);
  }

  private withPath<T>(action: (path: HostPath) => T): T {
    if (this.nameless) fail(ENOENT);
    return this.inParent((pathOf) => action(pathOf(this.name)));
  }

  private withChild<T>(name: string, action: (path: HostPath) => T): T {
    if (isReservedName(name)) fail(EACCES);
    if (process.platform === "win32" && SPECIAL_ON_WINDOWS.test(name)) fail(EINVAL);
    return this.disk.inFolder(this.path, this.found.ino, (pathOf) => action(pathOf(name)));
  }
}

/** O_TRUNC is carried out later, once mappings and running programs have had their say, and takes the right to write. */
function hostFlags(flags: number): number {
  const host = fs.constants;
  const mode = flags & O_ACCMODE;
  if (mode === O_WRONLY) return host.O_WRONLY;
  return mode === O_RDONLY && !(flags & O_TRUNC) ? host.O_RDONLY : host.O_RDWR;
}
