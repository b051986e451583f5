import fs from "node:fs";
import { dirname, join, posix } from "node:path";
import type { Denial } from "../fs/base/denials.js";
import { asGuestPath, type ResolvedGrant } from "./grants.js";
import { attempt } from "./host-errors.js";

/** No grant helps with these. */
const NEVER_THE_HOSTS = /^\/(proc|sys|dev)(\/|$)/;
/** What libraries and shells look for on their own, and do without. The host's programs would not run either. */
const ROUTINE = /^\/(etc(?!\/alternatives\/)|usr|lib\w*|s?bin|var|run)(\/|$)|\/\.[^/]+$/;

const LOADERS_LAST_TRY = /^\/usr\/lib\/([^/]+\.so[\d.]*)$/;

/** Names the flag that grants the denied path most likely to matter. */
export function grantHint(
  denials: readonly Denial[],
  args: readonly string[],
  grants: readonly ResolvedGrant[],
  cwd: string,
): string | undefined {
  const asked = ({ path }: Denial): boolean =>
    args.some((arg) => arg.includes(path) || posix.resolve(cwd, arg) === path);
  const candidates = denials.filter(({ path }) => !NEVER_THE_HOSTS.test(path));
  const likely = candidates.filter(({ path, intent }) => intent === "read" || !ROUTINE.test(path));
  for (const denial of [...candidates.filter(asked), ...likely]) {
    const flag = flagFor(denial, grants);
    if (flag)
      return `the program was denied ${denial.intent === "write" ? "writing " : ""}${quote(denial.path)}; grant it with ${flag}`;
  }
  return undefined;
}

/** If the dynamic loader gave up on a library that the tree around `program` has, names that tree as the sysroot. */
export function sysrootHint(denials: readonly Denial[], program: string): string | undefined {
  // After its last try, the loader asks whether that folder exists.
  const library = denials
    .slice(0, 2)
    .map(({ path }) => LOADERS_LAST_TRY.exec(path)?.[1])
    .find(Boolean);
  const tried = denials.filter(({ path }) => posix.basename(path) === library);
  for (let tree = dirname(program); tree !== dirname(tree); tree = dirname(tree)) {
    // Where /lib is a link to /usr/lib, a sysroot's usr looks like a sysroot itself.
    if (/.\/usr$/.test(tree)) continue;
    const found = tried.find(({ path }) => attempt(() => fs.lstatSync(join(tree, path))));
    if (found) return `the program was denied ${quote(found.path)}; grant it with -L ${quote(tree)}`;
  }
  return undefined;
}

function flagFor({ path, intent }: Denial, grants: readonly ResolvedGrant[]): string | undefined {
  const writing = intent === "write";
  const grant = grants.findLast(({ guest }) => `${path}/`.startsWith(posix.join(guest, "/")));
  if (grant) {
    const place = asGuestPath(grant.host) === grant.guest ? grant.host : `${grant.host}::${grant.guest}`;
    return writing && grant.readOnly ? `--dir ${quote(place)} in place of --ro-dir` : undefined;
  }
  const stats = attempt(() => fs.statSync(path));
  const folder = stats?.isDirectory() ? path : posix.dirname(path);
  if (!stats && !(writing && fs.existsSync(folder))) return undefined;
  return `${writing ? "--dir" : "--ro-dir"} ${quote(folder)}`;
}

/** For a shell, and with nothing in it that a terminal would obey. */
function quote(path: string): string {
  if (/^[\w/.:@%+,=-]+$/.test(path)) return path;
  return `'${path.replaceAll("'", "'\\''").replace(/[\p{Cc}\p{Cf}]/gu, "?")}'`;
}
