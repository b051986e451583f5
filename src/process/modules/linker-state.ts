import type { Region } from "../../elf/index.js";
import { catchElfError, PAGE_SIZE, SegmentType, tlsSegment } from "../../elf/index.js";
import type { FileFinder } from "../../files/finder.js";
import { findTlsFields, type LinkedTls, libraryOfLinkMap, readLinkedTls } from "../libc/linked-tls.js";
import type { CLibrary } from "../libc/threads.js";
import { Auxiliary, type Target } from "../target.js";
import { interpreterImage, isThreadLibrary, linkedImage, startedImage } from "./images.js";
import { findDebugStructure, type LinkMapEntry, readLinkMap } from "./link-map.js";
import { type Module, openModule } from "./module.js";

export type LinkedModule = Module & { readonly entry?: LinkMapEntry };

/** What the dynamic linker of a process has on record. */
export interface LinkerState {
  /** The program comes first. Files have been opened only for libpthread and for modules that may have TLS. */
  readonly modules: readonly LinkedModule[];
  readonly records: ReadonlyMap<Module, LinkedTls>;
  readonly library: CLibrary;
  /** Where the dynamic linker's variables are taken to lie. */
  readonly linkerData: Region;
  /** Whether a dynamic linker started the program. */
  readonly isDynamic: boolean;
  /** Whether the list of libraries could be read in full. */
  readonly isComplete: boolean;
}

const VDSO_SIZE = 2 * PAGE_SIZE;
const GLIBC_DATA_SEARCH_BYTES = 32 * 1024;
const UCLIBC_LINKER_BYTES = 256 * 1024;

export function readLinkerState(target: Target, finder: FileFinder): LinkerState {
  const { abi, memory } = target;
  const started = openModule(startedImage(target), abi, finder);
  const debugAddress = findDebugStructure(memory, started) || debugStructureOfLinker(target, started, finder);
  const linkMap = debugAddress === undefined ? undefined : readLinkMap(memory, debugAddress);
  const hasInterpreter = started.segments?.some(({ type }) => type === SegmentType.interpreter) ?? false;
  const modules = linkedModules(target, started, linkMap?.entries ?? [], finder);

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
  return {
    modules,
    records,
    library,
    linkerData: linkerData(target, library, debugAddress ?? 0),
    isDynamic: hasInterpreter || !started.isProgram || Boolean(target.auxiliaryVector.get(Auxiliary.interpreterBase)),
    isComplete: linkMap ? linkMap.complete : !hasInterpreter,
  };
}

/** Needed where the program's file is missing, and for musl on MIPS, which leaves no pointer in a PIE. */
function debugStructureOfLinker(target: Target, { file }: Module, finder: FileFinder): number | undefined {
  const requestedPath = catchElfError(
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
    const needsNoFile = image.segments && !tlsSegment(image) && !isProgram && !image.paths.some(isThreadLibrary);
    return { ...(needsNoFile ? image : openModule(image, target.abi, finder)), entry };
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

/** glibc's `r_debug` is one of its dynamic linker's variables. uClibc's is not, but its dynamic linker is small. */
function linkerData({ auxiliaryVector }: Target, library: CLibrary, debugAddress: number): Region {
  if (library === "glibc")
    return { start: debugAddress - GLIBC_DATA_SEARCH_BYTES, end: debugAddress + GLIBC_DATA_SEARCH_BYTES };
  const start = auxiliaryVector.get(Auxiliary.interpreterBase) ?? 0;
  return { start, end: start + UCLIBC_LINKER_BYTES };
}
