// Where glibc's and musl's dynamic linkers look for a library.

import type { FoundFile, System } from "../files/finder.js";
import { baseName } from "../files/paths.js";
import type { Environment } from "./c-library.js";
import { readLdCache } from "./ld-cache.js";
import type { FoundLibrary, Libraries } from "./libraries.js";
import { textOf } from "./libraries.js";

/** The module that asks for a library, then the one that asked for that, and so on up to the program. */
export type Requesters = readonly FoundLibrary[];

/** The files that may be the library of a name, best first. */
export type Search = (name: string, requesters: Requesters) => Iterable<FoundFile | undefined>;

export interface SearchContext {
  readonly system: System;
  readonly libraries: Libraries;
  readonly environment: Environment;
}

const TOKEN = /\$(?:(ORIGIN|LIB|PLATFORM)\b|\{(ORIGIN|LIB|PLATFORM)\})/g;
const MAX_SETTINGS_BYTES = 2 ** 16;
const MUSL_FOLDERS = "/lib:/usr/local/lib:/usr/lib";
/** musl is all of these in one file. */
const PART_OF_MUSL = /^lib(c|pthread|rt|m|dl|util|xnet)\./;

const folderOf = (path: string): string => (path.includes("/") ? path.slice(0, path.lastIndexOf("/")) || "/" : ".");

/** The standard folders are built into glibc's dynamic linker, as a run of strings that end in a slash. */
export function builtInFolders(linkerText: string): string[] {
  const runs = linkerText.match(/(?<=\0)(\/[\w./+-]{1,255}\/\0){1,16}/g);
  const run = runs?.find((text) => text.includes("/lib")) ?? "/lib/\0/usr/lib/\0";
  return run.split("/\0").slice(0, -1);
}

export function glibcSearch({ system, libraries, environment }: SearchContext, standard: readonly string[]): Search {
  const cached = readLdCache(system.own("/etc/ld.so.cache"), libraries.abi);
  const { architecture, platform = architecture } = libraries.abi;
  const tokens: Readonly<Record<string, string>> = {
    LIB: standard[0].replace(/^(\/usr)?\//, ""),
    PLATFORM: platform,
  };
  const expand = (text: string, { path }: FoundLibrary): string =>
    text.replace(TOKEN, (_, bare, braced) => tokens[bare ?? braced] ?? folderOf(path));
  const folders = (list: string | undefined, owner: FoundLibrary): string[] =>
    list ? list.split(":").map((folder) => expand(folder, owner) || ".") : [];

  return function* (name: string, requesters: Requesters): Generator<FoundFile | undefined> {
    const [requester, program] = [requesters[0], requesters[requesters.length - 1]];
    if (name.includes("/")) return yield system.any(expand(name, requester));
    // A RUNPATH serves only the file that has it, and makes glibc ignore RPATHs.
    const hasRunpath = ({ library }: FoundLibrary): boolean => library.runpath !== undefined;
    const inherited = hasRunpath(requester)
      ? []
      : requesters.filter((owner) => owner.library.rpath && !hasRunpath(owner));
    for (const folder of [
      ...inherited.flatMap((owner) => folders(owner.library.rpath, owner)),
      ...folders(environment.LD_LIBRARY_PATH?.replaceAll(";", ":"), program),
      ...folders(requester.library.runpath, requester),
    ]) {
      yield system.any(`${folder}/${name}`);
    }
    for (const path of [...cached(name), ...standard.map((folder) => `${folder}/${name}`)]) {
      const isStandard = standard.some((folder) => path.startsWith(`${folder}/`));
      if (!(isStandard && requester.library.isNoDefaultLib)) yield system.own(path);
    }
  };
}

export function muslSearch({ system, environment }: SearchContext, linkerPath: string): Search {
  const prefix = folderOf(folderOf(linkerPath)).replace(/^\/$/, "");
  const standard = readSettings(system, `${prefix}/etc/${baseName(linkerPath).replace(/\.so\.1$/, "")}.path`);
  const folders = (list = ""): string[] => list.split(/[:\n]/).filter(Boolean);
  const ownFolders = ({ path, library }: FoundLibrary): string[] => {
    const list = library.runpath ?? library.rpath ?? "";
    const origin = /\$ORIGIN|\$\{ORIGIN\}/g;
    return list.replace(origin, "").includes("$") ? [] : folders(list.replace(origin, () => folderOf(path)));
  };
  return function* (name: string, requesters: Requesters): Generator<FoundFile | undefined> {
    if (name.includes("/")) return yield system.any(name);
    for (const folder of [...folders(environment.LD_LIBRARY_PATH), ...requesters.flatMap(ownFolders)]) {
      yield system.any(`${folder}/${name}`);
    }
    for (const folder of folders(standard ?? MUSL_FOLDERS)) yield system.own(`${folder}/${name}`);
  };
}

export function isPartOfMusl(name: string): boolean {
  return PART_OF_MUSL.test(name);
}

export function readSettings(system: System, path: string): string | undefined {
  const file = system.own(path);
  return file && textOf(file, MAX_SETTINGS_BYTES);
}
