// The setup of a process, from its memory and from the files that are known to be its own.
import { InspectError } from "../files/error.js";
import type { FileFinder } from "../files/finder.js";
import { baseName } from "../files/paths.js";
import { type LinkerState, readLinkerState } from "../process/modules/linker-state.js";
import { Auxiliary, type Target } from "../process/target.js";
import { type CLibrary, type Environment, releaseIn } from "./c-library.js";
import { type GlibcState, readGlibcState } from "./glibc-area.js";
import { assumedInstallation, type Host, installationOf } from "./installation.js";
import { type FoundLibrary, textOf } from "./libraries.js";
import { type ProcessLibrary, processLibraries } from "./process-libraries.js";
import type { Requesters } from "./search.js";
import { type Setup, setupOf } from "./setup.js";

const AUXILIARY_RANDOM = 25;
const MAX_ENVIRONMENT_BYTES = 2 ** 23;

/** `given.environment` is laid over the process's own. */
export function processSetup(target: Target, finder: FileFinder, given: Host): Setup {
  const state = readLinkerState(target, finder);
  const loaded = processLibraries(target, finder, state);
  const [program] = loaded;
  refuseIfUnclear(state, loaded);
  const ownEnvironment = startingEnvironment(target);
  const host = { ...given, environment: { ...ownEnvironment, ...given.environment } };
  if (!state.isDynamic) return { ...setupOf(program, host, undefined), source: "process" };

  const glibc = state.library === "glibc" ? glibcStateOf(target, state, loaded, ownEnvironment) : undefined;
  const libc: CLibrary = glibc?.libc ?? { name: "musl" };
  const { interpreter } = program.library;
  const installed = interpreter === undefined ? undefined : installationOf(interpreter, program, host);
  const installation = { ...(installed ?? assumedInstallation(libc, host)), libc };
  const setup = setupOf(program, host, installation);

  const byName = new Map<string, ProcessLibrary>();
  for (const found of loaded.filter(({ isInOtherNamespace }) => !isInOtherNamespace).reverse()) {
    const { module, library, path } = found;
    for (const name of [...module.paths, baseName(path), library.soname ?? path]) byName.set(name, found);
    host.libraries.alias(installation.system.any(module.paths.at(-1) ?? path), library);
  }
  const isLoaded = new Set(loaded.map(({ library }) => library));
  return {
    ...setup,
    source: "process",
    surplus: glibc?.surplus,
    preloads: setup.preloads.filter((name) => byName.has(name)),
    warnings: [...target.warnings, ...fileWarnings(loaded, libc), ...setup.warnings],
    process: {
      atStart: loaded.filter(({ library }) => glibc?.area.places.get(library)?.cause === "start"),
      loaded,
      ids: new Map(loaded.flatMap(({ library, record }) => (record ? [[library, record.id]] : []))),
      area: glibc?.area,
    },
    find: (name: string, requesters: Requesters) => byName.get(name) ?? setup.find(name, requesters),
    canDoWithout: (name: string, requester: FoundLibrary) =>
      isLoaded.has(requester.library) || setup.canDoWithout(name, requester),
  };
}

function refuseIfUnclear({ isComplete, isDynamic, library }: LinkerState, loaded: readonly ProcessLibrary[]): void {
  const { segments, problem } = loaded[0].module;
  if (!isComplete) throw new InspectError("the dynamic linker's list of libraries cannot be read in full");
  if (!segments && !isDynamic) throw new InspectError(`${problem}: give the program with --exe`);
  if (!isDynamic || library === "glibc") return;
  if (library !== "musl") throw new InspectError(`cannot judge the dynamic linker of ${library}`);
  // musl's records do not say which modules were loaded at start.
  const lacking = loaded.find(({ module }) => !module.file)?.module;
  if (lacking) throw new InspectError(`cannot tell what was loaded at start: ${lacking.problem}`);
}

function glibcStateOf(
  target: Target,
  { linkerData }: LinkerState,
  loaded: readonly ProcessLibrary[],
  environment: Environment,
): GlibcState {
  const records = new Map(loaded.flatMap(({ library, record }) => (record ? [[library, record]] : [])));
  const libc = loaded.find(({ library }) => library.soname === "libc.so.6")?.module.file?.elf;
  return readGlibcState(target, { linkerData, records, environment, release: libc && releaseIn(textOf(libc)) });
}

function* fileWarnings(loaded: readonly ProcessLibrary[], libc: CLibrary): Generator<string> {
  for (const { module, path } of loaded) {
    if (!module.file) yield `${module.problem}, so the models and dependencies of ${baseName(path)} are unknown`;
  }
  if (libc.name === "glibc" && libc.isAssumed) {
    yield "without its libc.so.6 the release of glibc is a guess, and the free room may be 64 bytes off";
  }
}

/** The strings of the arguments and the environment lie between the kernel's random bytes and the program's path. */
function startingEnvironment({ memory, auxiliaryVector }: Target): Environment {
  const [start = 0, end = 0] = [AUXILIARY_RANDOM, Auxiliary.programPath].map((tag) => auxiliaryVector.get(tag));
  const strings = end > start && end - start < MAX_ENVIRONMENT_BYTES ? memory.fields(start, end - start) : undefined;
  // Older releases of glibc cut GLIBC_TUNABLES into pieces where it lies.
  const text = new TextDecoder().decode(strings?.bytes).replaceAll("\0glibc.", ":glibc.");
  const settings = text.matchAll(/\0(LD_LIBRARY_PATH|LD_PRELOAD|GLIBC_TUNABLES)=([^\0]*)/g);
  return Object.fromEntries(Array.from(settings, ([, name, value]) => [name, value]));
}
