import { sep } from "node:path";

/**
 * Guests can neither look up nor make anything of this name on the host. So whatever is granted to one, in this run or
 * another, it can neither reach a cache nor put one of its own making in its place.
 */
export const RESERVED_NAME = "threadarea-translations";

/** Some disks ignore case, and some of those fold letters as Unicode does. */
export function isReservedName(name: string): boolean {
  return name.length > RESERVED_NAME.length / 2 && name.normalize("NFKC").toUpperCase() === RESERVED_NAME.toUpperCase();
}

export function isInCache(realPath: string): boolean {
  return realPath.split(sep).some(isReservedName);
}
