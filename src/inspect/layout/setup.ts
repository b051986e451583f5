// Gathers what a program's start depends on: its system, its C library, its environment and the way to its libraries.
import { ElfFile, machineName } from "../../elf/index.js";
import type { Abi } from "../abi.js";
import { InspectError } from "../error.js";
import { baseName } from "../modules/images.js";
import { type Spare, spareOf } from "./area.js";
import {
  assumedGlibc,
  type CLibrary,
  type Environment,
  familyOf,
  glibcOf,
  muslLinkerPath,
  releaseWarnings,
} from "./c-library.js";
import { type FoundFile, type FoundLibrary, type Libraries, type System, textOf } from "./files.js";
import type { History } from "./history.js";
import { NOTHING } from "./library.js";
import type { Layout } from "./report.js";
import {
  type Askers,
  builtInFolders,
  glibcSearch,
  isPartOfMusl,
  muslSearch,
  readSettings,
  type Search,
} from "./search.js";

export interface Setup {
  readonly source: Layout["source"];
  readonly abi: Abi;
  /** Absent for a program without a dynamic linker. */
  readonly libc?: CLibrary;
  readonly spare?: Spare;
  readonly environment: Environment;
  readonly program: FoundLibrary;
  readonly preloads: readonly string[];
  readonly process?: History;
  readonly warnings: readonly string[];
  find(name: string, askers: Askers): FoundLibrary | undefined;
  /** Whether a dependency that was not found leaves the answer good. */
  canDoWithout(name: string, asker: FoundLibrary): boolean;
  missing(name: string, asker?: FoundLibrary): InspectError;
}

/** The places where a program may run, best first, and how it is started. */
export interface Host {
  readonly systems: readonly System[];
  readonly libraries: Libraries;
  readonly environment: Environment;
  /** How the user can say where files are. */
  readonly advice: string;
}

/** A C library, as installed on one system. */
export interface Installation {
  readonly system: System;
  readonly libc: CLibrary;
  readonly linker?: FoundLibrary;
  readonly search: Search;
}

const PART_OF_GLIBC = /^(lib(c|m|dl|rt|pthread|util|resolv)|ld(-linux[\w-]*|64)?)\.so\.\d$/;

export function programSetup(program: FoundLibrary, host: Host): Setup {
  const { interpreter, isAudited } = program.library;
  if (interpreter === undefined) return setupOf(program, host, undefined);
  const installation = installationOf(interpreter, program, host);
  if (!installation) throw notFound(`${interpreter}, the dynamic linker of ${baseName(program.path)},`, host);
  if (installation.libc.name === "glibc" && (isAudited || host.environment.LD_AUDIT)) {
    throw new InspectError(
      "cannot judge a program with audit libraries: glibc lays out its TLS before it loads the rest",
    );
  }
  return setupOf(program, host, installation);
}

/** The setup of a program that has nothing but the C library that `library` was linked with. */
export function librarySetup({ path, library }: FoundLibrary, host: Host): Setup {
  const libcName = library.needed.find((name) => /^libc\./.test(name)) ?? "libc.so.6";
  const isMusl = /^libc\.(so|musl-.*)$/.test(libcName);
  if (!isMusl && libcName !== "libc.so.6") {
    throw new InspectError(`cannot judge ${baseName(path)}: ${libcName} belongs to neither glibc nor musl`);
  }
  const program = { path, library: { ...NOTHING, isProgram: true, needed: [libcName] } };
  const linkerPath = isMusl ? muslLinkerPath(host.libraries.abi) : glibcLinkerPath(host);
  const installed = linkerPath === undefined ? undefined : installationOf(linkerPath, program, host);
  const setup = setupOf(
    program,
    host,
    installed ?? assumedInstallation(isMusl ? { name: "musl" } : assumedGlibc(), host),
  );
  const isGuess = !installed && !isMusl;
  return {
    ...setup,
    source: "library",
    warnings: isGuess ? ["no glibc for this machine was found, so the newest is assumed"] : setup.warnings,
    canDoWithout: (name: string, asker: FoundLibrary) =>
      setup.canDoWithout(name, asker) || (isGuess && PART_OF_GLIBC.test(name)),
  };
}

