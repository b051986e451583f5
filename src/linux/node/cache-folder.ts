import fs from "node:fs";
import { isAbsolute, join } from "node:path";
import type { CacheStorage } from "../../cpu/index.js";
import { RESERVED_NAME } from "./cache-name.js";
import { attempt } from "./host-errors.js";
import { closing, HostPaths, inFolder, makeFolder, type PathOf } from "./host-paths.js";
import { sealFor, unseal } from "./seal.js";

const MAX_BYTES = 256 << 20;
const MAX_FILES = 1000;

/** Undefined if the environment names no place. */
export function userCacheHome({ XDG_CACHE_HOME, HOME, LOCALAPPDATA }: NodeJS.ProcessEnv): string | undefined {
  return [XDG_CACHE_HOME, HOME && join(HOME, ".cache"), LOCALAPPDATA].find((path) => path && isAbsolute(path));
}

/** One file for each program, in a folder that only the user can enter. */
export class CacheFolder implements CacheStorage {
  private realFolder: string | undefined;

  /** `paths` is not called until the folder is used, by when the run's grants are known. */
  constructor(
    private readonly parent: string,
    private readonly paths: () => HostPaths | undefined = () => undefined,
  ) {}

  read(key: string, limit: number = MAX_BYTES): Uint8Array<ArrayBuffer> | undefined {
    return this.ifPrivate((pathOf) => {
      const path = pathOf(key);
      const stats = fs.lstatSync(path, { throwIfNoEntry: false });
      if (!stats?.isFile() || stats.size > limit) return undefined;
      const now = Date.now() / 1000;
      attempt(() => fs.utimesSync(path, now, now));
      return unseal(key, fs.readFileSync(path));
    });
  }

  /** Others may be reading or writing the same file, so it gets its name only when it is whole. */
  write(key: string, parts: readonly Uint8Array[]): void {
    attempt(() => {
      makeFolder(this.folder);
      this.ifPrivate((pathOf) => {
        const partial = pathOf(`${key}.${process.pid}-${Math.random().toString(36).slice(2)}`);
        const sealed = [sealFor(key, parts), ...parts];
        const size = sealed.reduce((sum, part) => sum + part.length, 0);
        makeRoom(pathOf, size);
        try {
          const written = closing(fs.openSync(partial, "wx", 0o600), (fd) => fs.writevSync(fd, sealed));
          if (written === size) fs.renameSync(partial, pathOf(key));
        } finally {
          if (fs.existsSync(partial)) fs.unlinkSync(partial);
        }
      });
    });
  }

  /** Its own name is not followed: a link would give the folder a second name, which guests could use. */
  private get folder(): string {
    this.realFolder ??= join((this.paths() ?? new HostPaths()).locate(this.parent), RESERVED_NAME);
    return this.realFolder;
  }

  private ifPrivate<T>(action: (pathOf: PathOf) => T): T | undefined {
    const uid = process.getuid?.();
    return attempt(() =>
      inFolder(this.folder, (pathOf) => {
        const stats = fs.lstatSync(pathOf("."));
        return uid === undefined || (stats.uid === uid && (stats.mode & 0o077) === 0) ? action(pathOf) : undefined;
      }),
    );
  }
}

/** Removes what was used longest ago. */
function makeRoom(pathOf: PathOf, needed: number): void {
  const files = fs.readdirSync(pathOf(".")).flatMap((name) => {
    const path = pathOf(name);
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, size: stats.size, usedAt: stats.mtimeMs }] : [];
  });
  let total = needed;
  for (const [index, { path, size }] of files.sort((one, other) => other.usedAt - one.usedAt).entries()) {
    total += size;
    if (total > MAX_BYTES || index + 1 >= MAX_FILES) attempt(() => fs.unlinkSync(path));
  }
}
