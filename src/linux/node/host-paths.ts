/**
 * The only way to a host path once a guest may have run, in this run or an earlier one. `locate` turns a path into a real
 * one without letting a guest steer it, and `inFolder` uses a real one without following any link.
 */

import fs from "node:fs";
import { basename, dirname, isAbsolute, join, parse, sep } from "node:path";
import { decodeBytes, encodeText } from "../abi/user-memory.js";
import { isInCache } from "./cache-name.js";
import { type ResolvedGrant, throughGrants } from "./grants.js";
import { attempt, codeOf } from "./host-errors.js";

/** Node has no name for this flag, which opens a file without the right to read it. */
export const O_PATH = 0o10000000;
export const DESCRIPTORS = "/proc/self/fd";
/** Node has no openat(2), but on Linux a folder can be held open and named through /proc. */
export const CAN_PIN: boolean = process.platform === "linux" && fs.existsSync(DESCRIPTORS);

const MAX_LINKS = 40;
const SEPARATORS = sep === "/" ? "/" : /[\\/]/;

export type HostPath = string | Buffer;
export type PathOf = (name: string) => HostPath;

/** Knows which parts of the host a guest can change. */
export class HostPaths {
  constructor(private readonly grants: readonly ResolvedGrant[] = []) {}

  /**
   * The real path, whose end need not exist. Any link in a writable grant may be a guest's, so it is followed only to
   * where the guest could write anyway; with `keepsLast`, one that is the last name is not followed at all.
   */
  locate(path: string, keepsLast: boolean = false): string {
    let [real, names] = startOf(path, undefined);
    let suspect: string | undefined;
    let links = 0;
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const next = join(real, name);
      const isLast = names.length === 0;
      const stats = fs.lstatSync(hostPath(next), { throwIfNoEntry: false });
      if (!stats?.isSymbolicLink() || (isLast && (isDescriptor(next) || (keepsLast && this.isGranted(next))))) {
        // A disk that ignores case has its own spelling, and grants go by that.
        real = stats?.isDirectory() ? realPath(next) : next;
        continue;
      }
      if (++links > MAX_LINKS) throw hostError("ELOOP", `too many links lead on from ${next}`);
      if (this.isGranted(next)) suspect ??= next;
      const [folder, more] = startOf(decodeBytes(fs.readlinkSync(hostPath(next), "buffer")), real);
      [real, names] = [folder, [...more, ...names]];
    }
    if (suspect === undefined || this.isWritable(real)) return real;
    throw hostError("EXDEV", `${suspect} is a link that leads out of a --dir, and a guest may have made it`);
  }

  /** Whether a guest may have put something at this real path. */
  isGranted(real: string): boolean {
    return this.grants.some((one) => !one.readOnly && shows(one, real));
  }

  private isWritable(real: string): boolean {
    return this.isGranted(real) && !isInCache(real) && !this.grants.some((one) => one.readOnly && shows(one, real));
  }

  /** Undefined if there is nothing there, or only by a guest's link. */
  stat(path: string, followsLast: boolean = true): fs.Stats | undefined {
    const real = (): string => (followsLast ? this.locate(path) : join(this.locate(dirname(path)), basename(path)));
    return attempt(() => atName(real(), (name) => fs.lstatSync(name)));
  }

  /** Undefined unless it is a regular file of at most `limit` bytes. */
  readFile(path: string, limit: number): Buffer | undefined {
    const { O_RDONLY, O_NONBLOCK } = fs.constants;
    return attempt(() => {
      const real = this.locate(path);
      const stats = atName(real, (name) => fs.lstatSync(name));
      if (!stats.isFile() || stats.size > limit) return undefined;
      return closing(openFile(real, O_RDONLY | O_NONBLOCK), (fd) => fs.readFileSync(fd));
    });
  }
}

/** Runs `action` on the folder at a real path. It must not follow the names that it uses there. */
export function inFolder<T>(real: string, action: (pathOf: PathOf) => T): T {
  if (CAN_PIN) return closing(openFolder(real), (fd) => action((name) => hostPath(`${DESCRIPTORS}/${fd}/${name}`)));
  if (realPath(real) !== real) throw moved(real);
  return action((name) => hostPath(`${real}/${name}`));
}

/** As `inFolder`, for the last name of a real path. */
export function atName<T>(real: string, action: (path: HostPath) => T): T {
  return inFolder(dirname(real), (pathOf) => action(pathOf(basename(real))));
}

/** Only where `CAN_PIN`. Swapping the folder for a link afterwards achieves nothing. */
export function openFolder(real: string): number {
  const fd = fs.openSync(hostPath(real), O_PATH | fs.constants.O_DIRECTORY);
  if (attempt(() => decodeBytes(fs.readlinkSync(`${DESCRIPTORS}/${fd}`, "buffer"))) === real) return fd;
  fs.closeSync(fd);
  throw moved(real);
}

/** A file that this makes is for the user alone. */
export function openFile(real: string, flags: number): number {
  const { O_NOFOLLOW, O_NOCTTY } = fs.constants;
  return atName(real, (path) => fs.openSync(path, flags | O_NOCTTY | (isDescriptor(real) ? 0 : O_NOFOLLOW), 0o600));
}

/** Makes whatever is missing of a real path, for the user alone. */
export function makeFolder(real: string): void {
  const make = (): void => atName(real, (path) => fs.mkdirSync(path, 0o700));
  try {
    make();
  } catch (error) {
    if (codeOf(error) === "EEXIST") return;
    if (codeOf(error) !== "ENOENT" || dirname(real) === real) throw error;
    makeFolder(dirname(real));
    // Another run may be first.
    attempt(make);
  }
}

export function closing<T>(fd: number, action: (fd: number) => T): T {
  try {
    return action(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Names need not be UTF-8. */
export function hostPath(path: string): HostPath {
  return /\p{Surrogate}/u.test(path) ? Buffer.from(encodeText(path)) : path;
}

/** Where /dev/stdout and its like lead: a link that only the kernel can follow, to a file that the runner was given. */
export function isDescriptor(real: string): boolean {
  return /^\/proc\/\d+\/(task\/\d+\/)?fd\/\d+$/.test(real);
}

/** The guest's own /dev and /proc cover the host's. */
function shows(grant: ResolvedGrant, real: string): boolean {
  const isCovered = grant.host === "/" && grant.guest === "/" && /^\/(dev|proc)\//.test(real);
  return !isCovered && throughGrants([grant], real) !== undefined;
}

/** The real folder that a path starts from, and its names. */
function startOf(path: string, folder: string | undefined): [string, string[]] {
  const { root } = parse(path);
  const names = path.slice(root.length).split(SEPARATORS).filter(Boolean);
  return [isAbsolute(path) ? realPath(root) : (folder ?? realPath(root || ".")), names];
}

function realPath(path: string): string {
  return decodeBytes(fs.realpathSync.native(hostPath(path), "buffer"));
}

function moved(real: string): Error {
  return hostError("ENOENT", `${real} has been replaced by a link`);
}

export function hostError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