export function setupOf(program: FoundLibrary, host: Host, installation: Installation | undefined): Setup {
  const { libraries, environment, systems } = host;
  const { libc, linker, system = systems[0], search } = installation ?? {};
  const isMusl = libc?.name === "musl";
  const preloadFile = libc?.name === "glibc" ? readSettings(system, "/etc/ld.so.preload") : undefined;
  const preloads = `${environment.LD_PRELOAD ?? ""} ${preloadFile?.replace(/#.*/g, "") ?? ""}`;
  const passedOver = new Map<string, FoundFile>();
  return {
    source: "program",
    abi: libraries.abi,
    libc,
    spare: libc?.name === "glibc" ? spareOf(libc, environment) : undefined,
    environment,
    program,
    preloads: libc ? preloads.split(/[\s:]+/).filter(Boolean) : [],
    warnings: [
      ...(libc ? releaseWarnings(libc) : ["the program is statically linked, so no room for dlopen is counted"]),
      ...(systems[0].isChosen && linker && system !== systems[0]
        ? [`${systems[0].root} has no dynamic linker for this machine, so that of ${system.root} is used`]
        : []),
    ],
    find(name: string, askers: Askers): FoundLibrary | undefined {
      if (isMusl ? isPartOfMusl(name) : name === linker?.library.soname) return linker;
      for (const file of search?.(name, askers) ?? []) {
        const found = libraries.of(file);
        if (found) return found;
        if (file) passedOver.set(name, file);
      }
      // A sysroot may be no more than a folder of libraries.
      return systems[0].isChosen && !name.includes("/") ? libraries.of(systems[0].own(`/${name}`)) : undefined;
    },
    canDoWithout: (name: string) => isMusl && isPartOfMusl(name),
    missing(name: string, asker?: FoundLibrary): InspectError {
      const other = passedOver.get(name);
      const aside = other && `${other.path} is for ${machineName(new ElfFile(other.source).header)}`;
      return notFound(asker ? `${name}, which ${baseName(asker.path)} needs,` : name, host, aside);
    },
  };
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
    const [text, around] = [textOf(file), { ...host, system }];
    if (familyOf(file, text) === "musl") {
      return { system, linker, libc: { name: "musl" }, search: muslSearch(around, linkerPath) };
    }
    const search = glibcSearch(around, builtInFolders(text));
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
  const around = { ...host, system: host.systems[0] };
  const { abi } = host.libraries;
  const search =
    libc.name === "musl" ? muslSearch(around, muslLinkerPath(abi)) : glibcSearch(around, usualFolders(abi));
  return { system: around.system, libc, search };
}

/** A library names no dynamic linker, but libc.so.6 does, since it can be run. */
function glibcLinkerPath(host: Host): string | undefined {
  const { abi } = host.libraries;
  for (const system of host.systems) {
    const search = glibcSearch({ ...host, system, environment: {} }, usualFolders(abi));
    for (const file of search("libc.so.6", [{ path: "", library: NOTHING }])) {
      const linkerPath = host.libraries.of(file)?.library.interpreter;
      if (linkerPath) return linkerPath;
    }
  }
  return undefined;
}

function usualFolders({ architecture, triples }: Abi): string[] {
  const multiarch = architecture === "i386" ? ["i386-linux-gnu"] : triples;
  const folders = [...multiarch.map((triple) => `/lib/${triple}`), "/lib64", "/lib32", "/lib"];
  return folders.flatMap((folder) => [folder, `/usr${folder}`]);
}

function notFound(what: string, { advice }: Host, aside?: string): InspectError {
  return new InspectError(`${what} was not found${aside ? ` (${aside})` : ""}: ${advice}`);
}
