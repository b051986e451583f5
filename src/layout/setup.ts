// Gathers what a program's start depends on: its system, its C library, its environment and the way to its libraries.

import type { Abi } from "../elf/index.js";
import { ElfFile, machineName } from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { FoundFile } from "../files/finder.js";
import { baseName } from "../files/paths.js";
import { type Surplus, surplusOf } from "./area.js";
import { assumedGlibc, type CLibrary, type Environment, muslLinkerPath, releaseWarnings } from "./c-library.js";
import type { History } from "./history.js";
import { assumedInstallation, glibcLinkerPath, type Host, type Installation, installationOf } from "./installation.js";
import type { FoundLibrary } from "./libraries.js";
import { EMPTY_LIBRARY } from "./library.js";
import type { Layout } from "./report.js";
import { isPartOfMusl, type Requesters, readSettings } from "./search.js";

export interface Setup {
  readonly source: Layout["source"];
  readonly abi: Abi;
  /** Absent for a program without a dynamic linker. */
  readonly libc?: CLibrary;
  readonly surplus?: Surplus;
  readonly environment: Environment;
  readonly program: FoundLibrary;
  readonly preloads: readonly string[];
  readonly process?: History;
  readonly warnings: readonly string[];
  find(name: string, requesters: Requesters): FoundLibrary | undefined;
  /** Whether a dependency that was not found can be left out without changing the answer. */
  canDoWithout(name: string, requester: FoundLibrary): boolean;
  missing(name: string, requester?: FoundLibrary): InspectError;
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
  const program = { path, library: { ...EMPTY_LIBRARY, isProgram: true, needed: [libcName] } };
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
    canDoWithout: (name: string, requester: FoundLibrary) =>
      setup.canDoWithout(name, requester) || (isGuess && PART_OF_GLIBC.test(name)),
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
    surplus: libc?.name === "glibc" ? surplusOf(libc, environment) : undefined,
    environment,
    program,
    preloads: libc ? preloads.split(/[\s:]+/).filter(Boolean) : [],
    warnings: [
      ...(libc ? releaseWarnings(libc) : ["the program is statically linked, so no room for dlopen is counted"]),
      ...(systems[0].isChosen && linker && system !== systems[0]
        ? [`${systems[0].root} has no dynamic linker for this machine, so that of ${system.root} is used`]
        : []),
    ],
    find(name: string, requesters: Requesters): FoundLibrary | undefined {
      if (isMusl ? isPartOfMusl(name) : name === linker?.library.soname) return linker;
      for (const file of search?.(name, requesters) ?? []) {
        const found = libraries.of(file);
        if (found) return found;
        if (file) passedOver.set(name, file);
      }
      // A sysroot may be no more than a folder of libraries.
      return systems[0].isChosen && !name.includes("/") ? libraries.of(systems[0].own(`/${name}`)) : undefined;
    },
    canDoWithout: (name: string) => isMusl && isPartOfMusl(name),
    missing(name: string, requester?: FoundLibrary): InspectError {
      const other = passedOver.get(name);
      const aside = other && `${other.path} is for ${machineName(new ElfFile(other.source).header)}`;
      return notFound(requester ? `${name}, which ${baseName(requester.path)} needs,` : name, host, aside);
    },
  };
}

function notFound(what: string, { advice }: Host, aside?: string): InspectError {
  return new InspectError(`${what} was not found${aside ? ` (${aside})` : ""}: ${advice}`);
}
