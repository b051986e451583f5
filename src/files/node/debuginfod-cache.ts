import { join } from "node:path";

/** Where gdb and debuginfod-find leave what they have fetched. Nothing is fetched here. */
export function debuginfodPaths(buildId: string | undefined, kind: "debuginfo" | "executable"): string[] {
  if (!buildId) return [];
  const { DEBUGINFOD_CACHE_PATH, XDG_CACHE_HOME, HOME = "/" } = process.env;
  const caches = DEBUGINFOD_CACHE_PATH
    ? [DEBUGINFOD_CACHE_PATH]
    : [join(XDG_CACHE_HOME || join(HOME, ".cache"), "debuginfod_client"), join(HOME, ".debuginfod_client_cache")];
  return caches.map((cache) => join(cache, buildId, kind));
}
