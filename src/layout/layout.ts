import { compressionOf } from "../compression/index.js";
import type { ElfArchitecture } from "../elf/index.js";
import {
  ABIS,
  type Abi,
  architectureOf,
  type ByteSource,
  ElfFile,
  FileType,
  isElf,
  machineName,
} from "../elf/index.js";
import { InspectError } from "../files/error.js";
import type { FileFinder, FoundFile } from "../files/finder.js";
import type { Target } from "../process/target.js";
import type { Environment } from "./c-library.js";
import { describeLayout } from "./describe.js";
import type { Host } from "./installation.js";
import { Libraries, withFileName } from "./libraries.js";
import { processSetup } from "./process.js";
import type { Layout } from "./report.js";
import { librarySetup, programSetup } from "./setup.js";

export interface LayoutOptions {
  /** Libraries to open, in order, by the names that the program would give dlopen. */
  readonly dlopen?: readonly string[];
  /** The program's LD_LIBRARY_PATH, LD_PRELOAD and GLIBC_TUNABLES. They replace those that it would have. */
  readonly env?: Environment;
}

export function isCore(path: string, source: ByteSource): boolean {
  if (!isElf(source.read(0, 4))) return compressionOf(source) !== undefined;
  return withFileName(path, () => new ElfFile(source).header.type === FileType.core);
}

/** Lays out a program or a library from files alone. A program's $ORIGIN is the folder of its `realPath`. */
export function layOutFile(
  file: FoundFile & { name: string; realPath: string },
  finderFor: (architecture: ElfArchitecture) => FileFinder,
  options: LayoutOptions,
): Layout {
  const { name, realPath } = file;
  const { header } = withFileName(file.path, () => new ElfFile(file.source));
  const architecture = architectureOf(header);
  const host = architecture && hostOf(ABIS[architecture], finderFor(architecture), options);
  const found = host?.libraries.of(file);
  if (!host || !found) throw new InspectError(`cannot judge ${name}: it is for ${machineName(header)}`);
  const { dlopen = [] } = options;
  if (found.library.isProgram) return describeLayout(programSetup({ ...found, name, path: realPath }, host), dlopen);
  return describeLayout(librarySetup({ ...found, name }, host), [{ ...found, name }, ...dlopen]);
}

export function layOutProcess(target: Target, finder: FileFinder, options: LayoutOptions): Layout {
  return describeLayout(processSetup(target, finder, hostOf(target.abi, finder, options)), options.dlopen ?? []);
}

function hostOf(abi: Abi, { systems, advice }: FileFinder, { env = {} }: LayoutOptions): Host {
  return { systems, advice, libraries: new Libraries(abi), environment: env };
}
