// The setup of a process, from its memory and from the files that are known to be its own.
import { InspectError } from "../error.js";
import type { LinkedTls } from "../libc/linked-tls.js";
import type { FileFinder } from "../modules/files.js";
import { baseName, linkedImage } from "../modules/images.js";
import { type LinkedModule, readLinkerState } from "../modules/linker-state.js";
import { type Module, openModule, tlsSegment } from "../modules/module.js";
import { Auxiliary, type Target } from "../target.js";
import { type CLibrary, type Environment, releaseIn } from "./c-library.js";
import { type FoundLibrary, naming, textOf } from "./files.js";
import { readGlibcState } from "./glibc-area.js";
import { blockOf, type Library, NOTHING, readLibrary } from "./library.js";
import type { Askers } from "./search.js";
import { assumedInstallation, type Host, installationOf, type Setup, setupOf } from "./setup.js";

const AUXILIARY_RANDOM = 25;
const MAX_ENVIRONMENT_BYTES = 2 ** 23;

interface Loaded extends FoundLibrary {
  readonly module: Module;
  readonly record?: LinkedTls;
}

/** `given.environment` is laid over the process's own. */
export function processSetup(target: Target, finder: FileFinder, given: Host): Setup {
  const warnings = [...target.warnings];
  const { modules, records, library: family, linkerData, isDynamic, isComplete } = readLinkerState(target, finder);
  if (!isComplete) throw new InspectError("the dynamic linker's list of libraries cannot be read in full");
  const loaded = modules.map((module) => toLoaded(withFile(target, module, finder), records.get(module)));
  const [program] = loaded;
  const ownEnvironment = startingEnvironment(target);
  const host = { ...given, environment: { ...ownEnvironment, ...given.environment } };
  for (const { module, path } of loaded) {
    if (!module.file)
      warnings.push(`${module.problem}, so the models and dependencies of ${baseName(path)} are unknown`);
  }
  if (!isDynamic) {
    if (!program.module.segments) throw new InspectError(`${program.module.problem}: give the program with --exe`);
    return { ...setupOf(program, host, undefined), source: "process" };
  }
  if (family === "uClibc") throw new InspectError("cannot judge uClibc's dynamic linker");
  const isGlibc = family === "glibc";
  if (!isGlibc && !loaded.every(({ module }) => module.file)) {
    throw new InspectError(`cannot tell what was loaded at start: ${warnings.at(-1)}`);
  }

  const blocks = new Map(loaded.flatMap(({ library, record }) => (record ? [[library, record] as const] : [])));
  const libcFile = loaded.find(({ library }) => library.soname === "libc.so.6")?.module.file?.elf;
  const release = libcFile && releaseIn(textOf(libcFile));
  const glibc = isGlibc
    ? readGlibcState(target, { linkerData, records: blocks, environment: ownEnvironment, release })
    : undefined;
  if (glibc?.libc.isAssumed)
    warnings.push("without its libc.so.6 the release of glibc is a guess, and the free room may be 64 bytes off");
  const libc: CLibrary = glibc?.libc ?? { name: "musl" };
  const { interpreter } = program.library;
  const installed = interpreter === undefined ? undefined : installationOf(interpreter, program, host);
  const setup = setupOf(program, host, { ...(installed ?? assumedInstallation(libc, host)), libc });

  const byName = new Map<string, Loaded>();
  for (const found of loaded.toReversed()) {
    const { module, library } = found;
    for (const name of [...module.paths, ...module.paths.map(baseName), library.soname ?? ""]) byName.set(name, found);
  }
  for (const { path, library } of loaded)
    host.libraries.equate((installed?.system ?? host.systems[0]).any(path), library);
  const isLoaded = new Set(loaded.map(({ library }) => library));
  return {
    ...setup,
    source: "process",
    spare: glibc?.spare,
    preloads: setup.preloads.filter((name) => byName.has(name)),
    warnings: [...warnings, ...setup.warnings],
    process: {
      atStart: loaded.filter(({ library }) => glibc?.area.places.get(library)?.cause === "start"),
      loaded,
      ids: new Map(Array.from(blocks, ([library, { id }]) => [library, id])),
      area: glibc?.area,
    },
    find: (name: string, askers: Askers) => byName.get(name) ?? setup.find(name, askers),
    canDoWithout: (name: string, asker: FoundLibrary) => isLoaded.has(asker.library) || setup.canDoWithout(name, asker),
  };
}

/** A library with no block of its own can still reach another's, and bring others with it. */
function withFile(target: Target, module: LinkedModule, finder: FileFinder): Module {
  const isOpened = module.file || module.problem || !module.entry;
  return isOpened ? module : openModule(linkedImage(target, module.entry, false), target.abi, finder);
}

function toLoaded(module: Module, record: LinkedTls | undefined): Loaded {
  const { file, isProgram, paths } = module;
  const path = paths[0] ?? file?.path ?? (isProgram ? "program" : "library");
  const tls = record
    ? { address: record.image, memorySize: record.size, alignment: record.alignment }
    : tlsSegment(module);
  const library: Library = naming(path, () => ({
    ...(file ? readLibrary(file.elf) : NOTHING),
    isProgram,
    block: tls && blockOf(tls),
  }));
  return { path, library, module, record };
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
