import { ENOENT, ENOSPC, ENOTEMPTY, EPERM, EXDEV, fail } from "../../abi/errno.js";
import { S_IFDIR, S_IFIFO, S_IFLNK, S_IFMT, S_IFREG, S_IFSOCK } from "../../abi/files/constants.js";
import { encodeText } from "../../abi/user-memory.js";
import type { Store } from "../base/store.js";
import { type Inode, type Listed, listed } from "../tree/inode.js";
import { MemoryFile } from "./file.js";
import { BLOCK_SIZE, MemoryInode } from "./inode.js";
import { Pipe } from "./pipe.js";

/** What a name and its inode count for, so that empty files cannot fill the host's memory either. */
const NAME_COST = BLOCK_SIZE;

export class MemoryLink extends MemoryInode {
  constructor(
    store: Store,
    private readonly target: string,
  ) {
    super(store, S_IFLNK | 0o777);
    this.metadata.size = encodeText(target).length;
  }

  override readLink(): string {
    return this.target;
  }
}

export class MemoryDirectory extends MemoryInode {
  private readonly files = new Map<string, MemoryInode>();

  constructor(store: Store, permissions: number) {
    super(store, S_IFDIR | permissions);
    this.metadata.size = BLOCK_SIZE;
  }

  get isEmpty(): boolean {
    return this.files.size === 0;
  }

  override lookup(name: string): Inode | undefined {
    return this.files.get(name);
  }

  override list(): Listed[] {
    return Array.from(this.files, ([name, inode]) => listed(name, inode));
  }

  override create(name: string, mode: number, target: string = ""): Inode {
    const inode = this.newInode(mode, target);
    this.add(name, inode);
    return inode;
  }

  createUnnamed(mode: number, linkable: boolean): MemoryFile {
    const file = new MemoryFile(this.store, mode);
    file.addLinks(-1);
    file.linkable = linkable;
    return file;
  }

  override link(name: string, file: Inode): void {
    if (!(file instanceof MemoryInode)) fail(EXDEV);
    if (file instanceof MemoryFile && file.stat().nlink === 0 && !file.linkable) fail(ENOENT);
    this.add(name, file);
    file.addLinks(1);
  }

  override remove(name: string): void {
    const file = this.files.get(name);
    if (file instanceof MemoryDirectory && !file.isEmpty) fail(ENOTEMPTY);
    if (!file) return;
    this.take(name, file);
    file.addLinks(file.isDirectory ? -2 : -1);
  }

  override rename(name: string, file: Inode, directory: Inode, newName: string): void {
    if (!(directory instanceof MemoryDirectory && file instanceof MemoryInode)) fail(EXDEV);
    directory.remove(newName);
    this.take(name, file);
    directory.add(newName, file);
    file.addLinks(0);
  }

  private add(name: string, file: MemoryInode): void {
    if (!this.store.charge(costOf(file))) fail(ENOSPC);
    this.files.set(name, file);
    if (file.isDirectory) this.addLinks(1);
    this.touch();
  }

  private take(name: string, file: MemoryInode): void {
    this.store.charge(-costOf(file));
    this.files.delete(name);
    if (file.isDirectory) this.addLinks(-1);
    this.touch();
  }

  private newInode(mode: number, target: string): MemoryInode {
    switch (mode & S_IFMT) {
      case S_IFREG:
        return new MemoryFile(this.store, mode);
      case S_IFDIR:
        return new MemoryDirectory(this.store, mode & ~S_IFMT);
      case S_IFLNK:
        return new MemoryLink(this.store, target);
      case S_IFIFO:
        return new Pipe(this.store, mode & ~S_IFMT, true);
      case S_IFSOCK:
        return new MemoryInode(this.store, mode);
      default:
        return fail(EPERM);
    }
  }
}

function costOf(file: Inode): number {
  return NAME_COST + (file.isLink ? file.stat().size : 0);
}
