import { unlessRefused } from "../base/refusal.js";
import type { Stat } from "../tree/inode.js";
import type { RegularFile } from "./regular-file.js";

/** A file as mmap and exec use it. It comes with one reference, and outlives its descriptors and names. */
export interface MappableFile {
  readonly path: string;
  /** The same object for every opening of one file. */
  readonly identity: object;
  readonly writable?: boolean;
  size(): number;
  stat?(): Pick<Stat, "dev" | "ino"> | undefined;
  /** Short at the end of the file, or if the host fails. */
  read(position: number, into: Uint8Array): number;
  /** Never fails: pages are written back where no system call could report a full disk. */
  write(position: number, data: Uint8Array): void;
  retain(): void;
  release(): void;
}

/** Takes over one reference to `file`. */
export function mappable(file: RegularFile): MappableFile {
  const { contents } = file;
  return {
    path: file.entry.path,
    identity: contents.identity,
    writable: file.writable,
    size: () => unlessRefused(() => contents.stat().size) ?? 0,
    stat: () => unlessRefused(() => contents.stat()),
    read: (position, into) =>
      unlessRefused(() => contents.readMapped?.(position, into) ?? contents.read(position, into)) ?? 0,
    write: (position, data) => {
      if (file.writable) unlessRefused(() => contents.write(position, data));
    },
    retain: () => file.retain(),
    release: () => file.release(),
  };
}
