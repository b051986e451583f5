import fs from "node:fs";
import { isAbsolute, join, sep } from "node:path";
import type { CacheStorage } from "../../cpu/index.js";
import { attempt } from "./host-errors.js";
import { sealFor, unseal } from "./seal.js";

/**
 * Guests can neither look up nor make anything of this name on the host. So whatever is granted to one, in this run or
 * another, it can neither reach a cache nor put one of its own making in its place.
 */
const RESERVED_NAME = "threadarea-translations";
const MAX_BYTES = 256 << 20;
const MAX_FILES = 1000;

/** Some disks ignore case, and some of those fold letters as Unicode does. */
export function isReservedName(name: string): boolean {
  return name.length > RESERVED_NAME.length / 2 && name.normalize("NFKC").toUpperCase() === RESERVED_NAME.toUpperCase();
}

export function isInCache(realPath: string): boolean {
  return realPath.split(sep).some(isReservedName);
}

/** Undefined if the environment names no place. */
export function userCacheHome({ XDG_CACHE_HOME, HOME, LOCALAPPDATA }: NodeJS.ProcessEnv): string | undefined {
  return [XDG_CACHE_HOME, HOME && join(HOME, ".cache"), LOCALAPPDATA].find((path) => path && isAbsolute(path));
}

/** One file for each program, in a folder that only the user can enter. */
export class CacheFolder implements CacheStorage {
  private readonly folder: string;

  constructor(parent: string) {
    this.folder = join(parent, RESERVED_NAME);
  }

  read(key: string): Uint8Array<ArrayBuffer> | undefined {
    const path = join(this.folder, key);
    const stats = attempt(() => (this.isPrivate() ? fs.lstatSync(path, { throwIfNoEntry: false }) : undefined));
    if (!stats?.isFile() || stats.size > MAX_BYTES) return undefined;
    const now = Date.now() / 1000;
    attempt(() => fs.utimesSync(path, now, now));
    return attempt(() => unseal(key, fs.readFileSync(path)));
  }

  /** Others may be reading or writing the same file, so it gets its name only when it is whole. */
  write(key: string, parts: readonly Uint8Array[]): void {
    const partial = join(this.folder, `${key}.${process.pid}-${Math.random().toString(36).slice(2)}`);
    attempt(() => {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      if (!this.isPrivate()) return;
      const sealed = [sealFor(key, parts), ...parts];
      const size = sealed.reduce((sum, part) => sum + part.length, 0);
      this.makeRoom(size);
      try {
        if (create(partial, sealed) === size) fs.renameSync(partial, join(this.folder, key));
      } finally {
        if (fs.existsSync(partial)) fs.unlinkSync(partial);
      }
    });
  }

  /** A link would give the folder a second name, which guests could use. */
  private isPrivate(): boolean {
    const stats = fs.lstatSync(this.folder, { throwIfNoEntry: false });
    const uid = process.getuid?.();
    return stats?.isDirectory() === true && (uid === undefined || (stats.uid === uid && (stats.mode & 0o077) === 0));
  }

  /** Removes what was used longest ago. */
  private makeRoom(needed: number): void {
    const files = fs.readdirSync(this.folder).flatMap((name) => {
      const path = join(this.folder, name);
      const stats = fs.lstatSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, size: stats.size, usedAt: stats.mtimeMs }] : [];
    });
    let total = needed;
    for (const [index, { path, size }] of files.sort((one, other) => other.usedAt - one.usedAt).entries()) {
      total += size;
      if (total > MAX_BYTES || index + 1 >= MAX_FILES) attempt(() => fs.unlinkSync(path));
    }
  }
}

/** Returns how many bytes were written. */
function create(path: string, parts: readonly Uint8Array[]): number {
  const fd = fs.openSync(path, "wx", 0o600);
  try {
    return fs.writevSync(fd, parts);
  } finally {
    fs.closeSync(fd);
  }
}
