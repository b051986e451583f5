import fs from "node:fs";
import { isAbsolute, posix, relative, resolve, sep } from "node:path";
import type { Grant } from "../types.js";
import { isInCache } from "./cache-name.js";
import { attempt, HostSetupError } from "./host-errors.js";

/** Both paths are absolute, and `host` is free of links. */
export interface ResolvedGrant {
  readonly host: string;
  readonly guest: string;
  readonly readOnly: boolean;
}

/** Reads HOST or HOST::GUEST. */
export function parseGrant(text: string, readOnly: boolean): Grant {
  const separator = text.lastIndexOf("::");
  if (separator < 0) return { host: text, readOnly };
  return { host: text.slice(0, separator), guest: text.slice(separator + 2), readOnly };
}

/**
 * In the order to mount them. A read-only folder is also made so where a writable grant would expose it. So is
 * `ownFolder`, a real path from which the runner goes on loading its own code while the guest runs.
 */
export function resolveGrants(given: readonly Grant[], cwd: string, ownFolder?: string): ResolvedGrant[] {
  const own = ownFolder === undefined ? [] : [{ host: ownFolder, guest: "", readOnly: true }];
  const grants = given
    .map((grant) => resolveGrant(grant, cwd))
    .map((grant) => (throughGrants(own, grant.host) === undefined ? grant : { ...grant, readOnly: true }));
  const covers = [...grants, ...own]
    .filter(({ readOnly }) => readOnly)
    .flatMap((locked) =>
      grants.flatMap((outer) => {
        const guest = outer.readOnly || outer.host === locked.host ? undefined : throughGrants([outer], locked.host);
        return guest === undefined || guest === locked.guest ? [] : [{ ...locked, guest }];
      }),
    );
  return [...covers, ...grants].sort((a, b) => a.guest.length - b.guest.length);
}

function resolveGrant({ host, guest, readOnly = false }: Grant, cwd: string): ResolvedGrant {
  const flag = readOnly ? "--ro-dir" : "--dir";
  if (guest === "") throw new HostSetupError("usage", `${flag} ${host}:: lacks the guest path after "::"`);
  return {
    host: realFolder(host, flag),
    guest: guest === undefined ? asGuestPath(resolve(host)) : posix.resolve(cwd, guest),
    readOnly,
  };
}

export function realFolder(path: string, flag: string): string {
  const real = path === "" ? undefined : attempt(() => fs.realpathSync.native(path));
  if (real === undefined)
    throw new HostSetupError("usage", `${flag} ${path}: no such folder; check the path, or create it`);
  if (isInCache(real))
    throw new HostSetupError("usage", `${flag} ${path}: guests may not use the cache of compiled code`);
  if (!fs.statSync(real).isDirectory()) {
    throw new HostSetupError("usage", `${flag} ${path}: not a folder; name the folder that holds it`);
  }
  return real;
}

/** Where the guest sees a host path, by the grant that holds it most closely. */
export function throughGrants(grants: readonly ResolvedGrant[], path: string): string | undefined {
  const closestFirst = [...grants].sort((a, b) => b.host.length - a.host.length);
  for (const { host, guest } of closestFirst) {
    const rest = relative(host, path);
    if (rest.split(sep)[0] !== ".." && !isAbsolute(rest)) return posix.join(guest, ...rest.split(sep));
  }
  return undefined;
}

/** Drops a Windows drive letter. */
export function asGuestPath(hostPath: string): string {
  return sep === "/" ? hostPath : hostPath.replace(/^[a-z]:/i, "").replaceAll(sep, "/");
}
