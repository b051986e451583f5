import {
  catchElfError,
  ElfFile,
  FileType,
  findBuildId,
  MAX_BUILD_NOTES_BYTES,
  PAGE_SIZE,
  regionAt,
  SegmentType,
} from "../../elf/index.js";
import type { WantedModule } from "../../files/finder.js";
import { baseName } from "../../files/paths.js";
import type { Memory } from "../memory.js";
import { Auxiliary, type Target } from "../target.js";
import type { LinkMapEntry } from "./link-map.js";

/** What the process itself shows of a program or library, before any file is opened. */
export interface Image extends WantedModule {
  /** The load bias that `file` would have, if it can have been loaded as this image at all. */
  biasOf(file: ElfFile): number | undefined;
}

/** A library that was opened by such a path is better known by the name of its mapping. */
export const DESCRIPTOR_PATH = /^\/(?:proc\/\w+|dev)(\/fd\/\d+)$/;

export function isCLibrary(name: string): boolean {
  return /^libc[.-]/.test(name);
}

export function isThreadLibrary(path: string): boolean {
  return /(^|\/)lib(c|pthread|uClibc)[.-][^/]*$/.test(path);
}

/** The file that the kernel started: the program, or the dynamic linker if that was run as a command. */
export function startedImage(target: Target): Image {
  const { auxiliaryVector, memory } = target;
  const entry = auxiliaryVector.get(Auxiliary.entry) ?? 0;
  const programHeaders = auxiliaryVector.get(Auxiliary.programHeaders) ?? 0;
  const mapped = mappedFile(target, entry);
  const headers = headersAt(memory, mapped?.start ?? programHeaders - (programHeaders % PAGE_SIZE));
  const bias = headers && entry - headers.header.entry;
  const pathAddress = auxiliaryVector.get(Auxiliary.programPath);
  const paths = known([mapped?.path, pathAddress ? memory.string(pathAddress) : undefined]);
  return {
    isProgram: !/^(ld([-.].*)?|libc)\.so(\.\d+)?$/.test(baseName(paths[0] ?? "")),
    paths,
    bias,
    ...describe(memory, headers, bias ?? 0),
    biasOf({ header, segments }: ElfFile): number | undefined {
      const sameCount = segments.length === auxiliaryVector.get(Auxiliary.programHeaderCount);
      const shift = entry - header.entry;
      return sameCount && (header.type === FileType.shared ? shift % PAGE_SIZE : shift) === 0 ? shift : undefined;
    },
  };
}

/** The dynamic linker that the kernel loaded for a program, which may know its path. */
export function interpreterImage(target: Target, requestedPath: string | undefined): Image | undefined {
  const bias = target.auxiliaryVector.get(Auxiliary.interpreterBase);
  if (!bias) return undefined;
  const paths = known([requestedPath, mappedFile(target, bias)?.path]);
  const headers = headersAt(target.memory, bias);
  return { isProgram: false, paths, bias, ...describe(target.memory, headers, bias), biasOf: () => bias };
}

export function linkedImage(target: Target, { bias, name, dynamic }: LinkMapEntry, isProgram: boolean): Image {
  const mapped = mappedFile(target, dynamic);
  const fits = (file: ElfFile): boolean => file.segment(SegmentType.dynamic)?.address === dynamic - bias;
  const headers = headersAt(target.memory, mapped?.start ?? bias);
  return {
    isProgram,
    paths: known(DESCRIPTOR_PATH.test(name ?? "") ? [mapped?.path, name] : [name, mapped?.path]),
    start: mapped?.start,
    bias,
    ...describe(target.memory, headers && fits(headers) ? headers : undefined, bias),
    biasOf: (file: ElfFile) => (fits(file) ? bias : undefined),
  };
}

function known(paths: readonly (string | undefined)[]): string[] {
  return [...new Set(paths.flatMap((path) => (path ? [path.replace(/ \(deleted\)$/, "")] : [])))];
}

/** The path of the file mapped at `address`, and where that mapping of the file starts. */
function mappedFile({ mappings }: Target, address: number): { path: string; start?: number } | undefined {
  const path = regionAt(mappings, address)?.path;
  if (!path) return undefined;
  // A small file's first page is mapped again as its data, so the lowest of a run of first pages is the header.
  let index = mappings.findLastIndex((first) => first.start <= address && first.offset === 0 && first.path === path);
  while (mappings[index - 1]?.offset === 0 && mappings[index - 1].path === path) index--;
  return { path, start: mappings[index]?.start };
}

function headersAt(memory: Memory, address: number): ElfFile | undefined {
  const page = memory.fields(address, PAGE_SIZE);
  return catchElfError(
    () => page && new ElfFile(page.bytes),
    () => undefined,
  );
}

function describe(memory: Memory, headers: ElfFile | undefined, bias: number): Pick<Image, "segments" | "buildId"> {
  const notes = headers?.segments.filter(({ type }) => type === SegmentType.note) ?? [];
  const buildIds = notes.map(({ address, fileSize, alignment }) => {
    const contents = memory.fields(bias + address, Math.min(fileSize, MAX_BUILD_NOTES_BYTES));
    return contents && findBuildId(contents, alignment);
  });
  return { segments: headers?.segments, buildId: buildIds.find(Boolean) };
}
