import { findDebugFile } from "../../debuginfo/debug-file.js";
import type { Abi } from "../../elf/index.js";
import {
  architectureOf,
  catchElfError,
  ElfError,
  ElfFile,
  hasFullSymbolTable,
  machineName,
  readBuildId,
  tlsSegment,
} from "../../elf/index.js";
import type { FileFinder, OpenFile } from "../../files/finder.js";
import type { Image } from "./images.js";

/** A loaded program or library, with the files that are known to be its own. */
export interface Module extends Omit<Image, "biasOf"> {
  readonly file?: OpenFile;
  /** The file, or its separate debug file. */
  readonly symbolFile?: OpenFile;
  /** Why there is no file, or why the first that was tried is not the one. */
  readonly problem?: string;
  /** The file fits, but no build ID could be compared. */
  readonly unconfirmed?: boolean;
}

export function openModule(image: Image, abi: Abi, finder: FileFinder): Module {
  // A file of another architecture merely has the same name, so it is mentioned only if no other file was tried.
  let mismatch: string | undefined;
  let otherMachine: string | undefined;
  for (const { path, source, isMapped } of finder.moduleFiles(image)) {
    try {
      const elf = new ElfFile(source);
      if (architectureOf(elf.header) !== abi.architecture) {
        otherMachine ??= `${path} is for ${machineName(elf.header)}, not ${abi.architecture}`;
        continue;
      }
      const result = matchFile(image, { path, elf }, isMapped);
      if (typeof result !== "string") return withSymbols({ ...result, problem: mismatch }, finder);
      mismatch ??= `${path} ${result}`;
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      mismatch ??= `${path} cannot be read: ${error.message}`;
    }
  }
  const name = image.paths[0] ?? (image.isProgram ? "the program" : "a library");
  const missing = `${name}${image.buildId ? ` (build ID ${image.buildId})` : ""} was not found`;
  return withSymbols(
    { ...image, problem: mismatch ?? (otherMachine ? `${missing} (${otherMachine})` : missing) },
    finder,
  );
}

/** The module, if `file` is what the process loaded; otherwise how it differs. */
function matchFile(image: Image, file: OpenFile, isMapped = false): Module | string {
  const { elf } = file;
  const buildId = readBuildId(elf);
  if (image.buildId) {
    if (buildId === image.buildId) return { ...image, file };
    return `has a build ID mismatch: it has ${buildId ?? "none"}, and the process had ${image.buildId}`;
  }
  const bias = image.biasOf(elf);
  const sameSegments = !image.segments || JSON.stringify(image.segments) === JSON.stringify(elf.segments);
  if (bias === undefined || !sameSegments) return "is not the file that the process had: its layout differs";
  return { ...image, segments: elf.segments, bias, buildId, file, unconfirmed: !isMapped };
}

function withSymbols(module: Module, finder: FileFinder): Module {
  const { file, segments } = module;
  const needed = !segments || tlsSegment(module) !== undefined;
  const debugFile = catchElfError(
    () =>
      !needed || (file && hasFullSymbolTable(file.elf)) ? undefined : findDebugFile(module, finder, hasFullSymbolTable),
    () => undefined,
  );
  return { ...module, symbolFile: debugFile ?? file };
}
