import { dirname, join, posix } from "node:path";
import { SIGSEGV } from "../abi/signals.js";
import type { Denial, Failure } from "../fs/base/denials.js";
import type { Setting } from "../fs/options.js";
import { asGuestPath, type ResolvedGrant } from "./grants.js";
import type { HostPaths } from "./host-paths.js";

/** No grant helps with these. */
const NEVER_THE_HOSTS = /^\/(proc|sys|dev)(\/|$)/;
/** What libraries and shells look for on their own, and do without. The host's programs would not run either. */
const ROUTINE = /^\/(etc(?!\/alternatives\/)|usr|lib\w*|s?bin|var|run)(\/|$)|\/\.[^/]+$/;

/** What programs write for their own convenience, and do without. */
const OPTIONAL_FILES = /(^|\/)(__pycache__|\.[\w-]*cache|\.\w+_history|[^/]+\.pyc)(\/|$)/;
const SAYS_READ_ONLY = /read-?only|EROFS/i;
const SAYS_REFUSED =
  /No such file|ENOENT|denied|not writ|(can ?not|can't|could ?n[o']t|unable to|fail\w*( to)?|error) (open|creat|writ|mak|sav|lock)/i;
const NAMES_A_FILE = /\w\/|\/\w|\w\.[a-z]|['"‘]\S+['"’]/;

const LOADERS_LAST_TRY = /^\/usr\/lib\/([^/]+\.so[\d.]*)$/;

const NAMES_A_VARIABLE = /\b(HOME|PATH)\b/;
/** How gcc, and others that start a program by its bare name, say that they found none. */
const SEARCH_FAILED = /\b(execvp|posix_spawnp?): No such file/;
const SEGMENTATION_FAULT = 128 + SIGSEGV;
const MAX_SEARCHED_SIZE = 64 << 20;

/** Names the flag that grants the denied path most likely to matter, if there is a sign that any did. */
export function grantHint(
  { denials, args, output, stderr }: Failure,
  grants: readonly ResolvedGrant[],
  cwd: string,
  paths: HostPaths,
): string | undefined {
  const isAsked = ({ path }: Denial): boolean =>
    args.some((arg) => arg.includes(path) || posix.resolve(cwd, arg) === path);
  const nameOf = (path: string): string =>
    ROUTINE.test(path) ? path : posix.relative(cwd, path).replace(/^\.\..*|^$/s, path);
  const isBlamed = ({ path, hasLaterOutput }: Denial): boolean =>
    stderr.includes(nameOf(path)) ||
    (hasLaterOutput && lastLine(output).includes(nameOf(path)) && /No such file|Read-only/.test(lastLine(output)));
  const candidates = denials.filter(
    (denial) =>
      !NEVER_THE_HOSTS.test(denial.path) &&
      (denial.intent !== "write" || isAsked(denial) || writeMattered(denial, nameOf(denial.path), output)),
  );
  const final = candidates.filter(({ hasLaterOutput }) => !hasLaterOutput);
  const unusual = final.filter(({ path }) => !ROUTINE.test(path));
  for (const denial of [...candidates.filter(isBlamed), ...final.filter(isAsked), ...unusual]) {
    const flag = flagFor(denial, grants, paths);
    if (flag)
      return `the program was denied ${denial.intent === "write" ? "writing " : ""}${quote(denial.path)}; grant it with ${flag}`;
  }
  return undefined;
}

/** Advice to allow writing weakens the sandbox, so it is not given to a guest that speaks of some other trouble. */
function writeMattered({ laterStderr, hasLaterOutput }: Denial, name: string, output: string): boolean {
  const lines = [...laterStderr.split("\n"), hasLaterOutput ? lastLine(output) : ""];
  const errors = lines.filter((line) => !/warning/i.test(line));
  const refusals = errors.filter((line) => SAYS_READ_ONLY.test(line) || SAYS_REFUSED.test(line));
  if (OPTIONAL_FILES.test(name)) return refusals.some((line) => line.includes(name));
  return (
    laterStderr === "" ||
    errors.some((line) => line.includes(posix.basename(name))) ||
    refusals.some((line) => SAYS_READ_ONLY.test(line) || !NAMES_A_FILE.test(line))
  );
}

/** If the dynamic loader gave up on a library that the tree around `program` has, names that tree as the sysroot. */
export function sysrootHint(denials: readonly Denial[], program: string, paths: HostPaths): string | undefined {
  // After its last try, the loader asks whether that folder exists.
  const library = denials
    .slice(0, 2)
    .map(({ path }) => LOADERS_LAST_TRY.exec(path)?.[1])
    .find(Boolean);
  const tried = denials.filter(({ path }) => posix.basename(path) === library);
  for (let tree = dirname(program); tree !== dirname(tree); tree = dirname(tree)) {
    // Where /lib is a link to /usr/lib, a sysroot's usr looks like a sysroot itself.
    if (/.\/usr$/.test(tree)) continue;
    const found = tried.find(({ path }) => paths.stat(join(tree, path), false));
    if (found) return `the program was denied ${quote(found.path)}; grant it with -L ${quote(tree)}`;
  }
  return undefined;
}

/** For a guest without HOME and PATH that spoke of one, failed to find a command, or crashed and is known to read one. */
export function environmentHint(
  { output, stderr }: Failure,
  { env, status }: Setting,
  program: string | undefined,
  paths: HostPaths,
): string | undefined {
  if ("HOME" in env || "PATH" in env) return undefined;
  const isSuspect =
    NAMES_A_VARIABLE.test(`${stderr}\n${lastLine(output)}`) ||
    SEARCH_FAILED.test(stderr) ||
    (status === SEGMENTATION_FAULT && program !== undefined && readsVariables(program, paths));
  return isSuspect
    ? "the program had no HOME or PATH; pass yours on with -E HOME -E PATH, or all variables with --inherit-env"
    : undefined;
}

function readsVariables(program: string, paths: HostPaths): boolean {
  const bytes = paths.readFile(program, MAX_SEARCHED_SIZE);
  return ["\0HOME\0", "\0PATH\0"].some((name) => bytes?.includes(name));
}

function lastLine(text: string): string {
  return text.trimEnd().split("\n").at(-1) ?? "";
}

function flagFor({ path, intent }: Denial, grants: readonly ResolvedGrant[], paths: HostPaths): string | undefined {
  const writing = intent === "write";
  const grant = grants.findLast(({ guest }) => `${path}/`.startsWith(posix.join(guest, "/")));
  if (grant) {
    const place = asGuestPath(grant.host) === grant.guest ? grant.host : `${grant.host}::${grant.guest}`;
    return writing && grant.readOnly ? `--dir ${quote(place)} in place of --ro-dir` : undefined;
  }
  const stats = paths.stat(path);
  const folder = stats?.isDirectory() ? path : posix.dirname(path);
  if (!stats && !(writing && paths.stat(folder))) return undefined;
  return `${writing ? "--dir" : "--ro-dir"} ${quote(folder)}`;
}

/** For a shell, and with nothing in it that a terminal would obey. */
function quote(path: string): string {
  if (/^[\w/.:@%+,=-]+$/.test(path)) return path;
  return `'${path.replaceAll("'", "'\\''").replace(/[\p{Cc}\p{Cf}]/gu, "?")}'`;
}
