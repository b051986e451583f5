/** Files that are made up when they are looked at, as in /proc. */

import { EACCES, ENOENT, fail } from "../../abi/errno.js";
import { S_IFDIR, S_IFLNK, S_IFREG } from "../../abi/files/constants.js";
import type { Caller } from "../base/caller.js";
import type { InodeSource } from "../base/inode-source.js";
import { Snapshot } from "../base/snapshot.js";
import type { Store } from "../base/store.js";
import { type Contents, RegularFile } from "../open/regular-file.js";
import { toBytes } from "../open/streams.js";
import { Entry } from "../tree/entry.js";
import { type Inode, type Listed, listed, PlainInode } from "../tree/inode.js";
import { ProcFile } from "./proc-file.js";

/** Makes the inodes of one run, which all date from its start. */
export class Generator {
  constructor(
    readonly inodes: InodeSource,
    private readonly snapshots: Store,
  ) {}

  /** With `accept`, the file can be written, and each write is handed to that whole. */
  file(generate: (caller: Caller | undefined) => string | Uint8Array, accept?: (data: Uint8Array) => void): Inode {
    return new GeneratedFile(this.inodes, this.snapshots, ProcFile, generate, accept);
  }

  /** Linux gives a few of its files an end to seek to, although they tell no size. */
  seekableFile(generate: () => string | Uint8Array): Inode {
    return new GeneratedFile(this.inodes, this.snapshots, RegularFile, generate, undefined);
  }

  /** Unlike the others, it tells its size. */
  fixedFile(text: string): Inode {
    const bytes = toBytes(text);
    const file = this.seekableFile(() => bytes);
    file.stat().size = bytes.length;
    return file;
  }

  link(target: (caller: Caller | undefined) => string | Entry | undefined): Inode {
    return new GeneratedLink(this.inodes, target);
  }

  /** A directory of `fixed` names, and of the numbers that `find` knows. */
  directory(fixed: Record<string, Inode>, numbered?: Numbered): Inode {
    return new GeneratedDirectory(this.inodes, new Map(Object.entries(fixed)), numbered);
  }
}

export interface Numbered {
  numbers(): Iterable<number>;
  find(number: number): Inode | undefined;
}

class GeneratedDirectory extends PlainInode {
  constructor(
    inodes: InodeSource,
    private readonly fixed: Map<string, Inode>,
    private readonly numbered: Numbered | undefined,
  ) {
    super(S_IFDIR | 0o555, inodes);
  }

  override lookup(name: string): Inode | undefined {
    return /^(0|[1-9]\d*)$/.test(name) ? this.numbered?.find(Number(name)) : this.fixed.get(name);
  }

  override list(): Listed[] {
    return [...this.fixed.keys(), ...Array.from(this.numbered?.numbers() ?? [], String)].flatMap((name) => {
      const inode = this.lookup(name);
      return inode ? [listed(name, inode)] : [];
    });
  }
}

class GeneratedLink extends PlainInode {
  constructor(
    inodes: InodeSource,
    private readonly target: (caller: Caller | undefined) => string | Entry | undefined,
  ) {
    super(S_IFLNK | 0o777, inodes);
  }

  override readLink(caller: Caller | undefined): string {
    const target = this.target(caller) ?? fail(ENOENT);
    return target instanceof Entry ? target.path + (target.removed ? " (deleted)" : "") : target;
  }

  override linkedEntry(): Entry | undefined {
    const target = this.target(undefined);
    return target instanceof Entry ? target : undefined;
  }
}

class GeneratedFile extends PlainInode {
  constructor(
    inodes: InodeSource,
    private readonly snapshots: Store,
    private readonly Opened: typeof RegularFile,
    private readonly generate: (caller: Caller | undefined) => string | Uint8Array,
    private readonly accept: ((data: Uint8Array) => void) | undefined,
  ) {
    super(S_IFREG | (accept ? 0o644 : 0o444), inodes);
  }

  override open(entry: Entry, flags: number, caller: Caller | undefined): RegularFile {
    const snapshot = new Snapshot<Uint8Array>(this.snapshots);
    const contents: Contents = {
      identity: {},
      stat: () => this.metadata,
      change: (attributes) => this.change(attributes),
      read: (position, into) => {
        const text = (position > 0 && snapshot.value) || toBytes(this.generate(caller));
        const part = snapshot.replace(text, text.length).subarray(position, position + into.length);
        into.set(part);
        return part.length;
      },
      write: (_position, data) => {
        (this.accept ?? fail(EACCES))(data);
        return data.length;
      },
      resize: () => void (this.accept ?? fail(EACCES)),
      close: () => snapshot.discard(),
    };
    return new this.Opened(entry, flags, contents);
  }
}
