// Finds the system and the C library that a program would run with.

import type { Abi } from "../elf/index.js";
import type { FileFinder, FoundFile, System } from "../files/finder.js";
import { type CLibrary, type Environment, familyOf, glibcOf, muslLinkerPath } from "./c-library.js";
import { type FoundLibrary, type Libraries, textOf } from "./libraries.js";
import { EMPTY_LIBRARY } from "./library.js";
import { builtInFolders, glibcSearch, muslSearch, type Search } from "./search.js";

/** The places where a program may run, best first, and how it is started. */
export interface Host extends Pick<FileFinder, "systems" | "advice"> {
  readonly libraries: Libraries;
  readonly environment: Environment;
}

/** A C library, as installed on one system. */
export interface Installation {
  readonly system: System;
  readonly libc: CLibrary;
  readonly linker?: FoundLibrary;
  readonly search: Search;
}

/** The first system that has this dynamic linker for the right machine. */
export function installationOf(linkerPath: string, program: FoundLibrary, host: Host): Installation | undefined {
  const { systems, libraries } = host;
  // A program that was built against a C library of its own names a linker outside any sysroot.
  for (const [system, file] of [
    ...systems.map((system) => [system, system.own(linkerPath)] as const),
    [systems[0], systems[0].any(linkerPath)] as const,
  ]) {
    const linker = libraries.of(file);
    if (!file || !linker) continue;
    const [text, context] = [textOf(file), { ...host, system }];
    if (familyOf(file, text) === "musl") {
      return { system, linker, libc: { name: "musl" }, search: muslSearch(context, linkerPath) };
    }
    const search = glibcSearch(context, builtInFolders(text));
    const findLibc = (): FoundFile | undefined => {
      for (const libc of search("libc.so.6", [program])) if (libraries.of(libc)) return libc;
      return undefined;
    };
    return { system, linker, libc: glibcOf(text, findLibc), search };
  }
  return undefined;
}

/** For a C library whose files are not here. */
export function assumedInstallation(libc: CLibrary, host: Host): Installation {
  const context = { ...host, system: host.systems[0] };
  const { abi } = host.libraries;
  const search =
    libc.name === "musl" ? muslSearch(context, muslLinkerPath(abi)) : glibcSearch(context, usualFolders(abi));
  return { system: context.system, libc, search };
}

/** A library names no dynamic linker, but libc.so.6 does, since it can be run. */
export function glibcLinkerPath(host: Host): string | undefined {
  const { abi } = host.libraries;
  for (const system of host.systems) {
    const search = glibcSearch({ ...host, system, environment: {} }, usualFolders(abi));
    for (const file of search("libc.so.6", [{ path: "", library: EMPTY_LIBRARY }])) {
      const linkerPath = host.libraries.of(file)?.library.interpreter;
      if (linkerPath) return linkerPath;
    }
  }
  return undefined;
}

function usualFolders({ multiarch, triples }: Abi): string[] {
  const names = multiarch ? [multiarch] : triples;
  const folders = [...names.map((name) => `/lib/${name}`), "/lib64", "/lib32", "/lib"];
  return folders.flatMap((folder) => [folder, `/usr${folder}`]);
}
