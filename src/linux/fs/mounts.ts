import { S_IFDIR, S_IFLNK, S_IFREG } from "../abi/files/constants.js";
import type { SuppliedFile } from "../types.js";
import type { Denials } from "./base/denials.js";
import { unlessRefused } from "./base/refusal.js";
import type { Store } from "./base/store.js";
import { MemoryDirectory } from "./memory/directory.js";
import { MemoryFile } from "./memory/file.js";
import { toBytes } from "./open/streams.js";
import type { MountView } from "./special/mount-tables.js";
import { Entry, type Mount } from "./tree/entry.js";
import type { Inode } from "./tree/inode.js";
import { Walk } from "./tree/walk.js";

/** Puts the guest's tree together before it runs. Nothing is ever made on the host for that. */
export class Mounts {
  readonly root: Entry;
  /** Holds the folders that only lead to mounts. */
  private readonly passage: Mount;
  private readonly mounted = new Map<string, Mount & { readonly device: number }>();

  constructor(
    private readonly store: Store,
    private readonly denials?: Denials,
  ) {
    this.passage = { readOnly: true, denials };
    this.root = new Entry(new MemoryDirectory(store, 0o755), this.passage);
    this.root.pinned = true;
    this.mounted.set("/", { ...this.passage, device: this.root.inode.stat().dev });
  }

  mount(path: string, inode: Inode, kind: Mount): void {
    const mount = { ...kind, denials: this.denials };
    const names = split(path);
    const name = names.pop();
    if (name === undefined) Object.assign(this.root, { inode, mount });
    else this.directory(names, false).attach(name, inode, mount);
    if (inode.isDirectory) this.mounted.set(path, { ...mount, device: inode.stat().dev });
  }

  /** Finds a folder, or makes it in memory. One that is not `writable` is only there to be passed through. */
  directory(path: string | string[], writable: boolean): Entry {
    let directory = this.root;
    for (const name of typeof path === "string" ? split(path) : path) {
      const found = this.find(directory, name);
      if (found?.inode.isDirectory) directory = found;
      else if (writable) directory = this.create(directory, name, S_IFDIR | 0o755);
      else directory = directory.attach(name, new MemoryDirectory(this.store, 0o755), this.passage);
    }
    return directory;
  }

  supply(path: string, file: SuppliedFile): void {
    const names = split(path);
    const name = names.pop();
    if (name === undefined || name === "..") throw new TypeError(`files: ${JSON.stringify(path)} does not name a file`);
    const directory = this.directory(names, true);
    if (typeof file === "object" && "link" in file) {
      this.create(directory, name, S_IFLNK, file.link);
    } else {
      const { inode } = this.create(directory, name, S_IFREG | 0o755);
      if (inode instanceof MemoryFile) inode.write(0, toBytes(file));
    }
  }

  /** Undefined where the guest would get an error. */
  find(start: Entry, path: string): Entry | undefined {
    return unlessRefused(() => new Walk(this.root, undefined).find(start, path, true));
  }

  /** In the order of mounting. */
  list(): MountView[] {
    return Array.from(this.mounted, ([path, { readOnly, granted, device }]) => ({
      path,
      device,
      type: granted ? "hostfs" : "tmpfs",
      readOnly,
    }));
  }

  private create(directory: Entry, name: string, mode: number, target?: string): Entry {
    if (directory.inode instanceof MemoryDirectory && !directory.mount.readOnly && !directory.lookup(name)) {
      return directory.child(name, directory.inode.create(name, mode, target));
    }
    const inode = new MemoryDirectory(this.store, 0o755).create(name, mode, target);
    return directory.attach(name, inode, { readOnly: false });
  }
}

function split(path: string): string[] {
  return path.split("/").filter((name) => name !== "" && name !== ".");
}
