import { lstatSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, posix } from "node:path";
import type { FoundFile, System } from "../../layout/files.js";
import { hostRoots, resolveInRoot, type Surroundings } from "./host-files.js";
import type { OpenFiles } from "./open-files.js";

/** The systems on this machine that a program may belong to, best first. */
export function hostSystems(files: OpenFiles, sysroot: string | undefined, around: Surroundings): System[] {
  const opened = new Map<string, FoundFile | undefined>();
  const open = (path: string, hostPath: string): FoundFile | undefined => {
    const identity = identityOf(hostPath);
    if (identity === undefined) return undefined;
    if (!opened.has(identity)) {
      const source = files.find(hostPath);
      opened.set(identity, source && { path, source, identity });
    }
    const file = opened.get(identity);
    return file && { ...file, path };
  };
  return hostRoots(sysroot, around).map((root) => ({
    ...systemAt(root === sysroot ? realpathSync(root) : root, open),
    isChosen: root === sysroot,
  }));
}

export function identityOf(hostPath: string): string | undefined {
  const status = orNothing(() => statSync(hostPath, { bigint: true, throwIfNoEntry: false }));
  return status && `${status.dev} ${status.ino}`;
}

function systemAt(root: string, open: (path: string, hostPath: string) => FoundFile | undefined): System {
  const folders = new Map<string, string>();
  const inside = (path: string, lookedUp = path): FoundFile | undefined => {
    // Most tries miss, and following links for each would be most of the work.
    const folder = posix.dirname(lookedUp);
    if (!folders.has(folder)) folders.set(folder, resolveInRoot(root, folder));
    const near = join(folders.get(folder) ?? root, posix.basename(lookedUp));
    const status = orNothing(() => lstatSync(near, { throwIfNoEntry: false }));
    return status && open(path, status.isSymbolicLink() ? resolveInRoot(root, lookedUp) : near);
  };
  // A root of unpacked packages may lack the links from /lib to /usr/lib.
  const own = (path: string): FoundFile | undefined =>
    root === "/" ? open(path, path) : (inside(path) ?? inside(path, `/usr${path}`));
  const any = (path: string): FoundFile | undefined => {
    // It is not normalised, since ".." after a link does not undo it.
    const whole = (isAbsolute(path) ? path : `${process.cwd()}/${path}`).replace(/\/(\.?\/)+/g, "/");
    if (whole.startsWith(`${root}/`)) return own(whole.slice(root.length)) ?? open(whole, whole);
    return (isAbsolute(path) ? own(whole) : undefined) ?? open(whole, whole);
  };
  return { root, own: remembered(own), any: remembered(any) };
}

/** A dlopen that fails is undone, and the next may look for the same files. So does each mend that is tried. */
function remembered(open: System["own"]): System["own"] {
  const found = new Map<string, FoundFile | undefined>();
  return (path: string) => {
    if (!found.has(path)) found.set(path, open(path));
    return found.get(path);
  };
}

/** A path from a file may be too long, loop, or lead through a folder that is closed. */
function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
