import { debianRoot } from "./debian.js";

/** The one sysroot that all tests of Debian's programs share. */
export const packagedRoot = (arch) => debianRoot(arch, ["busybox", "xz-utils", "perl", "sqlite3", "musl-dev"]);
