import { type Segment, SegmentType } from "../../elf/index.js";
import { type Abi, PAGE_SIZE, programBlockOffset } from "../abi.js";
import { ifUnsound } from "../error.js";
import { findTlsFields, type LinkedTls, libraryOfLinkMap, readLinkedTls } from "../libc/linked-tls.js";
import { locateMuslBlock } from "../libc/musl.js";
import { NptlBlocks } from "../libc/nptl-blocks.js";
import type { BlockLocation, CLibrary } from "../libc/threads.js";
import type { Region } from "../memory.js";
import { Auxiliary, type Target } from "../target.js";
import type { FileFinder } from "./files.js";
import { baseName, interpreterImage, linkedImage, startedImage } from "./images.js";
import { findDebugStructure, type LinkMapEntry, readLinkMap } from "./link-map.js";
import { type Module, openModule, tlsSegment } from "./module.js";

/** A module's thread-local storage. */
export interface Storage {
  readonly size: number;
  locate(threadPointer: number): BlockLocation;
}

export interface LoadedModule extends Module {
  readonly name: string;
  readonly storage?: Storage;
}

type LinkedModule = Module & { readonly entry?: LinkMapEntry };

const VDSO_SIZE = 2 * PAGE_SIZE;
const GLIBC_DATA_REACH = 32 * 1024;
const UCLIBC_LINKER_BYTES = 256 * 1024;

/** The program, then each library that has thread-local storage. */
export function loadedModules(target: Target, finder: FileFinder, warnings: string[]): LoadedModule[] {
  const { abi, memory } = target;
  const started = openModule(startedImage(target), abi, finder);
  const debugAddress = findDebugStructure(memory, started) || debugStructureOfLinker(target, started, finder);
  const linkMap = debugAddress === undefined ? undefined : readLinkMap(memory, debugAddress);
  const isDynamic = started.segments?.some(({ type }) => type === SegmentType.interpreter);
  if (linkMap ? !linkMap.complete : isDynamic) {
    warnings.push("the dynamic linker's list of libraries cannot be read in full, so libraries may be missing");
  }

  const modules = linkedModules(target, started, linkMap?.entries ?? [], finder);
  const libraryStorage = storageFromLinker(target, modules, debugAddress ?? 0);
  const names = new Set<string>();
  return modules.flatMap((module) => {
    const tls = tlsSegment(module);
    const storage = module.isProgram && tls ? programStorage(abi, tls) : libraryStorage(module);
    const mayHaveStorage = storage || module.isProgram || !module.segments;
    return mayHaveStorage ? [{ ...checkedAgainst(storage, module), name: uniqueName(module, names) }] : [];
  });
}

/** Needed where the program's file is missing, and for musl on MIPS, which leaves no pointer in a PIE. */
function debugStructureOfLinker(target: Target, { file }: Module, finder: FileFinder): number | undefined {
  const requestedPath = ifUnsound(
    () => file?.elf.interpreter(),
    () => undefined,
  );
  const image = interpreterImage(target, requestedPath);
  return (image && findDebugStructure(target.memory, openModule(image, target.abi, finder))) || undefined;
}

function linkedModules(
  target: Target,
  started: Module,
  [first, ...libraries]: readonly LinkMapEntry[],
  finder: FileFinder,
): LinkedModule[] {
  const open = (entry: LinkMapEntry, isProgram: boolean): LinkedModule => {
    const image = linkedImage(target, entry, isProgram);
    const hasNoStorage = image.segments && !tlsSegment(image) && !isProgram;
    return { ...(hasNoStorage ? image : openModule(image, target.abi, finder)), entry };
  };
  const vdso = target.auxiliaryVector.get(Auxiliary.vdso) ?? Number.NaN;
  const isVdso = ({ dynamic }: LinkMapEntry): boolean => dynamic >= vdso && dynamic < vdso + VDSO_SIZE;
  // The dynamic linker has no storage, and its name lies in a part of the program that may not have been dumped.
  const isLinker = ({ bias }: LinkMapEntry): boolean =>
    bias !== 0 && bias === target.auxiliaryVector.get(Auxiliary.interpreterBase);
  return [
    started.isProgram || !first ? { ...started, isProgram: true, entry: first } : open(first, true),
    ...libraries.filter((entry) => !isVdso(entry) && !isLinker(entry)).map((entry) => open(entry, false)),
  ];
}

/** The ABI fixes where the program's own block is, whatever the C library. */
function programStorage(abi: Abi, tls: Segment): Storage {
  const [{ memorySize }, offset] = [tls, programBlockOffset(abi, tls)];
  return { size: memorySize, locate: (threadPointer: number) => ({ address: threadPointer + offset }) };
}

/** glibc's `r_debug` is one of its dynamic linker's variables. uClibc's is not, but its dynamic linker is small. */
function linkerData({ auxiliaryVector }: Target, library: CLibrary, debugAddress: number): Region {
  if (library === "glibc") return { start: debugAddress - GLIBC_DATA_REACH, end: debugAddress + GLIBC_DATA_REACH };
  const start = auxiliaryVector.get(Auxiliary.interpreterBase) ?? 0;
  return { start, end: start + UCLIBC_LINKER_BYTES };
}

function storageFromLinker(
  target: Target,
  modules: readonly LinkedModule[],
  debugAddress: number,
): (module: LinkedModule) => Storage | undefined {
  const { memory } = target;
  let fields: number | undefined;
  for (const module of modules) {
    const [tls, entry] = [tlsSegment(module), module.entry];
    if (tls && entry) fields ??= findTlsFields(memory, entry.address, entry.bias, tls);
  }
  const library = libraryOfLinkMap(memory, modules[0].entry?.address ?? 0, fields);
  const records = new Map<Module, LinkedTls>();
  for (const module of modules) {
    const record = fields && module.entry && readLinkedTls(memory, module.entry.address, fields, library);
    if (record) records.set(module, record);
  }
  const nptl =
    library !== "musl" &&
    new NptlBlocks(memory, library, linkerData(target, library, debugAddress), [...records.values()]);

  return (module: LinkedModule): Storage | undefined => {
    const record = records.get(module);
    if (record) {
      const locate = (pointer: number): BlockLocation =>
        nptl ? nptl.locate(record, pointer) : locateMuslBlock(memory, record, pointer);
      return { size: record.size, locate };
    }
    const size = tlsSegment(module)?.memorySize;
    return size ? { size, locate: () => ({ unavailable: "the dynamic linker's record cannot be read" }) } : undefined;
  };
}

/** The dynamic linker's own record of the block's size can expose a wrong file that no build ID did. */
function checkedAgainst(storage: Storage | undefined, module: Module): Module & { storage?: Storage } {
  const { file, isProgram, paths } = module;
  if (!storage || !file || storage.size === tlsSegment(module)?.memorySize) return { ...module, storage };
  const problem = `${file.path} is not the file that the process had: its thread-local storage differs in size`;
  return { isProgram, paths, problem, storage };
}

/** dlmopen can load one library twice, and two folders can hold libraries of one name. */
function uniqueName({ paths, file, isProgram }: Module, taken: Set<string>): string {
  const base = baseName(paths[0] ?? file?.path ?? (isProgram ? "program" : "library"));
  let name = base;
  for (let copy = 2; taken.has(name); copy++) name = `${base}#${copy}`;
  taken.add(name);
  return name;
}
