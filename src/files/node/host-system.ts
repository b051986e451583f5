import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { isAbsolute, join, posix } from "node:path";
import type { FoundFile, System } from "../finder.js";
import { type OpenFiles, unlessUnreachable } from "./open-files.js";

const MAX_LINKS = 40;

/** A folder of this machine that stands for `/`. The paths that are looked up in it are untrusted. */
export class HostSystem implements System {
  readonly root: string;
  readonly #files: OpenFiles;
  readonly #folders = new Map<string, string | undefined>();

  constructor(
    files: OpenFiles,
    /** As the user wrote it, if it `isChosen`. */
    readonly folder: string,
    readonly isChosen: boolean,
  ) {
    this.#files = files;
    this.root = isChosen ? realpathSync(folder) : folder;
  }

  readonly own = cached((path) => {
    if (this.root === "/") return this.#open(path, path);
    // A root of unpacked packages may lack the links from /lib to /usr/lib.
    return (
      this.#open(path, this.#resolved(path, this.root)) ?? this.#open(path, this.#resolved(`/usr${path}`, this.root))
    );
  });

  readonly any = cached((path) => {
    // It is not normalised, since ".." after a link does not undo the link.
    const whole = (isAbsolute(path) ? path : `${process.cwd()}/${path}`).replace(/\/(\.?\/)+/g, "/");
    if (whole.startsWith(`${this.root}/`)) return this.own(whole.slice(this.root.length)) ?? this.#open(whole, whole);
    return (isAbsolute(path) ? this.own(whole) : undefined) ?? this.#open(whole, whole);
  });

  /** Where one of the system's paths is on this machine, whether or not a file is there. Nothing if its links loop. */
  hostPath(path: string): string | undefined {
    return this.folder === "/" ? path : this.#resolved(path, this.folder);
  }

  #open(path: string, hostPath: string | undefined): FoundFile | undefined {
    const file = hostPath === undefined ? undefined : this.#files.find(hostPath);
    return file && { ...file, path };
  }

  #resolved(path: string, under: string): string | undefined {
    // Most tries miss, and following the folder's links for each would be most of the work.
    const parent = posix.dirname(path);
    if (!this.#folders.has(parent)) this.#folders.set(parent, this.#followLinks(parent));
    const folder = this.#folders.get(parent);
    if (folder === undefined) return undefined;
    const near = posix.join(folder, posix.basename(path));
    const status = unlessUnreachable(() => lstatSync(join(this.root, near), { throwIfNoEntry: false }));
    const resolved = status?.isSymbolicLink() ? this.#followLinks(path) : near;
    return resolved && join(under, resolved);
  }

  /** Follows symbolic links as if the root were `/`, so that neither an absolute link nor ".." leads out of it. */
  #followLinks(path: string): string | undefined {
    const pending = path.split("/");
    let resolved = "/";
    for (let links = 0; pending.length > 0; ) {
      const next = posix.join(resolved, pending.shift() ?? "");
      const target = next === "/" ? undefined : linkTarget(join(this.root, next));
      if (target === undefined) resolved = next;
      else {
        if (++links === MAX_LINKS) return undefined;
        pending.unshift(...target.split("/"));
        if (target.startsWith("/")) resolved = "/";
      }
    }
    return resolved;
  }
}

export function linkTarget(path: string): string | undefined {
  return unlessUnreachable(() => readlinkSync(path));
}

/** Layout looks for the same files again after each dlopen that fails, and for each fix that it tries. */
function cached(open: System["own"]): System["own"] {
  const found = new Map<string, FoundFile | undefined>();
  return (path: string) => {
    if (!found.has(path)) found.set(path, open(path));
    return found.get(path);
  };
}
