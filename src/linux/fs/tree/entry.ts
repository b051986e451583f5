import { EROFS, fail } from "../../abi/errno.js";
import { PATH_MAX } from "../../abi/files/constants.js";
import type { Denials } from "../base/denials.js";
import { type Inode, type Listed, listed } from "./inode.js";

/** Files cannot be renamed or linked from one mount to another. */
export interface Mount {
  readonly readOnly: boolean;
  /** Whether the files are the host's, by a grant. */
  readonly granted?: boolean;
  /** What statfs calls the file system, if its inodes do not say. */
  readonly magic?: number;
  /** Told of writes that are refused. */
  readonly denials?: Denials;
}

/**
 * An inode at one place in the guest's tree. ".." is `parent` and nothing else, so no path can climb out of a mount
 * into the host.
 */
export class Entry {
  /** A mount point, or a folder on the way to one. It hides what lies beneath, and cannot be moved or removed. */
  pinned: boolean = false;
  removed: boolean = false;
  /** Those that must follow a rename: pinned ones, folders and open files. */
  private children: Map<string, Entry> | undefined;
  private holders: number = 0;

  constructor(
    public inode: Inode,
    public mount: Mount,
    public name: string = "",
    public parent: Entry | undefined = undefined,
  ) {}

  /** `name` is what /proc/self/fd shows, and `magic` what statfs does. */
  static nameless(inode: Inode, name: string, magic?: number): Entry {
    return new Entry(inode, { readOnly: false, magic }, name);
  }

  /** Cut short at the front if it is longer than any path can be. */
  get path(): string {
    if (!this.parent) return this.name || "/";
    let path = "";
    for (let entry: Entry = this; entry.parent && path.length < PATH_MAX; entry = entry.parent)
      path = `/${entry.name}${path}`;
    return path;
  }

  pathOf(name: string): string {
    return `${this.parent ? this.path : ""}/${name}`;
  }

  isWithin(ancestor: Entry): boolean {
    for (let entry: Entry | undefined = this; entry; entry = entry.parent) if (entry === ancestor) return true;
    return false;
  }

  /** `name` is what was to be made or removed in this directory. */
  requireWritableMount(name?: string): void {
    if (!this.mount.readOnly) return;
    this.mount.denials?.note(name === undefined ? this.path : this.pathOf(name), "write");
    fail(EROFS);
  }

  lookup(name: string): Entry | undefined {
    const known = this.children?.get(name);
    if (known?.pinned) return known;
    const inode = this.removed ? undefined : this.inode.lookup(name);
    if (inode && known?.inode.is(inode)) return known;
    known?.forget();
    return inode && this.child(name, inode);
  }

  list(): Listed[] {
    const pinned = [...(this.children?.values() ?? [])].filter((child) => child.pinned);
    const visible = this.inode.list().filter(({ name }) => !this.children?.get(name)?.pinned);
    return [...visible, ...pinned.map((child) => listed(child.name, child.inode))];
  }

  /** The entry for a file just found or made in this directory. */
  child(name: string, inode: Inode): Entry {
    const entry = new Entry(inode, this.mount, name, this);
    if (inode.isDirectory && !this.mount.readOnly && !this.mount.magic) entry.remember();
    return entry;
  }

  /** Mounts `inode` under `name`, which need not exist. */
  attach(name: string, inode: Inode, mount: Mount): Entry {
    const entry = new Entry(inode, mount, name, this);
    for (let above: Entry | undefined = entry; above && !above.pinned; above = above.parent) {
      above.pinned = true;
      above.remember();
    }
    return entry;
  }

  hold(): void {
    if (this.holders++ === 0 && this.followsOpeners) this.remember();
  }

  drop(): void {
    if (--this.holders === 0 && this.followsOpeners) this.forget();
  }

  moveTo(directory: Entry, name: string): void {
    this.forget();
    this.parent = directory;
    this.name = name;
    if (this.inode.isDirectory || this.holders > 0) this.remember();
  }

  markRemoved(): void {
    this.removed = true;
    this.inode.loseName();
    this.forget();
  }

  private get followsOpeners(): boolean {
    return !(this.pinned || this.removed || this.inode.isDirectory || this.mount.readOnly);
  }

  private remember(): void {
    if (!this.parent) return;
    this.parent.children ??= new Map();
    this.parent.children.set(this.name, this);
  }

  private forget(): void {
    const siblings = this.parent?.children;
    if (siblings?.get(this.name) === this) siblings.delete(this.name);
  }
}
